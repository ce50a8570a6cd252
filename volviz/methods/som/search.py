"""The neurons that are nearest to each row, under any of the three metrics."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from volviz.methods.nearest import nearest, scan
from volviz.methods.som.lattice import Metric

_BLOCK_DISTANCES = 2**17


def find_winners(X: NDArray, weights: NDArray, metric: Metric) -> tuple[NDArray, NDArray]:
    """Return each row's nearest row of the (neurons, d) `weights`, and the distance to it."""
    if metric == "euclidean":
        return nearest(X, weights)
    neurons, distances = find_best(X, weights, metric, 1)
    return neurons[:, 0], distances[:, 0]


def find_best(X: NDArray, weights: NDArray, metric: Metric, count: int) -> tuple[NDArray, NDArray]:
    """Return each row's `count` nearest neurons and their distances, as (n, count) arrays."""
    neurons, distances = np.empty((len(X), count), np.int32), np.empty((len(X), count))
    block = 1 + _BLOCK_DISTANCES // len(weights)

    def search(rows: NDArray, span: slice) -> None:
        for start in range(0, len(rows), block):
            table = cdist(rows[start : start + block], weights, metric)
            each = np.arange(len(table))
            for rank in range(count):
                best = table.argmin(axis=1)
                neurons[span][start + each, rank] = best
                distances[span][start + each, rank] = table[each, best]
                table[each, best] = np.inf

    for _ in scan(search, X, weights.size, "Placing rows on the map"):
        pass
    return neurons, distances
