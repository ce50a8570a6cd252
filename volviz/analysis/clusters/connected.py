"""Groups of any shape: connected sets of the leaves of a fine hierarchy."""

from dataclasses import replace

import numpy as np

from volviz.analysis.clusters import split
from volviz.analysis.clusters.model import ClusterFit, Method
from volviz.analysis.clusters.rows import FeatureRows
from volviz.base.arrays import Labels
from volviz.base.errors import counted
from volviz.methods.clustering.moments import check_finite
from volviz.methods.clustering.tree import tree_from_labels
from volviz.methods.connected.mixture import with_shared_covariance
from volviz.methods.connected.regions import regions_of, with_count
from volviz.scene.sections import Clustering
from volviz.table.model import Note


def fit(rows: FeatureRows, settings: Clustering) -> ClusterFit:
    groups = rows.groups
    count = groups.count if settings.clusters == "auto" else settings.clusters
    sampled = None if groups.labels is None else with_count(rows.graph, groups.labels, count)
    found = None if sampled is None else _spread(rows, sampled)
    return replace(found or _round_groups(rows, count), valley_depth=groups.depth)


def _round_groups(rows: FeatureRows, count: int) -> ClusterFit:
    """Return leaves of the paper's hierarchy, with better borders if there are few rows."""
    leaves = split.fit(rows, Clustering(clusters=count, seed=rows.seed))
    labels = leaves.labels[rows.graph.index]
    redrawn = with_shared_covariance(rows.graph, labels)
    return leaves if np.array_equal(redrawn, labels) else _spread(rows, redrawn) or leaves


def _spread(rows: FeatureRows, sampled: Labels) -> ClusterFit | None:
    """Give every row a cluster of the graph's rows. Return None if that leaves one empty."""
    graph, count = rows.graph, int(sampled.max()) + 1
    regions = regions_of(graph, sampled)
    labels, distances = regions.assign(rows.values)
    check_finite(distances.max())
    if not np.bincount(labels, minlength=count).all():
        return None
    tree, numbers = tree_from_labels(rows.values, labels)
    notes = []
    if len(graph.rows) < len(labels):
        sample = counted(len(graph.rows), "row")
        text = f"The clusters were found in a sample of {sample}, and then all {len(labels):,} rows"
        notes.append(Note(f"{text} were assigned to them."))
    return ClusterFit(tree, numbers[labels], regions.renumbered(numbers), tuple(notes))


METHOD = Method(
    fit,
    "The method connected gave {found}. It cuts the rows into many small leaves (after Heckel and "
    "Hamann 1998), joins those along a graph of nearest neighbours (after Bonald et al. 2018), and "
    "keeps the groups that last over most resolutions (after Campello et al. 2013). Where that "
    "graph shows too little, the leaves of the divisive hierarchy are the clusters.",
)
