"""The groups of a table's rows, found by us or named by one of its columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.rows import FeatureRows
from volviz.analysis.colors import node_colors
from volviz.base.arrays import Floats, Labels
from volviz.base.errors import VolvizError
from volviz.methods.clustering.tree import Tree
from volviz.methods.connected.regions import ClusterRegions
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Note, Table

LEFT_OUT = -1

ONE_CLOUD = "the clusters are parts of one cloud, with no gap between them"


class Assigner(Protocol):
    """The fitted part of a clustering. It is sent to workers, so it must be small and picklable."""

    def assign(self, X: NDArray) -> tuple[Labels, Floats]:
        """Return each row's leaf of the tree, and its distance to the centre that decided it."""


@dataclass(frozen=True, eq=False)
class ClusterFit:
    """What a clustering method returns: a tree, and the leaf of each row that it was given."""

    tree: Tree
    labels: Labels
    assigner: ClusterRegions
    notes: tuple[Note, ...] = ()
    valley_depth: float = 0.0  # Of the deepest valley that the method came across.


class Method(NamedTuple):
    """A way to cluster rows.

    Attributes
    ----------
    description : sentences for a report, in which {found} stands for "5 clusters"
    takes_prototypes : whether each progressive step clusters its weighted prototypes. Otherwise
        the rows are clustered, once.
    """

    fit: Callable[[FeatureRows, Clustering], ClusterFit]
    description: str
    takes_prototypes: bool = False


Gate = Callable[[Table], Labels]
"""Gives each row of a chunk −1 if an edit leaves it alone, and else a choice, counted from 0."""


@dataclass(frozen=True, eq=False)
class EditStep:
    """What one edit does to the leaves of any rows. It is sent to workers.

    Attributes
    ----------
    mapping : the new leaf of each old one, and last that of a row with none
    parts : a new leaf whose rows are shared among it and the next few, and their regions
    gate, target : a row that the gate chooses goes to the leaf `target`, plus its choice
    """

    mapping: Labels
    parts: tuple[int, ClusterRegions] | None = None
    gate: Gate | None = None
    target: int = LEFT_OUT

    def apply(self, leaves: Labels, values: NDArray, choices: Labels | None = None) -> Labels:
        leaves = self.mapping[leaves]
        if self.parts is not None:
            first, regions = self.parts
            rows = np.flatnonzero(leaves == first)
            leaves[rows] += regions.assign(values[rows])[0]
        if choices is not None:
            leaves[choices >= 0] = self.target + choices[choices >= 0]
        return leaves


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
    valley_depth: float = 0.0
    steps: tuple[EditStep, ...] = ()  # They follow the column or the assigner.
    levels: tuple[str, ...] = ()  # The column's value for each leaf, before those steps.

    @cached_property
    def colors(self) -> Floats:
        return node_colors(self.tree)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        spans = map(self.tree.leaves_under, range(self.tree.root + 1))
        return tuple(f"{s.stop}" if len(s) == 1 else f"{s.start + 1}-{s.stop}" for s in spans)

    def find(self, key: str) -> int | None:
        """Return the node with this key or, for groups from a column, this name."""
        return next(
            (known.index(key) for known in (self.keys, self.given_names) if key in known), None
        )

    def node(self, key: str) -> int:
        if (node := self.find(key)) is not None:
            return node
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
        given = self.given_names[leaves.start : leaves.stop]
        if 1 <= len(given) <= 2 and all(given):
            return " + ".join(given)
        if node == self.tree.root:
            return "All rows"
        if len(leaves) > 1:
            return f"Clusters {leaves.start + 1}–{leaves.stop}"
        return key if bare else f"Cluster {key}"

    def leaves_of(self, values: NDArray) -> Labels:
        """Return the leaves of points that are not rows of a table, so that no gate sees them."""
        assert self.assigner is not None
        leaves = self.assigner.assign(values)[0]
        for step in self.steps:
            leaves = step.apply(leaves, values)
        return leaves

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
