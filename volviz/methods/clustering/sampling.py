"""The weighted sample on which the hierarchy of a large table is grown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_OUTLIER_QUANTILE = 0.99
_OUTLIER_FACTOR = 2
_THINNED_VALUES = 2**21
_FEWEST_THINNED = 2000


@dataclass(frozen=True, eq=False)
class Sample:
    """Some rows of a table, each with the weight of all the rows that it stands for."""

    index: NDArray[np.intp]
    weights: NDArray[np.float64]
    complete: bool
    """Whether every row that has any weight is here."""


def draw(count: int, weights: NDArray | None, size: int, random: np.random.Generator) -> Sample:
    """Return at most `size` of `count` rows. A row's chance follows its weight."""
    if weights is None:
        if count <= size:
            return Sample(np.arange(count), np.ones(count), complete=True)
        index = np.sort(random.choice(count, size, replace=False, shuffle=False))
        return Sample(index, np.full(size, count / size), complete=False)
    if np.count_nonzero(weights) <= size:
        index = np.flatnonzero(weights)
        return Sample(index, weights[index], complete=True)
    # Priority sampling (Duffield, Lund and Thorup) is unbiased, and never takes a row twice.
    priorities = weights / (1 - random.random(count))
    threshold = np.partition(priorities, -size - 1)[-size - 1]
    index = np.flatnonzero(priorities > threshold)
    return Sample(index, np.maximum(weights[index], threshold), complete=False)


def thinned(rows: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
    """Return enough of weighted `rows` for an estimate. Only a wide or huge array loses any."""
    size = max(_FEWEST_THINNED, _THINNED_VALUES // rows.shape[1])
    if len(rows) <= size:
        return rows, weights
    index = np.sort(np.random.default_rng(0).choice(len(rows), size, replace=False))
    return rows[index], weights[index]


def with_outliers(
    sample: Sample, distances: NDArray, weights: NDArray | None, random: np.random.Generator
) -> Sample | None:
    """Return `sample` with the rows that its clusters fit badly, or None if it has them all.

    A rare group may have no row in a uniform sample. Its rows then lie far from every centre, so
    they are sampled again, apart from the others and much more densely.
    """
    is_outlier = distances > _OUTLIER_FACTOR * np.quantile(
        distances[sample.index], _OUTLIER_QUANTILE
    )
    outliers = np.flatnonzero(is_outlier if weights is None else is_outlier & (weights > 0))
    kept = ~is_outlier[sample.index]
    if len(outliers) <= np.count_nonzero(~kept):
        return None
    size = max(1, len(sample.index) // 4)
    extra = draw(len(outliers), None if weights is None else weights[outliers], size, random)
    return Sample(
        np.concatenate([sample.index[kept], outliers[extra.index]]),
        np.concatenate([sample.weights[kept], extra.weights]),
        complete=False,
    )
