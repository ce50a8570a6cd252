"""Clusters that a column of labels gives, in place of a clustering."""

import numpy as np

from volviz.analysis.clusters.model import LEFT_OUT, Clusters
from volviz.base.errors import VolvizError, counted
from volviz.base.limits import MAX_CLUSTERS
from volviz.methods.clustering.tree import tree_from_labels
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Note


def clusters_from_column(column: Column, features: FeatureMatrix) -> Clusters:
    values = column.values[features.rows]
    # HDBSCAN and its kin give -1 to rows that are in no cluster.
    codes = [code for code, level in enumerate(column.levels) if level == "-1"]
    noise = np.isin(values, codes if column.levels else [-1])
    missing = np.isnan(values)
    known = ~missing & ~noise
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
    if missing.any():
        notes.append(
            Note(f'Left out {counted(int(missing.sum()), "row")} without "{column.name}".')
        )
    if noise.any():
        count = counted(int(noise.sum()), "row")
        notes.append(Note(f'Took {count} with "{column.name}" -1 as noise: grey, and in no body.'))
    names = column.cells(rows[first][np.argsort(leaves)])
    return Clusters(tree, labels, tuple(notes), tuple(names), column.name, levels=tuple(names))
