"""Moving overplotted rows apart: by their other columns, or at random."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.methods.jitter.grid import GridSize, JitterGrid, cell_widths, lay_grid, primary_edges
from volviz.methods.jitter.training import train_neurons

Seed = int | np.random.Generator | np.random.RandomState | None

# The corners of the wall between two slots, across the axis that joins them.
_WALL_CORNERS = {1: ((),), 2: ((0,), (1,)), 3: ((0, 0), (1, 0), (1, 1), (0, 1))}


class Separations(NamedTuple):
    corners: NDArray[np.float64]  # (m, 2, 2) line segments, or (m, 4, 3) rectangles in 3D.
    strengths: NDArray[np.float64]  # (m,) From 0 for equal neurons to 1 for the most different.


@dataclass(frozen=True, eq=False)
class Jitter:
    """Where rows are drawn, beside where they truly are."""

    true_positions: NDArray[np.float64]
    positions: NDArray[np.float64]
    edges: tuple[NDArray[np.float64], ...]
    """The borders of the primary cells along each axis."""


@dataclass(frozen=True, eq=False)
class SmartJitter(Jitter):
    """A jitter, with the neurons that arranged it."""

    grid: JitterGrid
    weights: NDArray[np.float64]
    winners: NDArray[np.intp]

    @cached_property
    def separations(self) -> Separations:
        """The walls between neighbouring neurons, with how much their weights differ."""
        walls, gaps = [], []
        for axis, (before, after) in enumerate(self.grid.neighbors):
            corners = np.insert(np.array(_WALL_CORNERS[len(self.edges)], int), axis, 0, axis=1)
            walls.append(self.grid.locate(self.grid.addresses[after, None] + corners))
            gaps.append(np.linalg.norm(self.weights[before] - self.weights[after], axis=1))
        strengths = np.concatenate(gaps)
        return Separations(np.concatenate(walls), strengths / (strengths.max(initial=0) or 1))


def smart_jitter(
    positions: ArrayLike,
    features: ArrayLike,
    random_state: Seed = None,
    *,
    cells: GridSize = "auto",
    slots: GridSize = "auto",
) -> NDArray[np.float64]:
    """Return positions at which no row hides another, and similar rows lie close together.

    The method is that of Trutschl, Grinstein and Cvek, "Intelligently Resolving Point Occlusion"
    (2003). No row leaves its cell of the primary grid.

    Parameters
    ----------
    positions : (n, 1), (n, 2) or (n, 3) array
        Where the rows would be drawn.
    features : (n, d) array
        What makes rows similar. Distances are Euclidean, so scale the columns first.
    random_state : int, Generator, RandomState or None
        Orders the rows that nothing else tells apart.
    cells, slots : int, one int per axis, or "auto"
        The sizes of the primary grid over the plot, and of the secondary grid in each cell.

    Returns
    -------
    array
        The new positions, in the shape and the units of `positions`.

    Raises
    ------
    VolvizError
        If the arrays do not match, or a grid size is out of range.

    Examples
    --------
    Twenty rows at only two places get twenty places:

    >>> import numpy as np
    >>> from volviz import smart_jitter
    >>> positions = np.repeat([[0.0, 0.0], [1.0, 1.0]], 10, axis=0)
    >>> features = np.random.default_rng(0).normal(size=(20, 3))
    >>> len(np.unique(smart_jitter(positions, features, random_state=0), axis=0))
    20
    """
    jitter = arrange(positions, features, random_state, primary=cells, secondary=slots)
    return jitter.positions


def arrange(
    positions: ArrayLike,
    features: ArrayLike,
    random_state: Seed = None,
    *,
    primary: GridSize = "auto",
    secondary: GridSize = "auto",
) -> SmartJitter:
    """Return what `smart_jitter` does, with all that a view needs to explain it."""
    positions, features = _checked_positions(positions), _checked(features, "features")
    if len(features) != len(positions):
        raise VolvizError(
            f"There are {len(positions):,} positions, but {len(features):,} rows of features."
        )
    grid = lay_grid(positions, primary, secondary)
    weights, winners, leanings = train_neurons(grid, features)
    inside = _spread(winners, leanings, np.random.default_rng(random_state))
    jittered = grid.locate(grid.addresses[winners] + inside)
    return SmartJitter(positions, jittered, grid.edges, grid, weights, winners)


def random_jitter(
    positions: ArrayLike,
    random_state: Seed = None,
    *,
    primary: GridSize = "auto",
) -> Jitter:
    """Return `positions` moved uniformly by up to a quarter of a primary cell, either way."""
    positions = _checked_positions(positions)
    edges = primary_edges(positions, primary)
    noise = np.random.default_rng(random_state).uniform(-0.25, 0.25, positions.shape)
    return Jitter(positions, positions + noise * cell_widths(edges), edges)


def through_lens(true: NDArray, moved: NDArray, center: ArrayLike, radius: float) -> NDArray:
    """Return (n, k) positions that are `moved` only where the `true` ones are near `center`.

    The jitter is whole within `radius`, and fades to nothing a quarter of it farther out.
    """
    distances = np.linalg.norm(true - center, axis=1, keepdims=True)
    share = np.clip(5 - 4 * distances / radius, 0, 1)
    return share * moved + (1 - share) * true


def hidden_rows(positions: NDArray) -> int:
    """Return how many of the (n, k) `positions` repeat an earlier one exactly."""
    return len(positions) - pl.DataFrame(positions, orient="row").n_unique()


def _spread(winners: NDArray, leanings: NDArray, random: np.random.Generator) -> NDArray:
    """Return a place of its own in the unit cube for each row of a winner, in order of leaning.

    The rows of a slot are cut into equal strips along the first axis, each strip along the second,
    and so on, until every row is alone.
    """
    count, axes = leanings.shape
    places, groups = np.empty((count, axes)), winners
    order = random.permutation(count)
    for axis in range(axes):
        report("Spreading rows", axis / axes)
        order = order[np.lexsort((leanings[order, axis], groups[order]))]
        starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
        sizes = np.diff(starts, append=count)
        start, size = starts.repeat(sizes), sizes.repeat(sizes)
        strips = np.rint(size ** (1 / (axes - axis))).astype(np.intp)
        strip = (np.arange(count) - start) * strips // size
        places[order, axis] = (strip + 0.5) / strips
        groups = np.empty(count, np.intp)
        groups[order] = start + strip
    return places


def _checked_positions(positions: ArrayLike) -> NDArray[np.float64]:
    array = _checked(positions, "positions")
    if array.shape[1] > 3:
        raise VolvizError(f"Positions have at most 3 columns, not {array.shape[1]}.")
    return array


def _checked(values: ArrayLike, name: str) -> NDArray[np.float64]:
    try:
        array = np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise VolvizError(f"The {name} must be numbers: {error}.") from error
    if array.ndim != 2 or not array.size:
        raise VolvizError(f"The {name} must have rows and columns, not shape {array.shape}.")
    if not np.isfinite(array).all():
        raise VolvizError(f"The {name} have missing or infinite values. Fill or drop those rows.")
    return array
