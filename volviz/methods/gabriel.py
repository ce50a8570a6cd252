"""The Gabriel graph of a set of centres, in any dimension."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import kernel

_ROUNDING = 1e-12  # A centre on the ball's surface is outside it, whichever way it was rounded.


def gabriel_neighbors(squares: Floats, among: Indices, center: int) -> Indices:
    """Return those of the centres `among` that are joined to `center` in their Gabriel graph.

    Two centres are joined when the open ball on their connecting diameter holds no other centre.

    Parameters
    ----------
    squares : (k, k) array of the squared distances between centres
    among : ascending rows of `squares`
    """
    others = among[among != center]
    closest_first = others[np.argsort(squares[center, others])]
    return np.sort(closest_first[_are_joined(squares, closest_first, center)])


def gabriel_edges(centers: NDArray) -> Indices:
    """Return the Gabriel graph of (k, d) `centers` as (m, 2) sorted pairs, lower index first."""
    centers, every = np.asarray(centers, np.float64), np.arange(len(centers))
    squares = np.array([np.square(centers - center).sum(axis=1) for center in centers])
    edges = [
        (index, neighbor)
        for index in range(len(centers))
        for neighbor in gabriel_neighbors(squares, every, index)
        if index < neighbor
    ]
    return np.array(edges, np.intp).reshape(-1, 2)


@kernel
def _are_joined(squares: NDArray, others: NDArray, p: int) -> NDArray:
    # A centre r lies in the ball on p and q if |pr|² + |qr|² < |pq|², so it is closer than q.
    is_joined = np.ones(len(others), np.bool_)
    for rank in range(len(others)):
        q = others[rank]
        for r in others[:rank]:
            if (squares[p, r] + squares[q, r]) * (1 + _ROUNDING) < squares[p, q]:
                is_joined[rank] = False
                break
    return is_joined
