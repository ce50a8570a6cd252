"""The groups of a table's rows, found by us or named by one of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import node_colors
from volviz.base.arrays import Floats, Labels
from volviz.base.errors import VolvizError
from volviz.methods.clustering.tree import Tree
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Note, Table

LEFT_OUT = -1


class Assigner(Protocol):
    """The fitted part of a clustering. It is sent to workers, so it must be small and picklable."""

    def assign(self, X: NDArray) -> tuple[Labels, Floats]:
        """Return each row's leaf of the tree, and its distance to the centre that decided it."""


@dataclass(frozen=True, eq=False)
class ClusterFit:
    """What a clustering method returns: a tree, and the leaf of each row that it was given."""

    tree: Tree
    labels: Labels
    assigner: Assigner
    notes: tuple[Note, ...] = ()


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
    assigner: Assigner | None = None  # Otherwise, what gives any row's features their leaf.
    is_estimated: bool = False  # Whether the tree's counts are scaled up from a sample.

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

    def name(self, node: int, names: Mapping[str, str], *, bare: bool = False) -> str:
        """Return the name of a node. With `bare`, an unnamed leaf is "3" and not "Cluster 3"."""
        key = self.keys[node]
        leaves = self.tree.leaves_under(node)
        if key in names:
            return names[key]
        if self.given_names and len(leaves) <= 2:
            return " + ".join(self.given_names[leaves.start : leaves.stop])
        if node == self.tree.root:
            return "All rows"
        if len(leaves) > 1:
            return f"Clusters {leaves.start + 1}–{leaves.stop}"
        return key if bare else f"Cluster {key}"

    def mask(self, node: int) -> NDArray[np.bool_]:
        leaves = self.tree.leaves_under(node)
        return (self.labels >= leaves.start) & (self.labels < leaves.stop)

    def sibling(self, node: int) -> int | None:
        if node == self.tree.root:
            return None
        pair = self.tree.children[self.tree.parents[node] - self.tree.n_leaves]
        return int(pair.sum() - node)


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
    counts = np.round(tree.counts[: tree.n_leaves] * factor)
    return replace(clusters, tree=recounted(tree, counts), is_estimated=True)
