"""Surfaces of equal density, by marching cubes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.fields.density import DensityField
from volviz.fields.grid import cubic_cells


class Contour(NamedTuple):
    points: Floats
    triangles: NDArray[np.integer]  # Counter-clockwise, seen from outside.
    normals: Floats


def contour(field: DensityField, level: float, bounds: Floats, spacing: float) -> Contour | None:
    """Return the surface where the density is `level`, or None if it never gets that high."""
    from skimage.measure import marching_cubes  # It is slow to import, and shells do without.

    grid = field.on_grid(*cubic_cells(bounds, spacing))
    if not grid.values.min() < level < grid.values.max():
        return None
    indices, triangles, _, _ = marching_cubes(grid.values, level, gradient_direction="ascent")
    points = grid.origin + spacing * indices.astype(np.float64)
    downhill = -field.gradient(points).astype(np.float64)
    normals = downhill / np.maximum(np.linalg.norm(downhill, axis=1, keepdims=True), 1e-12)
    return Contour(points, triangles, normals)
