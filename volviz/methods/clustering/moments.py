"""The count, centre and covariance of groups of rows, in one pass over the table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.base.kernels import kernel
from volviz.methods.nearest import scan

MAX_COVARIANCE_VALUES = 2**20
"""Covariances are kept while groups × columns² is at most this: 100 groups of 100 columns."""


@dataclass(frozen=True, eq=False)
class Moments:
    """Sums of weights (g,), means (g, d) and population covariances (g, d, d) of g groups."""

    counts: NDArray[np.float64]
    centers: NDArray[np.float64]
    covariances: NDArray[np.float64] | None


def measure(
    X: NDArray,
    labels: NDArray,
    weights: NDArray | None,
    near: NDArray,
    *,
    allow_empty: bool = False,
) -> Moments:
    """Return the moments of the groups that `labels` make of the rows of `X`.

    Sums are taken about ``near[group]``, any point in or near the group, so that a large offset
    does not cancel their digits. A label is a row of `near`, or −1 for no group. An empty group,
    if that is allowed, has that point as its centre.
    """
    near = np.array(near, np.float64, order="C")
    groups, columns = near.shape
    width = columns if groups * columns**2 <= MAX_COVARIANCE_VALUES else 0
    shapes = (groups,), (groups, columns), (groups, width, width)

    def add_up(rows: NDArray, span: slice) -> list[NDArray]:
        shares = np.ones(len(rows)) if weights is None else np.array(weights[span], np.float64)
        parts = [np.zeros(shape) for shape in shapes]
        _accumulate(rows, labels[span].astype(np.int32), shares, near, *parts)
        return parts

    counts, sums, products = totals = [np.zeros(shape) for shape in shapes]
    for parts in scan(add_up, X, columns + width**2, "Measuring clusters"):
        for total, part in zip(totals, parts, strict=True):
            total += part
    if not (allow_empty or counts.all()):
        raise VolvizError(f"Group {np.argmin(counts)} has no rows, or none with any weight.")
    check_finite(sums)
    divisors = np.where(counts > 0, counts, 1)
    shifts = sums / divisors[:, None]
    if not width:
        return Moments(counts, near + shifts, None)
    covariances = products / divisors[:, None, None] - shifts[:, :, None] * shifts[:, None, :]
    return Moments(counts, near + shifts, covariances)


def group_means(rows: NDArray, labels: NDArray, count: int) -> NDArray[np.float64]:
    """Return the (count, d) means of groups of a few `rows`, with zeros for an empty group."""
    sums = np.column_stack([np.bincount(labels, column, count) for column in rows.T])
    return sums / np.maximum(np.bincount(labels, minlength=count), 1)[:, None]


def check_finite(values: NDArray | float) -> None:
    """Refuse a table, given some of its values or sums over them."""
    if not np.isfinite(values).all():
        raise VolvizError(
            "The rows hold NaN, infinity or numbers too large to square. Remove or rescale them."
        )


def checked_weights(sample_weight: NDArray | None, rows: int) -> NDArray[np.float64] | None:
    """Return `sample_weight` as one float64 per row, or say what is wrong with it."""
    if sample_weight is None:
        return None
    weights = np.asarray(sample_weight, np.float64)
    if weights.shape != (rows,):
        raise VolvizError(f"sample_weight has shape {weights.shape}, but there are {rows:,} rows.")
    if not np.isfinite(weights).all() or (weights < 0).any():
        raise VolvizError("Every sample_weight must be a finite number that is not negative.")
    if not weights.any():
        raise VolvizError("Every sample_weight is zero. At least one must be positive.")
    return weights


@kernel
def _accumulate(
    rows: NDArray,
    labels: NDArray,
    weights: NDArray,
    near: NDArray,
    counts: NDArray,
    sums: NDArray,
    products: NDArray,
) -> None:
    offset = np.zeros(rows.shape[1])
    for i in range(len(rows)):
        group, weight = labels[i], weights[i]
        if group < 0:
            continue
        counts[group] += weight
        for j in range(len(offset)):
            offset[j] = rows[i, j] - near[group, j]
            sums[group, j] += weight * offset[j]
        for j in range(products.shape[1]):
            scaled = weight * offset[j]
            for m in range(len(offset)):
                products[group, j, m] += scaled * offset[m]
