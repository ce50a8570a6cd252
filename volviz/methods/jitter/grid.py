"""The primary and secondary grids of Smart Jitter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError

GridSize = int | Sequence[int] | Literal["auto"]

_MAX_CELLS_PER_AXIS = 10_000
_MAX_NEURONS = 2_000_000
_MAX_LEVELS = 64  # An axis with no more evenly spaced values than this gets a cell for each.
_ROWS_PER_CELL = 30
_AUTOMATIC_NEURONS = 100_000
_AUTOMATIC_COMPARISONS = 5_000_000


@dataclass(frozen=True, eq=False)
class JitterGrid:
    """Primary cells over k display axes, and the slots of the cells that hold rows.

    Each slot has one neuron. Neurons are numbered cell by cell.
    """

    edges: tuple[NDArray[np.float64], ...]
    """The borders of the primary cells along each axis."""
    cells: NDArray[np.intp]
    """(occupied cells, k) The index along each axis of every cell that holds rows."""
    cell_of_row: NDArray[np.intp]
    """(n,) The row of `cells` that each data row lies in."""
    secondary: tuple[int, ...]
    """The slots of a cell along each axis."""

    @cached_property
    def slots(self) -> NDArray[np.intp]:
        """The (slots, k) index along each axis of the slots in any one cell."""
        return np.indices(self.secondary).reshape(len(self.secondary), -1).T

    @cached_property
    def addresses(self) -> NDArray[np.intp]:
        """The (neurons, k) index along each axis of every slot in the whole plot."""
        return (self.cells[:, None] * self.secondary + self.slots).reshape(-1, len(self.edges))

    @cached_property
    def neighbors(self) -> list[NDArray[np.intp]]:
        """For each axis, the (2, pairs) neurons that lie side by side, across cell borders too."""
        # The spare slot on each axis keeps the end of one line from touching the next.
        shape = np.array([len(edges) - 1 for edges in self.edges]) * self.secondary + 1
        keys = np.ravel_multi_index(tuple(self.addresses.T), shape)
        order = np.argsort(keys)
        keys, pairs = keys[order], []
        for axis in range(len(shape)):
            wanted = keys + shape[axis + 1 :].prod()
            found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            pairs.append(np.stack([order, order[found]])[:, keys[found] == wanted])
        return pairs

    def locate(self, addresses: NDArray) -> NDArray[np.float64]:
        """Return the display positions of (..., k) addresses, which may be fractional."""
        low = np.array([edges[0] for edges in self.edges])
        return low + addresses * cell_widths(self.edges) / self.secondary


def lay_grid(positions: NDArray, primary: GridSize, secondary: GridSize) -> JitterGrid:
    """Return the grids over (n, k) `positions`."""
    edges = primary_edges(positions, primary)
    shape = [len(borders) - 1 for borders in edges]
    index = [np.digitize(x, borders[1:-1]) for x, borders in zip(positions.T, edges, strict=True)]
    keys, cell_of_row = np.unique(np.ravel_multi_index(index, shape), return_inverse=True)
    slots = _counts(secondary, len(shape), "secondary")
    slots = slots or (_automatic_slots(len(positions), len(keys), len(shape)),) * len(shape)
    if (neurons := len(keys) * int(np.prod(slots))) > _MAX_NEURONS:
        raise VolvizError(
            f"These grids need {neurons:,} neurons, and the limit is {_MAX_NEURONS:,}. "
            "Make the primary or the secondary grid coarser."
        )
    return JitterGrid(edges, np.column_stack(np.unravel_index(keys, shape)), cell_of_row, slots)


def primary_edges(positions: NDArray, primary: GridSize) -> tuple[NDArray[np.float64], ...]:
    """Return each axis's cell borders. The extreme values are the centres of the outer cells."""
    count, axes = positions.shape
    counts = _counts(primary, axes, "primary")
    usual = int(np.clip(round((count / _ROWS_PER_CELL) ** (1 / axes)), 8, 16 if axes == 3 else 64))
    edges = []
    for axis, values in enumerate(positions.T):
        cells = counts[axis] if counts else _automatic_cells(values, usual)
        low, span = values.min(), np.ptp(values)
        # A single cell gets a margin, so that no value lies on its border.
        width = (span / max(cells - 1, 0.9)) or max(1.0, 1e-6 * abs(low))
        edges.append(low + span / 2 + width * (np.arange(cells + 1) - cells / 2))
    return tuple(edges)


def cell_widths(edges: tuple[NDArray[np.float64], ...]) -> NDArray[np.float64]:
    """Return the size of a primary cell along each axis."""
    return np.array([np.ptp(borders) / (len(borders) - 1) for borders in edges])


def _automatic_cells(values: NDArray, usual: int) -> int:
    """Return how many cells span `values`, when about `usual` should span the bulk of them."""
    levels = np.unique(values)
    if len(levels) == 1:
        return 1
    low, high = np.quantile(values, [0.01, 0.99], method="nearest")
    span = levels[-1] - levels[0]
    # Far outliers get cells of their own, so that they do not widen everyone's jitter.
    bulk = min(span, 2 * (high - low)) or span
    step = np.diff(levels).min()
    width = step if bulk <= _MAX_LEVELS * step else bulk / (usual - 1)
    return min(round(span / width) + 1, _MAX_CELLS_PER_AXIS)


def _automatic_slots(rows: int, cells: int, axes: int) -> int:
    """Return the slots per axis: as many as the work allows, up to 10, or 6 in three dimensions."""
    affordable = min(_AUTOMATIC_NEURONS / cells, _AUTOMATIC_COMPARISONS / rows)
    return int(np.clip(round(affordable ** (1 / axes)), 3, 6 if axes == 3 else 10))


def _counts(size: GridSize, axes: int, name: str) -> tuple[int, ...]:
    """Return a grid's size along each axis, or nothing if it is automatic."""
    if isinstance(size, str) and size == "auto":
        return ()
    counts = np.asarray(size)
    if (
        counts.dtype.kind not in "iu"
        or counts.shape not in ((), (axes,))
        or not 1 <= counts.min() <= counts.max() <= 1_000
    ):
        raise VolvizError(
            f'The {name} grid must be "auto", a whole number from 1 to 1,000, or {axes} of them, '
            f"not {size!r}."
        )
    return tuple(np.broadcast_to(counts, axes).tolist())
