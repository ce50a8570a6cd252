"""Which points lie inside a polygon."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Mask


def in_polygon(
    x: NDArray[np.floating], y: NDArray[np.floating], polygon: NDArray[np.floating]
) -> Mask:
    """Return which points lie inside a (corners, 2) polygon. NaN lies outside."""
    from matplotlib.path import Path

    (left, bottom), (right, top) = polygon.min(axis=0), polygon.max(axis=0)
    mask = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    mask[mask] = Path(polygon).contains_points(np.column_stack([x[mask], y[mask]]))
    return mask
