"""The islands of a set of points: the pieces that wide gaps leave of its minimum spanning tree."""

from typing import NamedTuple

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import kernel

_GAP_IN_LINKS = 5  # Times the upper quartile of the links. Along a curve, chance gives 1 in 1,000.
_MOST_ISLANDS = 16
_FEW_ROWS, _FEW_SHARE = 5, 0.02  # An island with fewer of either is a few strays.


class Islands(NamedTuple):
    members: list[Indices]  # The largest first. Strays are in none.
    gap: float


def find_islands(points: Floats, weights: Floats, spare: float, widest: float = np.inf) -> Islands:
    """Return the islands of (n, 3) points that are not all equal.

    Parameters
    ----------
    spare : the share of the weight that may be left out as strays, the loneliest first
    widest : a link that is longer is a gap, however long the others are
    """
    order, parents, links = _spanning_tree(points)
    gap = min(_GAP_IN_LINKS * float(np.quantile(links[links > 0], 0.75)), widest)
    if links.max() <= gap:
        return Islands([np.arange(len(points))], gap)
    while True:
        labels = _pieces(order, parents, links > gap)
        counts, shares = np.bincount(labels), np.bincount(labels, weights) / weights.sum()
        moats = links[order][np.append(True, links[order[1:]] > gap)]
        ranked = np.lexsort((-moats, shares))
        few = (counts < _FEW_ROWS) | (shares < _FEW_SHARE)
        strays = few[ranked] & (np.cumsum((shares * few)[ranked]) <= spare + 1e-9)
        kept = ranked[~strays][::-1]
        if len(kept) <= _MOST_ISLANDS:
            return Islands([np.flatnonzero(labels == label) for label in kept], gap)
        gap *= 1.25


@kernel
def _spanning_tree(points: Floats) -> tuple[Indices, Indices, Floats]:
    """Return the order in which Prim's algorithm joins the points, and each's parent and link."""
    count = len(points)
    order, parents = np.arange(count), np.zeros(count, np.intp)
    squares = np.full(count, np.inf)
    squares[0] = 0.0
    for joined in range(count - 1):
        last, best = order[joined], joined + 1
        x, y, z = points[last, 0], points[last, 1], points[last, 2]
        for slot in range(joined + 1, count):
            row = order[slot]
            square = (points[row, 0] - x) ** 2 + (points[row, 1] - y) ** 2
            square += (points[row, 2] - z) ** 2
            if square < squares[row]:
                squares[row], parents[row] = square, last
            if squares[row] < squares[order[best]]:
                best = slot
        order[joined + 1], order[best] = order[best], order[joined + 1]
    return order, parents, np.sqrt(squares)


@kernel
def _pieces(order: Indices, parents: Indices, cut: np.ndarray) -> Indices:
    labels, count = np.zeros(len(order), np.intp), 0
    for row in order[1:]:
        count += cut[row]
        labels[row] = count if cut[row] else labels[parents[row]]
    return labels
