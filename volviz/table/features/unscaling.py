"""Inverse scaling: from features back to the units of the columns."""

import numpy as np
from numpy.typing import NDArray

from volviz.table.features.scaling import NumberScale, Scaler


def unscaled(scaler: Scaler, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return (n, d) features in their columns' units. A category's level becomes its share.

    A column with the weight 0 has left no trace in the features, and gets its mean.
    """
    if scaler.weights is not None:
        values = values / np.where(scaler.weights > 0, scaler.weights, np.inf)
    if scaler.whitening is not None:
        values = values @ np.linalg.pinv(scaler.whitening, hermitian=True)
    edges = np.cumsum([len(scale.names) for scale in scaler.scales])
    blocks = []
    for scale, block in zip(scaler.scales, np.split(values, edges[:-1], axis=1), strict=True):
        offsets = block / (scale.factor or np.inf)
        if isinstance(scale, NumberScale):
            blocks.append(_exponential(offsets + scale.center, scale.log_unit))
        else:
            blocks.append(offsets + scale.shares)
    return np.hstack(blocks)


def _exponential(values: NDArray[np.float64], unit: float | None) -> NDArray[np.float64]:
    if unit is None:
        return values
    return np.exp(values) if unit == 0 else np.sign(values) * unit * np.expm1(np.abs(values))
