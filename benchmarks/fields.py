"""Sampling a field on a grid, beside the same formula in dense NumPy."""

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.timing import best_of, verdict
from volviz import DensityField
from volviz.fields.ellipsoids import Ellipsoids
from volviz.fields.grid import Grid


def dense(field: DensityField, grid: Grid) -> np.ndarray:
    points = grid.origin + grid.spacing * np.indices(grid.shape).reshape(3, -1).T
    total = np.zeros(len(points))
    for center, matrix in zip(field.bodies.centers, field.bodies.to_unit_ball, strict=True):
        local = (points - center) @ matrix.T
        t = np.minimum(np.sqrt(np.einsum("ij,ij->i", local, local)), 1)
        total += 1 + t * t * (2 * t - 3)
    return total.reshape(grid.shape)


def main() -> None:
    random = np.random.default_rng(0)
    axes = Rotation.random(31, random_state=0).as_matrix()
    bodies = Ellipsoids(random.uniform(-1, 1, (31, 3)), axes, random.uniform(0.1, 0.35, (31, 3)))
    field = DensityField(bodies, np.ones(31))
    grid = field.sample(128)
    np.testing.assert_allclose(grid.values, dense(field, grid), atol=1e-5)

    ours, peer = best_of(lambda: field.sample(128), 10), best_of(lambda: dense(field, grid))
    verdict("31 ellipsoids at 128³", ours, "s")
    verdict("  dense NumPy", peer, "s")
    verdict("  times faster", peer / ours, "×", at_least=100)


if __name__ == "__main__":
    main()
