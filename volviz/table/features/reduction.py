"""Making a very wide table narrow: finding its most variable columns."""

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.table.blocks import Matrix, is_sparse

_TREND_BINS = 20


def moments(values: Matrix) -> tuple[Floats, Floats]:
    """Return the mean and the variance of each column, without its gaps."""
    if is_sparse(values):
        (height, width), stored = values.shape, np.where(np.isnan(values.data), 0, values.data)
        means = np.bincount(values.indices, stored, width) / height
        squares = np.bincount(values.indices, np.square(stored, out=stored), width) / height
        return means, np.maximum(squares - means**2, 0)
    present = ~np.isnan(values)
    if present.all():
        return values.mean(axis=0), values.var(axis=0)
    counts = np.maximum(present.sum(axis=0), 1)
    means = values.sum(axis=0, where=present) / counts
    return means, ((values - means) ** 2).sum(axis=0, where=present) / counts


def most_variable(means: Floats, variances: Floats, count: int, *, beyond_trend: bool) -> Indices:
    """Return the `count` columns with the most variance, ascending. Constant ones are left out.

    Parameters
    ----------
    beyond_trend : whether to count only the variance beyond that of columns with a like mean.
        Among counts, the rest is sampling noise (Lun, McCarthy and Marioni 2016).
    """
    varying = np.flatnonzero(variances > 0)
    if not len(varying):
        return np.arange(min(count, len(means)))
    excess = variances[varying]
    if beyond_trend and len(varying) > 10 * _TREND_BINS:
        bins = np.array_split(varying[np.argsort(means[varying], kind="stable")], _TREND_BINS)
        trend = np.array([(np.median(means[b]), np.median(variances[b])) for b in bins])
        excess = excess - np.interp(means[varying], *trend.T)
    return np.sort(varying[np.argsort(-excess, kind="stable")[:count]])
