"""Placing rows on a layout that was not fitted on them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.layout import Layout, Placer
from volviz.base.arrays import Floats
from volviz.table.features.matrix import FeatureMatrix

_FITTING_ROWS = 5_000
_LINEAR = 1e-3  # On the stage, about half a pixel.


@dataclass(frozen=True, eq=False)
class LinearMap:
    """A `Placer` that multiplies by a (d, 3) matrix and adds an offset."""

    matrix: Floats
    offset: Floats

    def __call__(self, values: NDArray[np.float32]) -> Floats:
        return values @ self.matrix.astype(np.float32) + self.offset


def placer(features: FeatureMatrix, layout: Layout) -> Placer | None:
    """Return what places other rows as `layout` would, or None if nothing can."""
    return layout.placer or linear_map(features, layout)


def linear_map(features: FeatureMatrix, layout: Layout) -> LinearMap | None:
    """Return the map from features to the stage, if the layout is linear in them."""
    stride = 1 + len(features.rows) // _FITTING_ROWS
    positions = layout.positions[features.rows[::stride]]
    if np.isnan(positions).any():
        return None
    design = np.column_stack([features.values[::stride], np.ones(len(positions))])
    solution = np.linalg.lstsq(design, positions, rcond=1e-5)[0]
    is_linear = (
        len(design) > 2 * len(solution) and np.abs(design @ solution - positions).max() < _LINEAR
    )
    return LinearMap(solution[:-1], solution[-1]) if is_linear else None
