"""Principal components, at a cost that grows only in step with the rows and the columns."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.progress import report

_SPARE_DIRECTIONS = 20
_POWER_STEPS = 4


def leading_components(offsets: NDArray[np.floating], count: int) -> tuple[Floats, Floats]:
    """Return up to `count` main directions, (k, d), of centred rows, and the spread along each.

    This is randomized subspace iteration (Halko, Martinsson and Tropp 2011), with a fixed seed.
    """
    size = float(max(offsets.max(), -offsets.min())) or 1  # Squares must stay within float32.
    width = min(count + _SPARE_DIRECTIONS, *offsets.shape)
    basis = np.random.default_rng(0).standard_normal((offsets.shape[1], width), np.float32)
    for step in range(_POWER_STEPS):
        report("Finding principal components", step / _POWER_STEPS)
        basis = np.linalg.qr(offsets.T @ (offsets @ basis / size / size))[0]
    scores = (offsets @ basis).astype(np.float64)
    variances, axes = np.linalg.eigh(scores.T @ scores / len(scores))
    directions = axes.T[::-1][:count] @ basis.T
    largest = directions[np.arange(len(directions)), np.abs(directions).argmax(axis=1)]
    return directions * np.sign(largest)[:, None], np.sqrt(variances[::-1][:count].clip(0))
