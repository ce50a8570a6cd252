"""The user's table, with each row's cluster beside it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.clusters import LEFT_OUT
from volviz.analysis.passes import Labeller
from volviz.analysis.results import Analysis
from volviz.analysis.sieves import selection_filter
from volviz.base.arrays import Labels
from volviz.base.errors import VolvizError
from volviz.table.model import Table
from volviz.table.scanning.partitioned import Results, new_folder, write_folder, write_joined
from volviz.table.scanning.scan import RowFilter, ScannedTable, filter_rows
from volviz.table.writing import with_results, write_table

PerLeaf = dict[str, pl.Series]

_ONLY_THE_SAMPLE = (
    "This selection (single rows, neurons, or a lasso on axes that are not linear) cannot be "
    "applied to the rows outside the sample. Select clusters, prototypes or ranges instead, or "
    "hold the whole table by raising --sample-rows."
)


def labelled_table(analysis: Analysis) -> pl.DataFrame:
    """Return every row of `analysis.table`, with its cluster and its path through the tree."""
    return _labelled(analysis.table, _per_leaf(analysis), analysis.clusters.labels)


def write_labelled(analysis: Analysis, path: Path, *, as_folder: bool = False) -> None:
    """Write every input row, in order, with its cluster: to a file, or as Parquet parts."""
    table = analysis.table
    if isinstance(table, ScannedTable) and (label := _label_chunks(analysis, table)):
        results: Results = partial(_labelled_chunk, _per_leaf(analysis), label)
        (write_folder if as_folder else write_joined)(table.scan, results, path)
    elif as_folder:
        with new_folder(path) as folder:
            write_table(labelled_table(analysis), folder / "part-00000.parquet")
    else:
        write_table(labelled_table(analysis), path)


def every_label(analysis: Analysis) -> Labels:
    """Return the leaf of every input row, whether it is in the sample or not."""
    table = analysis.table
    if isinstance(table, ScannedTable) and (label := _label_chunks(analysis, table)):
        return np.concatenate(list(table.scan.map(label, "Labelling every row")))
    return analysis.clusters.labels


def selected_positions(analysis: Analysis) -> NDArray[np.intp]:
    """Return where the selected rows are in the input, whether they are in the sample or not."""
    table = analysis.table
    rows = np.flatnonzero([] if analysis.selected is None else analysis.selected)
    if analysis.selected is None or not isinstance(table, ScannedTable):
        return rows
    if analysis.sampled is None:
        return table.positions[rows]
    work = partial(_positions_in_chunk, table.scan.starts, _selection_filters(analysis, table))
    return np.concatenate(list(table.scan.map(work, "Selecting among all rows")))


def write_input(analysis: Analysis, path: Path) -> None:
    """Write the whole input as it was read."""
    if isinstance(analysis.table, ScannedTable):
        return write_joined(analysis.table.scan, _unchanged, path)
    return write_table(analysis.table.frame, path)


def write_selected(analysis: Analysis, path: Path) -> None:
    """Write the selected rows with their clusters. Of a scanned table, not only the sample's."""
    if analysis.selected is None:
        raise VolvizError("No rows are selected.")
    if (table := analysis.sampled) is None:
        return write_table(labelled_table(analysis).filter(pl.Series(analysis.selected)), path)
    labeller = Labeller.of(analysis.features, analysis.clusters)
    results = partial(
        _selected_chunk, _per_leaf(analysis), labeller, _selection_filters(analysis, table)
    )
    return write_joined(table.scan, results, path)


def _selection_filters(analysis: Analysis, table: ScannedTable) -> tuple[RowFilter, ...]:
    if (row_filter := selection_filter(analysis)) is None:
        raise VolvizError(_ONLY_THE_SAMPLE)
    return *table.filters, row_filter


def _label_chunks(analysis: Analysis, table: ScannedTable) -> Callable[[int, Table], Labels] | None:
    """Return what labels any chunk, or None if the table is best written from memory."""
    clusters = analysis.clusters
    labeller = Labeller.of(analysis.features, clusters, table.filters)
    if analysis.sampled is not None:
        if analysis.crop is not None:
            raise VolvizError(_ONLY_THE_SAMPLE)
        return partial(_assigned, labeller)
    if len(table) < table.scan.rows:  # Every row that is looked inside is here, but no other.
        return partial(_looked_up, table.scan.starts, table.positions, clusters.labels)
    # The published algorithm does not leave each row of a small table at its nearest centre.
    if not table.scan.engine.is_local and np.array_equal(labeller.labels(table), clusters.labels):
        return partial(_assigned, labeller)
    return None


def _unchanged(index: int, chunk: Table) -> pl.DataFrame:
    return chunk.frame


def _positions_in_chunk(
    starts: NDArray[np.intp], filters: tuple[RowFilter, ...], index: int, chunk: Table
) -> NDArray[np.intp]:
    return starts[index] + filter_rows(chunk, filters, np.arange(len(chunk)))


def _assigned(labeller: Labeller, index: int, chunk: Table) -> Labels:
    return labeller.labels(chunk)


def _looked_up(
    starts: NDArray[np.intp], positions: NDArray[np.intp], known: Labels, index: int, chunk: Table
) -> Labels:
    here = slice(*np.searchsorted(positions, starts[index : index + 2]))
    labels = np.full(len(chunk), LEFT_OUT, np.int32)
    labels[positions[here] - starts[index]] = known[here]
    return labels


def _labelled_chunk(
    per_leaf: PerLeaf, label: Callable[[int, Table], Labels], index: int, chunk: Table
) -> pl.DataFrame:
    return _labelled(chunk, per_leaf, label(index, chunk))


def _selected_chunk(
    per_leaf: PerLeaf, labeller: Labeller, filters: tuple[RowFilter, ...], index: int, chunk: Table
) -> pl.DataFrame:
    chosen = chunk.take(filter_rows(chunk, filters, np.arange(len(chunk))))
    return _labelled(chosen, per_leaf, labeller.labels(chosen))


def _per_leaf(analysis: Analysis) -> PerLeaf:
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
    return per_leaf


def _labelled(table: Table, per_leaf: PerLeaf, labels: Labels) -> pl.DataFrame:
    """Add the result columns for rows with these leaves. A row left out has empty cells."""
    picks = pl.select(pl.when(pl.Series(labels) >= 0).then(pl.Series(labels))).to_series()
    return with_results(table, {name: series.gather(picks) for name, series in per_leaf.items()})
