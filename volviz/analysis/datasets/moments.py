"""Counting and measuring clusters on every row of a scanned table, in one pass."""

from dataclasses import replace
from functools import partial

import numpy as np

from volviz.analysis.clusters.labeller import Labeller
from volviz.analysis.clusters.model import LEFT_OUT, Clusters, recounted
from volviz.base.arrays import Floats
from volviz.base.errors import counted
from volviz.methods.clustering.moments import Moments, measure
from volviz.methods.clustering.tree import Tree
from volviz.methods.connected.regions import BoundedRegions
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Note, Table
from volviz.table.notes import listed
from volviz.table.scanning.scan import ScannedTable
from volviz.table.statistics import Summaries, merged, summarize


def count_every_row(table: ScannedTable, features: FeatureMatrix, clusters: Clusters) -> Clusters:
    """Return the clusters of the sample, with the counts and the moments of the whole table."""
    tree = clusters.tree
    near = tree.centers[: tree.n_leaves]
    work = partial(_measure_chunk, Labeller.of(features, clusters, table.filters), near)
    total, summaries = None, []
    for moments, summary in table.scan.map(work, "Assigning every row"):
        total = moments if total is None else _pooled(total, moments)
        summaries.append(summary)
    assert total is not None
    assigned = int(total.counts.sum())
    is_applied = isinstance(clusters.assigner, BoundedRegions)
    found = f"The clusters were found in the sample, and {assigned:,} rows assigned to them."
    notes = [] if is_applied else [Note(found)]
    if not table.filters and (lost := table.total - assigned):
        gaps = dict(zip((c.name for c in table.columns), merged(summaries)[0], strict=True))
        names = [name for name in features.column_names if gaps.get(name)]
        reasons = [f"missing values in {listed(names)}"] if names else []
        if is_applied:
            reasons.append("being unlike every saved cluster")
        if any(step.gate and step.target == LEFT_OUT for step in clusters.steps):
            reasons.append("being set aside")
        why = ", or ".join(reasons) or "a label that the sample lacks"
        text = f"Of the whole table, {counted(lost, 'row')} had to be left out for {why}."
        notes.append(Note(text, "missing_rule"))
    return replace(clusters, tree=_remeasured(tree, total), notes=tuple(notes))


def _measure_chunk(
    labeller: Labeller, near: Floats, index: int, chunk: Table
) -> tuple[Moments, Summaries]:
    values, leaves, _ = labeller.members(chunk)
    return measure(values, leaves, None, near, allow_empty=True), summarize(chunk)


def _pooled(first: Moments, second: Moments) -> Moments:
    """Return the moments of the unions of two lists of groups, pair by pair."""
    counts, gaps = first.counts + second.counts, second.centers - first.centers
    share = (second.counts / np.maximum(counts, 1))[:, None]
    covariances = None
    if first.covariances is not None and second.covariances is not None:
        between = (share * (1 - share) * gaps)[:, :, None] * gaps[:, None, :]
        change = second.covariances - first.covariances
        covariances = first.covariances + share[:, :, None] * change + between
    return Moments(counts, first.centers + share * gaps, covariances)


def _remeasured(tree: Tree, leaves: Moments) -> Tree:
    """Return the same tree, with the moments that follow from those of its leaves."""
    tree = recounted(tree, leaves.counts)
    centers = np.concatenate([leaves.centers, tree.centers[tree.n_leaves :]])
    covariances = leaves.covariances
    if covariances is not None:
        covariances = np.concatenate([covariances, covariances[1:]])
    for node, pair in enumerate(tree.children, tree.n_leaves):
        left, right = (
            Moments(
                tree.counts[[n]], centers[[n]], None if covariances is None else covariances[[n]]
            )
            for n in pair
        )
        union = _pooled(left, right)
        centers[[node]] = union.centers
        if covariances is not None:
            covariances[[node]] = union.covariances
    return replace(tree, centers=centers, covariances=covariances)
