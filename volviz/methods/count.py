"""Choosing the number of clusters."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.progress import report
from volviz.methods.partition import Partition
from volviz.methods.repair import cheapest_pairs
from volviz.methods.splitting import Splitter

_SURVEY_LEAVES = 150


def choose_count(rows: NDArray[np.float64], weights: NDArray[np.float64]) -> int:
    """Return the number of groups in weighted `rows`."""
    scatters = scatter_curve(rows, weights)
    if len(scatters) < 3:
        return len(scatters)
    counts = np.arange(2, len(scatters) + 1)
    return int(
        counts[((scatters[0] - scatters[1:]) / (counts - 1) / (scatters[1:] + 1e-300)).argmax()]
    )


def scatter_curve(rows: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the least scatter found with 1, 2, 3, … leaves."""
    most = min(_SURVEY_LEAVES, max(2, len(rows) // 4))
    partition = Partition(rows, weights, most)
    Splitter().grow(partition, most)
    partition.relax(3)
    scatters = np.full(len(partition), np.inf)
    while True:
        report("Choosing the number of clusters", 1 - len(partition) / most)
        scatters[len(partition) - 1] = partition.scatters.sum()
        if len(partition) == 1:
            return np.minimum.accumulate(scatters)
        _, kept, gone = cheapest_pairs(partition, 1)[0]
        partition.merge(kept, gone)
        partition.relax(3, [kept])
