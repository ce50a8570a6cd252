"""Cutting a column into classes, for entropy and for colour."""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError

Scheme = Literal["quantiles", "equal-intervals", "nested-means"]

_ROWS_PER_CELL = 35


def automatic_bins(rows: int) -> int:
    """Return the power of two, from 4 to 32, that leaves about 35 rows in a cell of two columns."""
    return 2 ** min(max(round(math.log2(max(rows, 1) / _ROWS_PER_CELL) / 2), 2), 5)


def class_breaks(values: NDArray, count: int, scheme: Scheme = "quantiles") -> NDArray[np.float64]:
    """Return the `count` − 1 ascending inner borders of classes. Missing values are ignored.

    Equal values always share a class, so ties can repeat a border and leave a class empty. Nested
    means split at the mean, then each half at its mean, and so on. If `count` is no power of two,
    the last round splits only the fullest classes.
    """
    if scheme not in get_args(Scheme):
        raise VolvizError(f'Classes are cut by {", ".join(get_args(Scheme))}, not "{scheme}".')
    if count < 1:
        raise VolvizError(f"A column cannot be cut into {count} classes.")
    known = np.sort(values[np.isfinite(values)].astype(np.float64, copy=False))
    if not len(known):
        return np.zeros(count - 1)
    if scheme == "nested-means":
        return _nested_means(known, count)
    shares = np.arange(1, count) / count
    return np.quantile(known if scheme == "quantiles" else known[[0, -1]], shares)


def classify(values: NDArray, breaks: NDArray) -> NDArray[np.intp]:
    """Return each value's class, or −1 if it is missing. A value on a border takes the lower."""
    return np.where(np.isfinite(values), np.searchsorted(breaks, values), -1)


def category_bins(codes: NDArray, count: int) -> NDArray[np.intp]:
    """Return a bin per category, commonest first, or −1 for NaN. The rarest share the last bin."""
    known = np.isfinite(codes)
    _, categories, sizes = np.unique(codes[known], return_inverse=True, return_counts=True)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    bins = np.full(len(codes), -1)
    bins[known] = np.minimum(ranks, count - 1)[categories]
    return bins


def _nested_means(ordered: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    breaks: list[float] = []
    while (wanted := count - 1 - len(breaks)) > 0:
        parts = np.split(ordered, np.searchsorted(ordered, breaks, side="right"))
        fullest = sorted(range(len(parts)), key=lambda part: -len(parts[part]))[:wanted]
        # The lowest class is never empty. Another that is repeats its lower border.
        breaks += [_mean(parts[part]) if len(parts[part]) else breaks[part - 1] for part in fullest]
        breaks.sort()
    return np.array(breaks)


def _mean(ordered: NDArray[np.float64]) -> float:
    """Return the mean. Measuring from the least value keeps it exact when all are equal."""
    return float(ordered[0] + (ordered - ordered[0]).mean())
