"""Where to cut the tree of joins: at the nodes that stay the same over most resolutions.

This is HDBSCAN's rule of the greatest excess of mass (Campello, Moulavi and Sander 2013), with the
logarithm of cohesion in the place of density.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import kernel
from volviz.methods.connected.joining import Joins

FEWEST_ROWS = 10

_LIKENESS_POWER = 4
_LEAST_SIDE = 0.2


class Resolutions(NamedTuple):
    """How much each level of the tree counts.

    Cohesions above `finest` count for little. Below it, the first `depth` units of their logarithm
    count about in full, and later ones ever less.
    """

    finest: float
    depth: float

    def weighted(self, levels: Floats) -> Floats:
        return -self.depth * np.log1p(np.logaddexp(0, np.log(self.finest) - levels) / self.depth)


def stable_nodes(joins: Joins, counts: Floats, resolutions: Resolutions) -> Indices:
    """Return for each leaf, of `counts` rows, its node in the cut with the greatest stability."""
    sizes = joins.summed(counts)
    levels = resolutions.weighted(joins.levels)
    stabilities = sizes * _lifetimes(joins.children, joins.parents, sizes, levels)
    # The root lasts for ever and says nothing, and so does a node that is nearly the root.
    stabilities *= (1 - (sizes / sizes[-1]) ** _LIKENESS_POWER) * (sizes >= FEWEST_ROWS)
    is_whole = np.ones(len(sizes), np.bool_)
    for node, (left, right) in enumerate(joins.children.tolist(), len(counts)):
        apart = stabilities[left] + stabilities[right]
        if apart > stabilities[node]:
            stabilities[node], is_whole[node] = apart, False
    return joins.cut(is_whole)


def lasting_branches(joins: Joins, counts: Floats, least: float) -> Indices:
    """Return for each leaf its node in the cut through every fork whose two sides last for `least`.

    Two such groups are passed over by `stable_nodes` if, together, they are far from all others.
    """
    sizes = joins.summed(counts)
    sides = sizes[joins.children]
    is_lasting = (lifetimes(joins, counts) > least) & (sizes >= FEWEST_ROWS)
    is_fork = is_lasting[joins.children].all(axis=1) & (sides.min(1) >= _LEAST_SIDE * sides.max(1))
    is_whole = np.append(np.ones(len(counts), np.bool_), ~is_fork)
    for node, (left, right) in enumerate(joins.children.tolist(), len(counts)):
        is_whole[node] &= is_whole[left] and is_whole[right]
    return joins.cut(is_whole)


def lifetimes(joins: Joins, counts: Floats) -> Floats:
    """Return over what range of log cohesion each node exists."""
    return _lifetimes(joins.children, joins.parents, joins.summed(counts), joins.levels)


@kernel
def _lifetimes(children: NDArray, parents: NDArray, sizes: NDArray, levels: NDArray) -> NDArray:
    # A group that gains or loses a few rows is still much the same. So the ranges of a node's
    # ancestors and of its larger descendants count too, by a power of their Jaccard index with it.
    leaves = len(children) + 1
    spans, totals = np.zeros(len(sizes)), np.zeros(len(sizes))
    for node in range(len(sizes) - 1):
        spans[node] = max(levels[node] - levels[parents[node]], 0.0)
    for node in range(len(sizes)):
        other = node
        while other >= 0:
            totals[node] += spans[other] * (sizes[node] / sizes[other]) ** _LIKENESS_POWER
            other = parents[other]
        other = node
        while other >= leaves:
            left, right = children[other - leaves, 0], children[other - leaves, 1]
            other = left if sizes[left] >= sizes[right] else right
            totals[node] += spans[other] * (sizes[other] / sizes[node]) ** _LIKENESS_POWER
    return totals
