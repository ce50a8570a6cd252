"""How well two labellings of the same rows agree."""

import numpy as np
from numpy.typing import NDArray


def cross_counts(first: NDArray[np.integer], second: NDArray[np.integer]) -> NDArray[np.intp]:
    """Return how many rows have each pair of labels. Labels count from 0, and −1 is left out."""
    shape = int(first.max(initial=0)) + 1, int(second.max(initial=0)) + 1
    known = (first >= 0) & (second >= 0)
    cells = first[known].astype(np.intp) * shape[1] + second[known]
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def adjusted_rand(counts: NDArray[np.integer]) -> float:
    """Return the adjusted Rand index (Hubert and Arabie 1985) of a table of `cross_counts`."""

    def pairs(sizes: NDArray[np.integer]) -> float:
        return float(np.sum(sizes * (sizes - 1.0)) / 2)

    first, second = pairs(counts.sum(axis=1)), pairs(counts.sum(axis=0))
    by_chance = first * second / (pairs(counts.sum()) or 1)
    room = (first + second) / 2 - by_chance
    return (pairs(counts) - by_chance) / room if room else 1.0


def mean_overlap(first: NDArray[np.integer], second: NDArray[np.integer]) -> float:
    """Return the mean, over the groups of `first`, of the best Jaccard index in `second`."""
    counts = cross_counts(first, second)
    unions = counts.sum(axis=1, keepdims=True) + counts.sum(axis=0) - counts
    return float((counts / np.maximum(unions, 1)).max(axis=1).mean())
