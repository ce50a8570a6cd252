"""Finding how many groups a table has, and which rows are in each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices, Labels
from volviz.methods.agreement import cross_counts, mean_overlap
from volviz.methods.clustering.count import MOST_PARTS
from volviz.methods.clustering.growth import grow_hierarchy
from volviz.methods.clustering.refinement import CONVERGENCE_PASSES
from volviz.methods.connected.joining import join, link_groups
from volviz.methods.connected.merging import (
    merged_to_count,
    merged_up_to_valleys,
    numbered,
    smoothed,
)
from volviz.methods.connected.mixture import FEW_ROWS, FEWEST_ROWS, with_shared_covariance
from volviz.methods.connected.regions import with_count
from volviz.methods.connected.separation import DISTINCT, separations
from volviz.methods.connected.stability import (
    Resolutions,
    lasting_branches,
    lifetimes,
    stable_nodes,
)
from volviz.methods.neighbors.graph import NeighborGraph, inverse_dimensions, quick_leaves
from volviz.methods.neighbors.search import neighbors_within

# A long shape is cheap to cut anywhere, so in few dimensions all low cohesions count in full.
_FEW_DIMENSIONS = 3.0
_FOR_SHAPES, _FOR_CLOUDS = Resolutions(2, 100), Resolutions(3, 3)
_FINE, _FINEST = Resolutions(10, 3), Resolutions(100, 3)
_FINEST_PER_GROUP = 0.75
_DEPTH_IN_SHAPES = 0.6  # A shape has many narrow places, and the worst of them is rather deep.

_HINT = 0.25
_AGREEMENT = 0.8
_BULK = 0.8
_SPANNED_LEAVES = 32
_THIN = 0.7


@dataclass(frozen=True, eq=False)
class Groups:
    """The group of each row of a graph or, where the graph has too little to say, a count alone.

    With only a count, the clusters are that many leaves of the paper's hierarchy.
    """

    count: int
    labels: Labels | None = None
    depth: float = 0.0
    """Of the deepest valley that was found."""


def find_groups(X: NDArray, graph: NeighborGraph, seed: int = 0) -> Groups:
    """Return the groups of the (n, d) rows `X`, whose `graph` is given."""

    def papers() -> Labels:
        leaves = grow_hierarchy(X[np.sort(graph.index)], seed=seed).labels
        return leaves[np.argsort(np.argsort(graph.index))]

    if _shows_nothing(graph):
        return Groups(_count(papers()))
    tree = _LeafTree(graph)
    labels = tree.groups()
    depths = separations(graph, labels, _count(labels))
    is_distinct, depth = depths >= DISTINCT, float(depths.max())

    if len(X) < FEW_ROWS and X.shape[1] > _FEW_DIMENSIONS:
        # So few rows show only the deepest valleys. Round groups need none to be told apart.
        leaves = papers()
        if np.count_nonzero(is_distinct) <= _count(leaves) < MOST_PARTS and _keeps_apart(
            leaves, labels, is_distinct
        ):
            return Groups(_count(leaves), None, depth)
    elif graph.dimension < _FEW_DIMENSIONS:
        # Round groups that overlap have shallow valleys, but then two methods find the same ones.
        leaves = papers()
        overlap = max(mean_overlap(leaves, cut) for cut in tree.fine_cuts())
        if _count(leaves) > _count(labels) and overlap > _AGREEMENT:
            return Groups(_count(leaves), leaves, depth)

    if depth < _HINT and _is_one_shape(graph):
        return Groups(1)
    if depth < _HINT and tree.is_smooth(labels >= 0):
        return Groups(max(min(_count(papers()), _count(labels)), 2))
    in_bulk = ~is_distinct[labels]
    if _BULK < in_bulk.mean() < 1 and tree.is_smooth(in_bulk):
        labels = numbered(np.where(in_bulk, -1, labels))
    elif depth < DISTINCT:
        labels = merged_to_count(graph, labels, labels, MOST_PARTS)
    labels = smoothed(graph, labels)
    if graph.dimension >= _FEW_DIMENSIONS:
        labels = with_shared_covariance(graph, labels)
    return Groups(_count(labels), labels, depth)


def find_parts(graph: NeighborGraph, count: int) -> Groups:
    """Divide one cluster into `count` parts: along its valleys or, if it has none, round ones."""
    if _shows_nothing(graph):
        return Groups(count)
    labels = with_count(graph, _LeafTree(graph).groups(), count)
    if labels is not None and separations(graph, labels, count).max() >= _HINT:
        labels = smoothed(graph, labels)
    else:
        labels = quick_leaves(graph.rows, count, CONVERGENCE_PASSES)[0]
    labels = with_shared_covariance(graph, labels)
    return Groups(count, labels if _count(labels) == count else None)


class _LeafTree:
    """The tree in which a graph's leaves join, and its cuts as labels of the graph's rows."""

    def __init__(self, graph: NeighborGraph) -> None:
        links = link_groups(graph, graph.leaves)
        self._graph, self._counts, self._joins = graph, links.counts, join(links)
        self._has_shapes = graph.dimension < _FEW_DIMENSIONS
        # How long the parts of one cloud last, as measured on normal and uniform ones.
        self._by_chance = 1.2 + 3 / graph.dimension
        self._stable = self._nodes(_FOR_SHAPES) if self._has_shapes else self._stable_clouds()

    def fine_cuts(self) -> list[Labels]:
        cuts = self._nodes(_FINE), self._nodes(_FINEST), self._branches(self._by_chance)
        return list(map(numbered, cuts))

    def groups(self) -> Labels:
        """Return the stable nodes, each divided wherever a valley runs through it."""
        cuts = self._stable, self._nodes(_FINEST), self._branches(2 * self._by_chance)
        pieces = numbered(np.minimum.reduce(cuts))
        depth = _DEPTH_IN_SHAPES if self._has_shapes else DISTINCT
        return merged_up_to_valleys(self._graph, pieces, self._stable, depth)

    def is_smooth(self, rows: NDArray[np.bool_]) -> bool:
        """Whether the stable nodes of these rows last no longer than the parts of one cloud do."""
        found: Floats = lifetimes(self._joins, self._counts)[self._stable[rows]]
        nodes, sizes = np.unique(self._stable[rows], return_counts=True)
        is_part = self._stable[rows] != nodes[sizes.argmax()]  # The core lasts while the rest join.
        return bool(not is_part.any() or found[is_part].mean() < self._by_chance)

    def _stable_clouds(self) -> Indices:
        """Each of k equal groups has a cohesion of about k, so more groups need a finer look."""
        resolutions = _FOR_CLOUDS
        while True:
            nodes = self._nodes(resolutions)
            shares = np.bincount(nodes) / len(nodes)
            finest = _FINEST_PER_GROUP / float(shares @ shares)
            if finest < 1.05 * resolutions.finest:
                return nodes
            resolutions = resolutions._replace(finest=finest)

    def _branches(self, least: float) -> Indices:
        return lasting_branches(self._joins, self._counts, least)[self._graph.leaves]

    def _nodes(self, resolutions: Resolutions) -> Indices:
        return stable_nodes(self._joins, self._counts, resolutions)[self._graph.leaves]


def _shows_nothing(graph: NeighborGraph) -> bool:
    return len(graph.rows) < FEWEST_ROWS or not np.median(graph.radii)


def _keeps_apart(leaves: Labels, labels: Labels, is_distinct: NDArray[np.bool_]) -> bool:
    """Whether each distinct group of `labels` is nearly a union of `leaves`."""
    counts = cross_counts(leaves, labels)
    for group in np.flatnonzero(is_distinct):
        inside, sizes = counts[:, group], counts.sum(axis=1)
        if np.minimum(inside, sizes - inside).sum() > (1 - _AGREEMENT) * inside.sum():
            return False
    return True


def _is_one_shape(graph: NeighborGraph) -> bool:
    """Whether the rows trace a curve or a surface, in which any valley would have shown."""
    if len(graph.rows) < FEW_ROWS / 2 or len(graph.centers) <= _SPANNED_LEAVES:
        return False
    # Among rows, even a ring has some thickness. Among leaves it has little.
    distances = neighbors_within(graph.centers, _SPANNED_LEAVES)[1]
    inverse = np.median(inverse_dimensions(distances))
    return bool(inverse * _THIN * min(graph.rows.shape[1], _FEW_DIMENSIONS) > 1)


def _count(labels: Labels) -> int:
    return int(labels.max()) + 1
