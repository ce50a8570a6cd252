"""Groups of any shape: connected sets of the leaves of a fine hierarchy."""

from dataclasses import replace

import numpy as np

from volviz.analysis.clusters import split
from volviz.analysis.clusters.model import ClusterFit
from volviz.analysis.clusters.rows import FeatureRows
from volviz.base.errors import counted
from volviz.methods.clustering.moments import check_finite
from volviz.methods.clustering.tree import tree_from_labels
from volviz.methods.connected.regions import regions_of, with_count
from volviz.scene.sections import Clustering
from volviz.table.model import Note


def fit(rows: FeatureRows, settings: Clustering) -> ClusterFit:
    groups = rows.groups
    count = groups.count if settings.clusters == "auto" else settings.clusters
    found = _joined_leaves(rows, count) or split.fit(
        rows, Clustering(clusters=count, seed=rows.seed)
    )
    return replace(found, valley_depth=groups.depth)


def _joined_leaves(rows: FeatureRows, count: int) -> ClusterFit | None:
    """Return `count` clusters made of the graph's groups, or None if those cannot give so many."""
    graph, groups = rows.graph, rows.groups
    if groups.labels is None or (sampled := with_count(graph, groups.labels, count)) is None:
        return None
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
