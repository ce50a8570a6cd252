"""The tree in which leaves join, the most strongly linked first.

The *cohesion* of two groups is the weight of the links between them, over what that would be
if links were spread evenly over all pairs of rows. It is the resolution at which modularity
would join them, as in the Paris algorithm (Bonald, Charpentier, Galland and Hollocou 2018). Here a
link also weighs less where rows are sparse. That matters little in many dimensions, where all
distances are alike, and much in few, where a valley of density parts shapes that touch widely.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices, Labels
from volviz.base.kernels import kernel
from volviz.methods.clustering.moments import group_means
from volviz.methods.neighbors.graph import NeighborGraph

_DENSITY_POWER = 4
_DENSEST = 0.3  # Of the median radius. A knot of nearly equal rows must not outweigh the rest.


@dataclass(frozen=True, eq=False)
class Links:
    """How strongly each pair of k groups is linked.

    Attributes
    ----------
    weights : (k, k) array, the summed links, in units of the links of a typical row
    bridges : (k, k) array, the weight of one more row at the densest place between the two. Groups
        with no link have this alone, so they too join in order of their distance.
    counts : (k,) array of rows
    """

    weights: Floats
    bridges: Floats
    counts: Floats

    @cached_property
    def strengths(self) -> Floats:
        return self.weights + self.bridges

    def grouped(self, groups: NDArray[np.integer]) -> "Links":
        """Return the links between sets of these groups, which are numbered from 0."""
        order = np.argsort(groups, kind="stable")
        starts = np.searchsorted(groups[order], np.arange(groups.max() + 1))

        def pooled(how: np.ufunc, pairs: Floats) -> Floats:
            return how.reduceat(how.reduceat(pairs[order], starts)[:, order], starts, axis=1)

        counts = np.bincount(groups, self.counts).astype(np.float64)
        return Links(pooled(np.add, self.weights), pooled(np.maximum, self.bridges), counts)

    def among(self, groups: Indices) -> "Links":
        pairs = np.ix_(groups, groups)
        return Links(self.weights[pairs], self.bridges[pairs], self.counts[groups])


@dataclass(frozen=True, eq=False)
class Joins:
    """A binary tree over k groups. Node ``k + i`` has ``children[i]``, and the root comes last.

    Attributes
    ----------
    children : (k − 1, 2) array
    levels : (2k − 1,) array, the logarithm of the cohesion at which each node forms
    """

    children: Indices
    levels: Floats

    @cached_property
    def parents(self) -> Indices:
        parents = np.full(len(self.levels), -1, np.intp)
        parents[self.children] = np.arange(len(self.children) + 1, len(self.levels))[:, None]
        return parents

    def summed(self, values: NDArray) -> Floats:
        """Return each node's sum of one value, or one row of values, per group."""
        totals = np.concatenate([values, np.zeros_like(values[1:])], dtype=np.float64)
        for node, (left, right) in enumerate(self.children.tolist(), len(values)):
            totals[node] = totals[left] + totals[right]
        return totals

    def cut(self, is_whole: NDArray[np.bool_]) -> Indices:
        """Return for each group the highest node above it that `is_whole`, or else the group."""
        count = len(self.children) + 1
        tops = np.arange(len(self.levels))
        for node in range(len(tops) - 1, count - 1, -1):
            if is_whole[tops[node]]:
                tops[self.children[node - count]] = tops[node]
        return tops[:count]


def link_groups(graph: NeighborGraph, labels: Labels) -> Links:
    """Return the links between groups of the graph's rows, such as its leaves. −1 is no group."""
    count = int(labels.max()) + 1
    groups, room = np.where(labels < 0, count, labels).astype(np.intp), count + 1
    typical = np.median(graph.radii) or graph.radii.max() or 1.0
    radii = np.maximum(graph.radii / typical, _DENSEST)
    counts = np.bincount(groups, minlength=room).astype(np.float64)

    first, second, strengths = graph.links
    weights = strengths / np.maximum(radii[first], radii[second]) ** _DENSITY_POWER
    weights *= len(groups) / (2 * strengths.sum())
    pairs = np.bincount(groups[first] * room + groups[second], weights, room**2).reshape(room, room)

    # The narrowest crossing between two groups, as a mutual reachability distance. If no row of one
    # is near the other, the distance between their centres stands in for it.
    centers = group_means(graph.rows, groups, room) / typical
    squares = np.einsum("ij,ij->i", centers, centers)
    gaps = np.sqrt(np.maximum(squares[:, None] + squares - 2 * centers @ centers.T, 0))
    mean_radii = np.maximum(group_means(radii[:, None], groups, room), _DENSEST)
    crossings = np.maximum(gaps, np.maximum(mean_radii, mean_radii.T))
    reach = np.maximum(
        graph.distances / typical, np.maximum(radii[:, None], radii[graph.neighbors])
    )
    cells = groups[:, None] * room + groups[graph.neighbors]
    np.minimum.at(crossings.ravel(), cells.ravel(), reach.ravel())
    bridges = np.minimum(crossings, crossings.T) ** -_DENSITY_POWER
    return Links(np.add(pairs, pairs.T, dtype=np.float64), bridges, counts).among(np.arange(count))


def join(links: Links) -> Joins:
    """Join the pair of groups with the highest cohesion until one is left."""
    count = len(links.counts)
    children, cohesions = np.zeros((count - 1, 2), np.intp), np.zeros(count - 1)
    _join(links.weights.copy(), links.bridges.copy(), links.counts.copy(), children, cohesions)
    inner = np.diag(links.weights) / links.counts**2
    cohesions = np.concatenate([inner, cohesions]) * links.counts.sum()
    return Joins(children, np.log(np.maximum(cohesions, np.finfo(float).tiny)))


@kernel
def _join(
    weights: NDArray, bridges: NDArray, counts: NDArray, children: NDArray, cohesions: NDArray
) -> None:
    count = len(counts)
    nodes = np.arange(count)
    best, partners = np.zeros(count), np.full(count, -1)  # A partner of −1 is to be looked for.
    for step in range(count - 1):
        kept = -1
        for a in range(count):
            if not counts[a]:
                continue
            if partners[a] < 0:
                best[a] = -1.0
                for b in range(count):
                    if counts[b] and b != a:
                        cohesion = (weights[a, b] + bridges[a, b]) / (counts[a] * counts[b])
                        if cohesion > best[a]:
                            best[a], partners[a] = cohesion, b
            if kept < 0 or best[a] > best[kept]:
                kept = a
        gone = partners[kept]
        children[step, 0], children[step, 1] = nodes[kept], nodes[gone]
        cohesions[step], nodes[kept] = best[kept], count + step
        counts[kept] += counts[gone]
        counts[gone] = 0
        for other in range(count):
            weights[kept, other] += weights[gone, other]
            bridges[kept, other] = max(bridges[kept, other], bridges[gone, other])
            weights[other, kept], bridges[other, kept] = weights[kept, other], bridges[kept, other]
            if partners[other] == kept or partners[other] == gone:
                partners[other] = -1
