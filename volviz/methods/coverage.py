"""Coverage radii: the quantile of each group's distances, from histograms that can be merged."""

import math

import numpy as np
from numpy.typing import NDArray

from volviz.base.kernels import kernel

_BINS = 4_096
_LEAST, _MOST = 1e-3, 1e5  # In standard deviations. A bin is 0.45% wider than the one before.


def count_by_radius(
    positions: NDArray[np.floating],
    leaves: NDArray[np.int32],
    parents: NDArray[np.intp],
    centers: NDArray[np.float64],
    whitening: NDArray[np.float64],
) -> NDArray[np.int32]:
    """Return (nodes, bins) counts of each node's rows by their distance from its centre.

    Parameters
    ----------
    positions, leaves : (n, 3) and (n,) arrays
    parents : (nodes,) array, with −1 for the root
    centers, whitening : (nodes, 3) and (nodes, 3, 3) arrays
    """
    counts = np.zeros((len(parents), _BINS), np.int32)
    positions, centers, whitening = (
        np.require(array, np.float64, ["C", "W"]) for array in (positions, centers, whitening)
    )
    _count(
        positions, centers, whitening, np.array(leaves, np.intp), np.array(parents, np.intp), counts
    )
    return counts


def covering_radii(counts: NDArray[np.integer], coverage: float) -> NDArray[np.float64]:
    """Return each node's least radius, at the edge of a bin, that holds `coverage` of its rows."""
    within = np.cumsum(counts, axis=1)
    bins = np.argmax(within >= coverage * within[:, -1:], axis=1)
    return _LEAST * (_MOST / _LEAST) ** ((bins + 1) / _BINS)


@kernel
def _count(
    positions: NDArray,
    centers: NDArray,
    whitening: NDArray,
    leaves: NDArray,
    parents: NDArray,
    counts: NDArray,
) -> None:
    per_log = _BINS / (2 * math.log(_MOST / _LEAST))
    for row in range(len(positions)):
        node = leaves[row]
        while node >= 0:
            square = 0.0
            for i in range(3):
                along = 0.0
                for j in range(3):
                    along += whitening[node, i, j] * (positions[row, j] - centers[node, j])
                square += along * along
            place = per_log * math.log(max(square / _LEAST**2, 1.0))
            counts[node, int(min(place, _BINS - 1))] += 1
            node = parents[node]
