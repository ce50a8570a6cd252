"""Merging groups of a graph's rows pair by pair: until valleys part them, or down to a count."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices, Labels
from volviz.base.progress import report
from volviz.methods.connected.joining import Links, link_groups
from volviz.methods.connected.separation import valley_depth
from volviz.methods.connected.stability import FEWEST_ROWS
from volviz.methods.nearest import serial_blas
from volviz.methods.neighbors.graph import NeighborGraph

_RIVALS = 2
_VOTES = 3
_LOOSE = 10.0  # Below this cohesion, a merge costs by its logarithm.


class _Groups:
    """Groups of rows that are being merged. One that is gone has a count of 0."""

    def __init__(self, links: Links, labels: Labels, families: NDArray[np.integer]) -> None:
        self.weights, self.bridges = links.weights.copy(), links.bridges.copy()
        self.counts, self.total = links.counts.copy(), links.counts.sum()
        self.members = [np.flatnonzero(labels == group) for group in range(len(self.counts))]
        self.families = np.array([families[rows[0]] for rows in self.members])
        self._labels = labels

    def cohesions(self, group: int) -> Floats:
        """Return the cohesion of `group` with each other one that is left, and else 0."""
        pairs = np.where(self.counts > 0, self.counts[group] * self.counts, np.inf)
        pairs[group] = np.inf
        return (self.weights[group] + self.bridges[group]) * self.total / pairs

    def merge(self, kept: int, gone: int) -> None:
        for pairs, pool in ((self.weights, np.add), (self.bridges, np.maximum)):
            pairs[kept] = pairs[:, kept] = pool(pairs[kept], pairs[gone])
        self.counts[kept] += self.counts[gone]
        self.counts[gone] = 0
        self.members[kept] = np.concatenate([self.members[kept], self.members[gone]])

    def labels(self) -> Labels:
        labels = np.full_like(self._labels, -1)
        for number, group in enumerate(np.flatnonzero(self.counts)):
            labels[self.members[group]] = number
        return labels


def merged_up_to_valleys(
    graph: NeighborGraph, pieces: Labels, families: Indices, depth: float
) -> Labels:
    """Merge the `pieces` of each family, the most cohesive first, up to valleys of `depth`.

    `pieces` and `families` label the graph's rows. A piece of very few rows may join any family.
    """
    groups = _Groups(link_groups(graph, pieces), pieces, families)

    def offers(group: int) -> Floats:
        is_tiny = np.minimum(groups.counts, groups.counts[group]) < FEWEST_ROWS
        return groups.cohesions(group) * (is_tiny | (groups.families == groups.families[group]))

    pairs = np.array([offers(group) for group in range(len(groups.counts))])
    refusals = np.zeros(len(pairs), np.intp)
    with serial_blas():
        while pairs.max() > 0:
            report("Looking for valleys")
            pair = np.unravel_index(pairs.argmax(), pairs.shape)
            gone, kept = sorted(map(int, pair), key=lambda group: groups.counts[group])
            if valley_depth(graph, groups.members[kept], groups.members[gone]) >= depth:
                pairs[kept, gone] = pairs[gone, kept] = 0
                refusals[gone] += 1
                if refusals[gone] >= _RIVALS:  # Its other neighbours are farther still.
                    larger = groups.counts >= groups.counts[gone]
                    pairs[gone, larger] = pairs[larger, gone] = 0
                continue
            groups.merge(kept, gone)
            refusals[kept] = pairs[gone] = pairs[:, gone] = 0
            pairs[kept] = pairs[:, kept] = offers(kept)
    return groups.labels()


def merged_to_count(graph: NeighborGraph, pieces: Labels, families: Labels, count: int) -> Labels:
    """Merge `pieces` until `count` are left: within each family first, and then the families.

    A merge costs more the larger both sides are, and the less cohesive. So a few large groups are
    left, and not a few stray ones beside all the rest.
    """
    groups = _Groups(link_groups(graph, pieces), pieces, families)

    def costs(group: int, is_within: bool) -> Floats:
        cohesions, counts = groups.cohesions(group), groups.counts
        is_open = (counts > 0) & (np.arange(len(counts)) != group)
        if is_within:
            is_open &= groups.families == groups.families[group]
        sizes = counts[group] * counts / (counts[group] + counts)
        return np.where(is_open, sizes * np.log1p(_LOOSE / np.maximum(cohesions, 1e-300)), np.inf)

    for is_within in (True, False):
        pairs = np.full((len(groups.counts),) * 2, np.inf)
        for group in np.flatnonzero(groups.counts).tolist():
            pairs[group] = costs(group, is_within)
        while np.count_nonzero(groups.counts) > count and np.isfinite(pairs.min()):
            report("Joining clusters")
            kept, gone = map(int, np.unravel_index(pairs.argmin(), pairs.shape))
            groups.merge(kept, gone)
            pairs[gone] = pairs[:, gone] = np.inf
            pairs[kept] = pairs[:, kept] = costs(kept, is_within)
    return groups.labels()


def smoothed(graph: NeighborGraph, labels: Labels) -> Labels:
    """Let each row follow the vote of its neighbours, which the flat walls of leaves cut across."""
    first, second, strengths = graph.links
    count, rows = int(labels.max()) + 1, np.arange(len(labels))
    # A few rows must lose the vote, so they are spared it if they are each other's nearest. Noisy
    # rows in many dimensions, such as cells with few counts, share a leaf without being near.
    sizes, is_paired = np.bincount(labels), labels[graph.neighbors[:, 0]] == labels
    may_erode = (sizes > graph.degree) | (np.bincount(labels, is_paired) < sizes / 2)
    is_spared = ~may_erode[labels]
    for turn in range(_VOTES + 1):
        cells = np.concatenate([first * count + labels[second], second * count + labels[first]])
        sums = np.bincount(cells, np.tile(strengths, 2), len(rows) * count)
        votes = sums.astype(np.float64).reshape(-1, count)
        votes[rows, labels] += 0.5
        is_settled = is_spared
        if turn == _VOTES:  # What is left of a group that has all but gone follows the rest.
            is_scrap = may_erode & (np.bincount(labels, minlength=count) < FEWEST_ROWS / 2)
            votes[:, is_scrap] = 0
            is_settled = ~is_scrap[labels] | ~votes.any(axis=1)
        labels = np.where(is_settled, labels, votes.argmax(axis=1))
    return numbered(labels)


def numbered(labels: NDArray[np.integer]) -> Labels:
    """Return the same groups, numbered from 0 with none missing."""
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)
