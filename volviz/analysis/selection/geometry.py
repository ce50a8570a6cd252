"""Which rows lie in ranges and lassos."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Mask
from volviz.methods.polygons import in_polygon
from volviz.scene.rules import (
    Lasso,
    Range,
)
from volviz.table.model import Table


def in_ranges(table: Table, ranges: tuple[Range, ...]) -> Mask:
    mask = np.ones(len(table), bool)
    for rule in ranges:
        values = table.column(rule.column).values
        low = -np.inf if rule.low is None else rule.low
        high = np.inf if rule.high is None else rule.high
        mask &= (
            (values < low) | (values > high) if rule.outside else (values >= low) & (values <= high)
        )
    return mask


def in_lasso(lasso: Lasso, positions: NDArray[np.floating]) -> Mask:
    """Return which (n, 3) points of the stage were seen inside a lasso."""
    matrix = np.reshape(lasso.matrix, (4, 4)).astype(np.float32)[[0, 1, 3]]
    x, y, w = matrix[:, :3] @ positions.T + matrix[:, 3:]
    w[w <= 0] = np.nan  # Behind the camera.
    return in_polygon(x / w, y / w, np.array(lasso.polygon))
