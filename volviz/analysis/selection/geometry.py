"""Which rows lie in a lasso."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Mask
from volviz.methods.polygons import in_polygon
from volviz.scene.rules import Lasso


def in_lasso(lasso: Lasso, positions: NDArray[np.floating]) -> Mask:
    """Return which (n, 3) points of the stage were seen inside a lasso."""
    matrix = np.reshape(lasso.matrix, (4, 4)).astype(np.float32)[[0, 1, 3]]
    x, y, w = matrix[:, :3] @ positions.T + matrix[:, 3:]
    w[w <= 0] = np.nan  # Behind the camera.
    return in_polygon(x / w, y / w, np.array(lasso.polygon))
