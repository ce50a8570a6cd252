"""The rule that gives any row its connected cluster: that of the nearest leaf."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Labels
from volviz.methods.clustering.moments import group_means
from volviz.methods.clustering.regions import Regions
from volviz.methods.connected.merging import merged_to_count, numbered
from volviz.methods.neighbors.graph import NeighborGraph
from volviz.methods.neighbors.reduction import Reduction

_NEARLY_ALL = 0.99
_LEAST_REACH = 1.25  # Times the median. In many dimensions, all distances are nearly the same.
_BORROWED = 50


@dataclass(frozen=True, eq=False)
class ClusterRegions:
    """The part of space that belongs to each cluster.

    Attributes
    ----------
    leaves : the regions of m leaves
    owners : (m,) array, the cluster of each leaf
    reduction : takes rows to the space of the leaves, unless that is their own
    """

    leaves: Regions
    owners: Labels
    reduction: Reduction | None = None

    @classmethod
    def of_leaves(cls, leaves: Regions) -> "ClusterRegions":
        """Return the regions in which each leaf is a cluster."""
        return cls(leaves, np.arange(len(leaves.centers), dtype=np.int32))

    def renumbered(self, numbers: NDArray[np.integer]) -> "ClusterRegions":
        """Return the same regions, with cluster i called ``numbers[i]``."""
        return replace(self, owners=numbers[self.owners].astype(np.int32))

    def assign(self, X: NDArray) -> tuple[Labels, Floats]:
        """Return the cluster of each row of `X`, and the row's distance to its leaf's centre."""
        leaves, distances = self.leaves.assign(self.reduction.apply(X) if self.reduction else X)
        return self.owners[leaves], distances

    def remoteness(self, X: NDArray) -> tuple[Labels, Floats]:
        """Return each row's *leaf*, and its distance to that leaf's centre in all the columns."""
        if self.reduction is None:
            return self.leaves.assign(X)
        reduced = self.reduction.apply(X)
        leaves, distances = self.leaves.assign(reduced)
        offsets = X - self.reduction.center
        lost = np.einsum("ij,ij->i", offsets, offsets) - np.einsum("ij,ij->i", reduced, reduced)
        return leaves, np.sqrt(distances**2 + np.maximum(lost, 0))


@dataclass(frozen=True, eq=False)
class BoundedRegions:
    """Regions in which a row has no cluster if it is beyond the `reaches` of its leaf."""

    regions: ClusterRegions
    reaches: Floats

    def assign(self, X: NDArray) -> tuple[Labels, Floats]:
        leaves, distances = self.regions.remoteness(X)
        labels = np.where(distances <= self.reaches[leaves], self.regions.owners[leaves], -1)
        return labels.astype(np.int32), distances


def measure_reaches(regions: ClusterRegions, X: NDArray) -> Floats:
    """Return how far from each leaf a row may lie and still be like the rows `X` of its cluster.

    That is the distance within which nearly all of them lie, and as far again beyond their median.
    """
    leaves, distances = regions.remoteness(X)
    counts = np.bincount(leaves, minlength=len(regions.owners))[leaves]
    # A row drew its own leaf's centre towards itself, which a new row has not done.
    distances, labels = distances * counts / np.maximum(counts - 1, 1), regions.owners[leaves]

    def reach(found: Floats) -> float:
        median, far = np.quantile(found, [0.5, _NEARLY_ALL])
        return float(max(2 * far - median, _LEAST_REACH * median))

    overall = reach(distances)
    reaches = np.full(regions.owners.max() + 1, overall)
    for cluster, size in enumerate(np.bincount(labels).tolist()):
        if size:  # A few rows say little of a tail, so they borrow from the whole table.
            own = reach(distances[labels == cluster])
            reaches[cluster] = max(own, own + (overall - own) * _BORROWED / (_BORROWED + size))
    return reaches[regions.owners] * (1 + 1e-6) + 1e-6


def regions_of(graph: NeighborGraph, labels: Labels) -> ClusterRegions:
    """Return regions that follow the labels of the graph's rows, dividing leaves of several."""
    cells = _cells(graph, labels)
    owners = np.zeros(cells.max() + 1, np.int32)
    owners[cells] = labels
    centers = group_means(graph.rows, cells, len(owners))
    if graph.reduction.directions is None:
        return ClusterRegions(Regions.around(centers + graph.reduction.center), owners)
    return ClusterRegions(Regions.around(centers), owners, graph.reduction)


def with_count(graph: NeighborGraph, labels: Labels, count: int) -> Labels | None:
    """Return `count` groups, by joining or dividing those of `labels`, if leaves suffice."""
    pieces = labels if count <= labels.max() + 1 else _cells(graph, labels)
    return merged_to_count(graph, pieces, labels, count) if count <= pieces.max() + 1 else None


def _cells(graph: NeighborGraph, labels: Labels) -> Labels:
    return numbered(graph.leaves.astype(np.intp) * (labels.max() + 1) + labels)
