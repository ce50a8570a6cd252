"""The binary tree over the leaves of a clustering, and how it is built bottom-up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.base.limits import MAX_CLUSTERS
from volviz.base.progress import report
from volviz.methods.clustering.moments import Moments, checked_weights, measure

Merges = Sequence[tuple[int, int]]
"""Pairs of groups, bottom-up. The union of a pair goes by the number of its first group."""


@dataclass(frozen=True, eq=False)
class Tree:
    """A hierarchy of k leaves in d dimensions, numbered as in SciPy.

    The leaves are 0 to k − 1 from left to right, node ``k + i`` has ``children[i]``, and the root
    is 2k − 2. Children come before their parent.

    Attributes
    ----------
    children : (k − 1, 2) array, left child first
    heights : (k − 1,) ascending array of Ward distances between the children
    counts : (2k − 1,) array of row counts, or sums of weights
    centers : (2k − 1, d) array of means
    covariances : (2k − 1, d, d) array, or None for a table too wide to keep them
    """

    children: NDArray[np.intp]
    heights: NDArray[np.float64]
    counts: NDArray[np.float64]
    centers: NDArray[np.float64]
    covariances: NDArray[np.float64] | None

    @property
    def n_leaves(self) -> int:
        return len(self.children) + 1

    @property
    def root(self) -> int:
        return 2 * len(self.children)

    @cached_property
    def parents(self) -> NDArray[np.intp]:
        """The parent of each node, and −1 for the root."""
        parents = np.full(self.root + 1, -1, np.intp)
        parents[self.children] = np.arange(self.n_leaves, self.root + 1)[:, None]
        return parents

    @cached_property
    def ranks(self) -> NDArray[np.intp]:
        """0 for a leaf, and one more than its higher child for any other node."""
        ranks = np.zeros(self.root + 1, np.intp)
        for node, pair in enumerate(self.children, self.n_leaves):
            ranks[node] = ranks[pair].max() + 1
        return ranks

    @property
    def linkage(self) -> NDArray[np.float64]:
        """The tree as a SciPy linkage matrix, whose observations are the leaves."""
        sizes = [len(leaves) for leaves in self._spans[self.n_leaves :]]
        return np.column_stack([self.children, self.heights, sizes])

    def leaves_under(self, node: int) -> range:
        """Return the leaves of `node`, which are always consecutive."""
        return self._spans[node]

    def path(self, leaf: int) -> tuple[int, ...]:
        """Return the nodes from the root down to `leaf`."""
        nodes = [int(leaf)]
        while nodes[-1] != self.root:
            nodes.append(int(self.parents[nodes[-1]]))
        return tuple(reversed(nodes))

    def level(self, rank: int) -> list[int]:
        """Return the highest nodes of at most `rank`, left to right. They partition the rows."""
        is_top = (self.ranks[self.parents] > rank) | (self.parents < 0)
        nodes = np.flatnonzero((self.ranks <= rank) & is_top).tolist()
        return sorted(nodes, key=lambda node: self._spans[node].start)

    def principal_axes(self, node: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the eigenvalues of a node's covariance, largest first, and its axes as rows."""
        if self.covariances is None:
            raise VolvizError("This tree has too many columns to keep its nodes' covariances.")
        variances, axes = np.linalg.eigh(self.covariances[node])
        return np.maximum(variances[::-1], 0), axes.T[::-1]

    @cached_property
    def _spans(self) -> list[range]:
        spans = [range(leaf, leaf + 1) for leaf in range(self.n_leaves)]
        for left, right in self.children:
            spans.append(range(spans[left].start, spans[right].stop))
        return spans


def tree_from_labels(
    X: NDArray, labels: NDArray, sample_weight: NDArray | None = None
) -> tuple[Tree, NDArray[np.int32]]:
    """Return the Ward tree over anyone's groups, and the leaf that each group became.

    Parameters
    ----------
    X : (n, d) array
    labels : (n,) array that uses each of the integers 0 to g − 1
    sample_weight : (n,) array, optional
    """
    X, labels = np.asarray(X), np.asarray(labels)
    if X.ndim != 2 or not X.size or labels.shape != (len(X),):
        raise VolvizError(f"Labels of shape {labels.shape} do not fit rows of shape {X.shape}.")
    if labels.dtype.kind not in "iu" or labels.min() < 0:
        raise VolvizError("Groups must be numbered with integers from 0.")
    groups = int(labels.max()) + 1
    if groups > MAX_CLUSTERS:
        raise VolvizError(f"There are {groups:,} groups, and the limit is {MAX_CLUSTERS:,}.")
    member = np.zeros(groups, np.intp)
    member[labels] = np.arange(len(X))
    moments = measure(X, labels, checked_weights(sample_weight, len(X)), X[member])
    return build_tree(moments, ward_merges(moments.counts, moments.centers))


def ward_costs(counts: NDArray, centers: NDArray, group: int) -> NDArray[np.float64]:
    """Return what joining `group` to each group would add to the sum of squared distances.

    The cost is infinite for the group itself, and for groups that are empty.
    """
    offsets = centers - centers[group]
    costs = np.einsum("ij,ij->i", offsets, offsets) * (counts / (counts + counts[group]))
    costs *= counts[group]
    costs[counts == 0] = costs[group] = np.inf
    return costs


def ward_merges(counts: NDArray, centers: NDArray) -> Merges:
    """Join the pair of groups with the least Ward cost until one group is left."""
    counts, centers = counts.copy(), centers.copy()
    costs = np.array([ward_costs(counts, centers, group) for group in range(len(counts))])
    merges = []
    for step in range(len(counts) - 1):
        report("Building the tree", step / len(counts))
        kept, gone = sorted(divmod(int(costs.argmin()), len(counts)))
        merges.append((kept, gone))
        counts[kept] += counts[gone]
        centers[kept] += (centers[gone] - centers[kept]) * (counts[gone] / counts[kept])
        counts[gone] = 0
        costs[gone] = costs[:, gone] = np.inf
        costs[kept] = costs[:, kept] = ward_costs(counts, centers, kept)
    return merges


def build_tree(
    groups: Moments, merges: Merges, *, keep_order: bool = False
) -> tuple[Tree, NDArray[np.int32]]:
    """Return the tree that `merges` make of `groups`, and the leaf that each group became.

    With `keep_order`, the first of each pair is the left child.
    """
    k = len(groups.counts)
    counts, centers = _with_parents(groups.counts), _with_parents(groups.centers)
    covariances = None if groups.covariances is None else _with_parents(groups.covariances)
    heights = np.zeros(2 * k - 1)
    children = np.zeros((2 * k - 1, 2), np.intp)
    leaves = [[group] for group in range(k)]
    top = list(range(k))
    for node, (kept, gone) in enumerate(merges, k):
        left, right = top[kept], top[gone]
        # Ordering by position makes the numbers independent of the order of the rows.
        if not keep_order and _leading(centers[right] - centers[left]) < 0:
            left, right = right, left
        top[kept], children[node] = node, (left, right)
        leaves.append(leaves[left] + leaves[right])
        counts[node] = counts[left] + counts[right]
        share, gap = counts[right] / (counts[node] or 1), centers[right] - centers[left]
        centers[node] = centers[left] + share * gap
        # Ward's own merges never descend, but a tree of splits may.
        heights[node] = max(
            np.sqrt(2 * counts[left] * share * (gap @ gap)), *heights[[left, right]]
        )
        if covariances is not None:
            within = (1 - share) * covariances[left] + share * covariances[right]
            covariances[node] = within + share * (1 - share) * np.outer(gap, gap)

    order = np.concatenate([leaves[-1], k + np.argsort(heights[k:], kind="stable")])
    number = np.argsort(order)
    tree = Tree(
        children=number[children[order[k:]]],
        heights=heights[order[k:]],
        counts=counts[order],
        centers=centers[order],
        covariances=None if covariances is None else covariances[order],
    )
    return tree, number[:k].astype(np.int32)


def _with_parents(of_leaves: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.concatenate([of_leaves, np.zeros_like(of_leaves[1:])])


def _leading(vector: NDArray[np.float64]) -> float:
    return float(vector[np.abs(vector).argmax()])
