"""The Gabriel graph of a set of centres, in any dimension."""

import numpy as np
from numpy.typing import NDArray

_ROUNDING = 1e-12  # A centre on the ball's surface is outside it, whichever way it was rounded.
_SCREEN = 16


def gabriel_neighbors(centers: NDArray, index: int) -> NDArray[np.intp]:
    """Return the centres joined to ``centers[index]`` in the Gabriel graph, in ascending order.

    Two centres are joined when the open ball on their connecting diameter holds no other centre.

    Parameters
    ----------
    centers : (k, d) array
    index : row of ``centers``
    """
    # With p at the origin, |pr|² + |qr|² < |pq|² becomes r·r < q·r.
    offsets = np.subtract(centers, centers[index], dtype=np.float64)
    squares = np.einsum("ij,ij->i", offsets, offsets) * (1 + _ROUNDING)
    candidates = np.delete(np.arange(len(centers)), index)
    # The closest centres rule out most candidates, which spares comparing every pair.
    closest_first = np.argsort(squares)
    for blockers in (closest_first[:_SCREEN], closest_first[_SCREEN:]):
        blocked = offsets[candidates] @ offsets[blockers].T > squares[blockers]
        candidates = candidates[~blocked.any(axis=1)]
    return candidates


def gabriel_edges(centers: NDArray) -> NDArray[np.intp]:
    """Return the Gabriel graph of (k, d) `centers` as (m, 2) sorted pairs, lower index first."""
    edges = [
        (index, neighbor)
        for index in range(len(centers))
        for neighbor in gabriel_neighbors(centers, index)
        if index < neighbor
    ]
    return np.array(edges, np.intp).reshape(-1, 2)
