"""Metric multidimensional scaling, which can go on from an earlier layout."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from volviz.base.arrays import Floats
from volviz.base.progress import report
from volviz.methods.projections.pca import principal_components

_TOLERANCE = 1e-5


def first_layout(points: Floats, dimensions: int) -> Floats:
    """Return the classical layout of (n, d) points, which is their principal components."""
    center, directions, _ = principal_components(points, dimensions)
    return np.pad((points - center) @ directions.T, ((0, 0), (0, dimensions - len(directions))))


def smacof(distances: Floats, start: Floats, iterations: int) -> Floats:
    """Lower the stress of a layout by Guttman transforms, and turn it back onto `start`.

    scikit-learn's takes the same steps, but importing it would delay the first picture.

    Parameters
    ----------
    distances : (n, n) array of the distances to keep
    start : (n, dimensions) array
    """
    layout, scale = start, np.linalg.norm(start - start.mean(axis=0))
    for iteration in range(iterations):
        report("Laying out by MDS", iteration / iterations)
        current = cdist(layout, layout)
        ratios = np.divide(distances, current, out=np.zeros_like(current), where=current > 0)
        moved = (ratios.sum(axis=1)[:, None] * layout - ratios @ layout) / len(layout)
        layout, change = moved, np.linalg.norm(moved - layout)
        if change <= _TOLERANCE * scale:
            break
    return layout @ rotation_onto(layout, start)


def stress(distances: Floats, layout: Floats) -> float:
    """Return the root mean square error of the layout's distances, relative to the true ones."""
    total = np.linalg.norm(distances)
    return float(np.linalg.norm(cdist(layout, layout) - distances) / total) if total else 0.0


def rotation_onto(points: Floats, target: Floats) -> Floats:
    """Return the orthogonal map that takes centred `points` nearest to `target` (Procrustes)."""
    product = (points - points.mean(axis=0)).T @ (target - target.mean(axis=0))
    left, _, right = np.linalg.svd(product, full_matrices=False)
    return left @ right


def extended(
    X: NDArray[np.floating], anchors: NDArray[np.integer], projection: Floats, shifts: Floats
) -> NDArray[np.float32]:
    """Return (dimensions, n) places for rows that took no part in a layout.

    A row is projected, and then moves by as much as MDS moved its anchor from the same projection.
    """
    places = projection.T.astype(X.dtype) @ X.T
    for values, shift in zip(places, shifts.T.astype(X.dtype), strict=True):
        values += shift[anchors]
    return places.astype(np.float32, copy=False)
