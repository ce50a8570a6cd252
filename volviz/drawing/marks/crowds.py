"""The opacity of each dot in a crowd, such that dense regions show their density."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats

_CELLS, _SMALLEST_CELL = 48, 0.02
_TYPICAL_DEPTH = 1.0  # The optical depth of all the dots on a line of sight through a usual row.
_FAINTEST, _STRONGEST = 0.03, 2.2  # Of one dot. A fainter one would be lost in 8 bits.


def overlap(positions: NDArray[np.floating], radius: float) -> float:
    """Return how many dots lie on the line of sight through a usual one."""
    return _overlap(*_binned(positions)[1:], radius)


def optical_depths(positions: NDArray[np.floating], radius: float) -> NDArray[np.float32]:
    """Return a depth for each dot. Their sum along a ray grows as the root of the density.

    So a core does not saturate while lone rows and rare clusters are still seen.
    """
    cells, counts, side = _binned(positions)
    smooth = np.pad(counts, 1)
    for axis in range(3):  # Or the cells would show as steps.
        smooth = np.roll(smooth, 1, axis) + 2 * smooth + np.roll(smooth, -1, axis)
    smooth = np.maximum(smooth[1:-1, 1:-1, 1:-1], 1)
    typical = _TYPICAL_DEPTH / _overlap(counts, side, radius)
    depths = typical * np.sqrt(_median_by_rows(smooth, counts) / smooth)
    return np.clip(depths, _FAINTEST, _STRONGEST).astype(np.float32).ravel()[cells]


def _binned(positions: NDArray[np.floating]) -> tuple[NDArray[np.int32], Floats, float]:
    """Return each dot's cell in a grid of cubes, the count in each cell, and a cell's side."""
    sample = positions[:: 1 + len(positions) // 20_000]
    low, sides = sample.min(axis=0), np.ptp(sample, axis=0)
    side = max(float(sides.max()) / _CELLS, _SMALLEST_CELL)
    shape = (sides / side).astype(np.intp) + 1
    cells = np.zeros(len(positions), np.int32)
    for axis in range(3):
        steps = np.clip((positions[:, axis] - low[axis]) / side, 0, shape[axis] - 1)
        cells = cells * np.int32(shape[axis]) + steps.astype(np.int32)
    return cells, np.bincount(cells, minlength=shape.prod()).reshape(shape).astype(float), side


def _overlap(counts: Floats, side: float, radius: float) -> float:
    """The least crowded of the views along the axes is nearest to the one that is chosen."""
    views = (counts.sum(axis=axis) for axis in range(3))
    return min(_median_by_rows(view, view) for view in views) * np.pi * (radius / side) ** 2


def _median_by_rows(values: NDArray[np.floating], rows: NDArray[np.floating]) -> float:
    values, rows = values[rows > 0], rows[rows > 0]
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(rows[order]), rows.sum() / 2)]])
