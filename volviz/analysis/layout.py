"""Scaling up to three coordinates per row onto the stage, a box of half-width 1.

Everything that is drawn lives on the stage, so that no renderer's single precision ever meets
a timestamp or a UTM metre.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.ticks import Ticks, ticks
from volviz.base.arrays import Floats
from volviz.table.model import Column, Note

Scale = Literal["own", "similar", "same"]
"""Whether each axis has its own unit, or one unit should be similar or the same on all."""

DETAIL_SEPARATOR = "  "
"""Joins the items of an axis's detail. Where there is no room, only the first is shown."""

Placer = Callable[[NDArray[np.float32]], NDArray[np.floating]]
"""Takes (n, d) features to (n, 3) places on the stage. It must be picklable, for workers."""

_MARGIN = 1.08
_SHORTEST_SIDE = 0.4
_FRAMING_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Coordinate:
    """One value per table row, NaN where there is none."""

    title: str
    values: NDArray[np.floating]
    detail: str = ""
    column: Column | None = None
    name: str = ""  # What the axes setting calls it, if it can be asked for.
    component: int | None = None  # Which principal component it is, counted from 0.


@dataclass(frozen=True)
class Axis:
    """One side of the stage, which runs from -`half` to `half` as the data runs `low` to `high`."""

    title: str
    detail: str
    low: float
    high: float
    half: float
    ticks: Ticks  # In the data's units.
    name: str = ""
    component: int | None = None

    def to_stage(self, values: NDArray[np.floating]) -> Floats:
        scale = 2 * self.half / (self.high - self.low)
        return np.subtract(values, (self.low + self.high) / 2, dtype=np.float64) * scale


@dataclass(frozen=True, eq=False)
class Guides:
    """Lines and labelled points on the stage, which explain a layout that its axes cannot."""

    segments: Floats  # (n, 2, 3)
    labels: tuple[tuple[str, Floats], ...]


@dataclass(frozen=True, eq=False)
class Layout:
    """The stage's axes (across, up and, unless it is flat, depth) and every row's place on it."""

    axes: tuple[Axis, ...]
    positions: NDArray[np.float32]
    notes: tuple[Note, ...] = ()
    guides: Guides | None = None
    facts: tuple[str, ...] = ()  # For the caption.
    placer: Placer | None = None  # For other rows, if the layout is not linear in the features.

    @property
    def flat(self) -> bool:
        return len(self.axes) < 3

    @property
    def boxed(self) -> bool:
        """Whether a box says anything. It does not where axes have no scale and no guides."""
        return self.guides is not None or any(axis.ticks for axis in self.axes)

    @property
    def half(self) -> Floats:
        return np.array([*(axis.half for axis in self.axes), 0.0][:3])

    @cached_property
    def placed(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.positions[:, 0])

    @cached_property
    def framed(self) -> NDArray[np.bool_]:
        """The rows that lie inside the box."""
        inside = self.placed.copy()
        for values, half in zip(self.positions.T, self.half, strict=True):
            inside &= np.abs(values) <= half + 1e-6
        return inside


def lay_out(
    coordinates: Sequence[Coordinate],
    rows: NDArray[np.intp],
    *,
    scale: Scale,
    notes: Sequence[Note] = (),
) -> Layout:
    """Frame the bulk of `rows`."""
    count = len(coordinates[0].values)
    if len(coordinates) == 1:
        coordinates = [*coordinates, Coordinate("row number", np.arange(1.0, count + 1))]
        notes = [
            *notes,
            Note("There is one column to draw, so it is drawn against the row number."),
        ]
        scale = "own"
    elif len(coordinates) == 2:
        notes = [*notes, Note("There are two axes to draw, so the picture is flat.", "axes")]

    sample = rows
    if len(rows) > _FRAMING_ROWS:
        sample = rows[np.sort(np.random.default_rng(0).integers(len(rows), size=_FRAMING_ROWS))]
    ranges = [_bulk(coordinate, sample) for coordinate in coordinates]
    halves = _halves(np.ptp(ranges, axis=1), scale)
    axes = []
    for coordinate, (low, high), half in zip(coordinates, ranges, halves.tolist(), strict=True):
        marks = ticks(low, high, coordinate.column, about=3 + round(2 * half))
        words, source = (
            (coordinate.title, coordinate.detail),
            (coordinate.name, coordinate.component),
        )
        axes.append(Axis(*words, low, high, half, marks, *source))

    positions = np.zeros((count, 3), np.float32)
    unplaced = np.ones(count, bool)
    unplaced[rows] = False
    for index, (axis, coordinate) in enumerate(zip(axes, coordinates, strict=True)):
        positions[:, index] = np.clip(axis.to_stage(coordinate.values), -1e6, 1e6)
        unplaced |= np.isnan(coordinate.values)
    positions[unplaced] = np.nan
    return Layout(tuple(axes), positions, tuple(notes))


def shrunk(layout: Layout, factors: Floats) -> Layout:
    """Return the layout with wider axes, on which all is smaller by three `factors`."""
    axes = []
    for axis, factor in zip(layout.axes, factors.tolist(), strict=False):
        more = (axis.high - axis.low) / 2 * (1 / factor - 1)
        axes.append(replace(axis, low=axis.low - more, high=axis.high + more))
    guides = layout.guides and Guides(
        layout.guides.segments * factors,
        tuple((text, point * factors) for text, point in layout.guides.labels),
    )
    return Layout(tuple(axes), layout.positions * factors.astype(np.float32), layout.notes, guides)


def flattened(layout: Layout) -> Layout:
    """Return the layout without its depth."""
    front = np.array([1, 1, 0], np.float32)
    guides = layout.guides and Guides(
        layout.guides.segments * front,
        tuple((text, point * front) for text, point in layout.guides.labels),
    )
    return replace(layout, axes=layout.axes[:2], positions=layout.positions * front, guides=guides)


def bulk_range(values: NDArray[np.floating]) -> tuple[float, float]:
    """Return the range of the values, without the few that lie far from the rest."""
    ordered = np.sort(values[np.isfinite(values)])
    if not len(ordered):
        return 0.0, 0.0
    trim = max(len(ordered) // 200, 1) if len(ordered) >= 10 else 0
    low, high = ordered[trim], ordered[-1 - trim]
    # In a small table, a row has to lie farther out to stand apart.
    if slack := (high - low) * (0.25 + 50 / max(len(ordered), 25)):
        ordered = ordered[(ordered >= low - slack) & (ordered <= high + slack)]
    return float(ordered[0]), float(ordered[-1])


def _halves(lengths: Floats, scale: Scale) -> Floats:
    if scale == "same":
        return np.maximum(lengths / lengths.max(), _SHORTEST_SIDE)
    landscape = np.array([1, 0.7, 0.7])[: len(lengths)]  # Like a screen.
    return landscape if scale == "own" else np.clip(lengths / lengths[0], _SHORTEST_SIDE, landscape)


def _bulk(coordinate: Coordinate, rows: NDArray[np.intp]) -> tuple[float, float]:
    column = coordinate.column
    if column is not None and column.levels:
        return -0.5, len(column.levels) - 0.5
    low, high = bulk_range(coordinate.values[rows])
    middle, half = (low + high) / 2, _MARGIN * (high - low) / 2
    half = half or max(1.0, abs(middle) * 1e-9)
    return middle - half, middle + half
