"""Inverse scaling: from features back to the units of the columns."""

import numpy as np
from numpy.typing import NDArray

from volviz.table.features.column_scaling import NumberScale
from volviz.table.features.scaling import Scaler


def unscaled(scaler: Scaler, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return (n, d) features in their columns' units. A category's level becomes its share.

    There is one column for each of ``scaler.names``. A column with the weight 0 has left no trace
    in the features, and gets its mean. A row whose size was scaled away gets the median size.
    """
    if scaler.components is not None:
        lengths = (scaler.components**2).sum(axis=1)  # They are at right angles to each other.
        values = scaler.loadings(values / lengths)
    if scaler.weights is not None:
        values = values / np.where(scaler.weights > 0, scaler.weights, np.inf)
    if scaler.whitening is not None:
        values = values @ np.linalg.pinv(scaler.whitening, hermitian=True)
    edges = np.cumsum([len(scale.names) for scale in scaler.scales])
    blocks = []
    for scale, block in zip(scaler.scales, np.split(values, edges[:-1], axis=1), strict=True):
        offsets = block / (scale.factor or np.inf)
        if isinstance(scale, NumberScale):
            own = _exponential(offsets + scale.center, scale.log_unit)
            blocks.append(scale.cofactor * np.sinh(own) if scale.cofactor else own)
        else:
            blocks.append(offsets + scale.shares)
    values = np.hstack(blocks)
    if scaler.row_scale is not None:
        is_number = [isinstance(s, NumberScale) for s in scaler.scales for _ in s.names]
        values[:, is_number] = scaler.row_scale.invert(values[:, is_number])
    return values


def _exponential(values: NDArray[np.float64], unit: float | None) -> NDArray[np.float64]:
    if unit is None:
        return values
    return np.exp(values) if unit == 0 else np.sign(values) * unit * np.expm1(np.abs(values))
