"""The user's table, with each row's cluster beside it."""

from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from volviz.analysis.datasets.dataset import Annotate
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices, Labels
from volviz.base.errors import VolvizError
from volviz.table.model import Table
from volviz.table.writing import with_results


def write_labelled(analysis: Analysis, path: Path, *, as_folder: bool = False) -> None:
    """Write every input row, in order, with its cluster: to a file, or as Parquet parts."""
    analysis.dataset.write_labelled(
        analysis.features, analysis.clusters, _annotator(analysis), path, as_folder=as_folder
    )


def every_label(analysis: Analysis) -> Labels:
    """Return the leaf of every input row, whether it is in memory or not."""
    return analysis.dataset.labels(analysis.features, analysis.clusters)


def selected_positions(analysis: Analysis) -> Indices:
    """Return where the selected rows are in the input, whether they are in memory or not."""
    if analysis.selected is None:
        return np.empty(0, np.intp)
    return analysis.dataset.positions(analysis.subset)


def write_selected(analysis: Analysis, path: Path) -> None:
    """Write the selected rows with their clusters, whether they are in memory or not."""
    if analysis.selected is None:
        raise VolvizError("No rows are selected.")
    analysis.dataset.write_subset(
        analysis.subset, analysis.features, analysis.clusters, _annotator(analysis), path
    )


def _annotator(analysis: Analysis) -> Annotate:
    clusters = analysis.clusters
    leaves = range(clusters.tree.n_leaves)
    names = analysis.scene.bodies.names

    def step(node: int) -> str:
        key = "all" if node == clusters.tree.root else clusters.keys[node]
        return key if node in leaves else names.get(clusters.keys[node], key)

    per_leaf = {
        "cluster": pl.Series([leaf + 1 for leaf in leaves], dtype=pl.Int32),
        # Spaces keep a spreadsheet from reading "1-3/2" as a date.
        "cluster_path": pl.Series([" > ".join(map(step, clusters.tree.path(n))) for n in leaves]),
    }
    if names or clusters.given_names:
        per_leaf["cluster_name"] = pl.Series([analysis.name(leaf) for leaf in leaves])
    return partial(_annotated, per_leaf)


def _annotated(per_leaf: dict[str, pl.Series], table: Table, labels: Labels) -> pl.DataFrame:
    """Add the result columns for rows with these leaves. A row left out has empty cells."""
    picks = pl.select(pl.when(pl.Series(labels) >= 0).then(pl.Series(labels))).to_series()
    return with_results(table, {name: series.gather(picks) for name, series in per_leaf.items()})
