"""The user's table, with each row's cluster beside it."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.results import Analysis
from volviz.table.writing import with_results


def labelled_table(analysis: Analysis) -> pl.DataFrame:
    """Return every input row, in order, with its cluster and its path through the tree."""
    return with_results(analysis.table, label_columns(analysis, analysis.clusters.labels))


def label_columns(analysis: Analysis, labels: NDArray[np.int32]) -> dict[str, pl.Series]:
    """Return the result columns for rows with these leaves. A row left out has empty cells."""
    clusters = analysis.clusters
    leaves = range(clusters.tree.n_leaves)
    per_leaf = {
        "cluster": pl.Series([leaf + 1 for leaf in leaves], dtype=pl.Int32),
        # Spaces keep a spreadsheet from reading "1-3/2" as a date.
        "cluster_path": pl.Series(
            [
                " > ".join(["all", *(clusters.keys[n] for n in clusters.tree.path(leaf)[1:])])
                for leaf in leaves
            ]
        ),
    }
    if analysis.scene.bodies.names or clusters.given_names:
        per_leaf["cluster_name"] = pl.Series([analysis.name(leaf) for leaf in leaves])
    picks = pl.select(pl.when(pl.Series(labels) >= 0).then(pl.Series(labels))).to_series()
    return {name: series.gather(picks) for name, series in per_leaf.items()}
