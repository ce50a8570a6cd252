"""The groups of a table's rows, found by us or named by one of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import node_colors
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError, counted
from volviz.base.limits import MAX_CLUSTERS
from volviz.methods.clustering.growth import Fit, grow_hierarchy
from volviz.methods.clustering.regions import Regions
from volviz.methods.clustering.tree import Tree, tree_from_labels
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Note, Table

LEFT_OUT = -1


@dataclass(frozen=True, eq=False)
class Clusters:
    """A tree, and the leaf of every row of the table.

    Users count clusters from 1, and call a parent by its range of clusters. That is a node's
    *key*: "3" is leaf 2, and "3-5" is the parent of leaves 2 to 4.
    """

    tree: Tree
    labels: NDArray[np.int32]
    notes: tuple[Note, ...] = ()
    given_names: tuple[str, ...] = ()  # One per leaf, when the groups come from a column.
    column: str | None = None  # That column.
    regions: Regions | None = None  # Otherwise, what gives any row's features their leaf.

    @cached_property
    def colors(self) -> Floats:
        return node_colors(self.tree)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        spans = map(self.tree.leaves_under, range(self.tree.root + 1))
        return tuple(f"{s.stop}" if len(s) == 1 else f"{s.start + 1}-{s.stop}" for s in spans)

    def node(self, key: str) -> int:
        """Return the node with this key or, for groups from a column, this name."""
        for known in (self.keys, self.given_names):
            if key in known:
                return known.index(key)
        parents = ", ".join(self.keys[self.tree.n_leaves :][:8])
        raise VolvizError(
            f'There is no cluster "{key}". They are numbered 1 to {self.tree.n_leaves}'
            + (f", and the parents include {parents}." if parents else ".")
        )

    def name(self, node: int, names: Mapping[str, str]) -> str:
        key = self.keys[node]
        leaves = self.tree.leaves_under(node)
        if key in names:
            return names[key]
        if self.given_names and len(leaves) <= 2:
            return " + ".join(self.given_names[leaves.start : leaves.stop])
        if node == self.tree.root:
            return "All rows"
        return f"Cluster {key}" if len(leaves) == 1 else f"Clusters {key.replace('-', '–')}"

    def mask(self, node: int) -> NDArray[np.bool_]:
        leaves = self.tree.leaves_under(node)
        return (self.labels >= leaves.start) & (self.labels < leaves.stop)

    def sibling(self, node: int) -> int | None:
        if node == self.tree.root:
            return None
        pair = self.tree.children[self.tree.parents[node] - self.tree.n_leaves]
        return int(pair.sum() - node)


def find_clusters(table: Table, features: FeatureMatrix, settings: Clustering) -> Clusters:
    if settings.labels is not None:
        return _given_clusters(table.column(settings.labels), features)
    fit = grow(features.values, settings)
    labels = spread_labels(table, features, fit.labels)
    return Clusters(fit.tree, labels, tuple(map(Note, fit.notes)), regions=fit.regions)


def grow(values: NDArray[np.floating], settings: Clustering, weights: Floats | None = None) -> Fit:
    return grow_hierarchy(
        values,
        settings.clusters,
        reassign=settings.reassign,
        refine=settings.refine,
        max_error=settings.max_error,
        pca_threshold=settings.pca_threshold,
        sample_weight=weights,
        seed=settings.seed,
    )


def spread_labels(
    table: Table, features: FeatureMatrix, labels: NDArray[np.int32]
) -> NDArray[np.int32]:
    """Return a label for each row of the table, given one for each row that takes part."""
    if len(labels) == len(table):
        return labels
    spread = np.full(len(table), LEFT_OUT, np.int32)
    spread[features.rows] = labels
    return spread


def recounted(tree: Tree, leaf_counts: Floats) -> Tree:
    totals = np.concatenate([[0], np.cumsum(leaf_counts)])
    spans = map(tree.leaves_under, range(tree.root + 1))
    return replace(tree, counts=np.array([totals[s.stop] - totals[s.start] for s in spans]))


def scaled_up(clusters: Clusters, factor: float) -> Clusters:
    """Return the clusters of a sample, with counts that are estimates for the whole table."""
    tree = clusters.tree
    return replace(clusters, tree=recounted(tree, np.round(tree.counts[: tree.n_leaves] * factor)))


def _given_clusters(column: Column, features: FeatureMatrix) -> Clusters:
    values = column.values[features.rows]
    known = ~np.isnan(values)
    distinct, first, groups = np.unique(values[known], return_index=True, return_inverse=True)
    if not 1 <= len(distinct) <= MAX_CLUSTERS:
        raise VolvizError(
            f'"{column.name}" has {counted(len(distinct), "distinct value")}, but a column of '
            f"labels needs 1 to {MAX_CLUSTERS:,}. To colour rows by it, use --color."
        )
    rows = features.rows[known]
    tree, leaves = tree_from_labels(
        features.values if known.all() else features.values[known], groups
    )
    labels = np.full(len(column.series), LEFT_OUT, np.int32)
    labels[rows] = leaves[groups]
    notes = []
    if not known.all():
        notes.append(
            Note(f'Left out {counted(int((~known).sum()), "row")} without "{column.name}".')
        )
    names = column.cells(rows[first][np.argsort(leaves)])
    return Clusters(tree, labels, tuple(notes), tuple(names), column.name)
