"""RadViz and polar coordinates."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError

POLAR_TURN = 11 * np.pi / 6


def radviz_anchors(count: int, dimensions: int = 2) -> NDArray[np.float64]:
    """Return `count` points spread evenly over the unit circle or, in 3D, the unit sphere."""
    steps = np.arange(count)
    if dimensions == 2:
        angles = 2 * np.pi * steps / count
        return np.column_stack([np.cos(angles), np.sin(angles)])
    if dimensions != 3:
        raise VolvizError(f"RadViz has 2 or 3 dimensions, not {dimensions}.")
    angles, heights = np.pi * (3 - np.sqrt(5)) * steps, 1 - (2 * steps + 1) / count
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def radviz(X: NDArray, dimensions: int = 2) -> NDArray[np.float64]:
    """Return where each row rests when every column, scaled to [0, 1], pulls it to an anchor.

    A missing value does not pull, and a row that nothing pulls rests at the centre.
    """
    pulls = np.nan_to_num(_unit_range(X))
    totals = pulls.sum(axis=1, keepdims=True)
    return pulls @ radviz_anchors(X.shape[1], dimensions) / np.where(totals > 0, totals, 1)


def polar(X: NDArray) -> NDArray[np.float64]:
    """Return x and y from columns of angle and radius. A third column becomes z, from −1 to 1.

    The angle's range fills 11/12 of a turn and the radius runs from 0.1 to 1, so that different
    values never meet. A missing value gives missing coordinates.
    """
    if X.ndim != 2 or X.shape[1] not in (2, 3):
        raise VolvizError(f"Polar coordinates take 2 or 3 columns, not an array of {X.shape}.")
    scaled = _unit_range(X)
    angles, radii = scaled[:, 0] * POLAR_TURN, 0.1 + 0.9 * scaled[:, 1]
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), 2 * scaled[:, 2:] - 1])


def _unit_range(X: NDArray) -> NDArray[np.float64]:
    values = np.where(np.isfinite(X), X, np.nan).astype(np.float64, copy=False)
    values -= np.fmin.reduce(values, axis=0)
    spans = np.fmax.reduce(values, axis=0)
    return values / np.where(spans > 0, spans, 1)
