"""The datasets of a table that is read in chunks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.cache import Cache
from volviz.analysis.clusters.labeller import Labeller
from volviz.analysis.clusters.model import LEFT_OUT, Clusters, scaled_up
from volviz.analysis.datasets.counts import rounded
from volviz.analysis.datasets.dataset import Annotate, Dataset, Subset, Summary
from volviz.analysis.datasets.moments import count_every_row
from volviz.analysis.layout import Layout, Placer
from volviz.base.arrays import Indices, Labels, Mask
from volviz.base.errors import VolvizError, counted
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.scaling import Scaler
from volviz.table.model import Table
from volviz.table.scanning.partitioned import write_folder, write_joined
from volviz.table.scanning.scan import RowFilter, ScannedTable, filter_rows
from volviz.table.writing import with_results

_LabelChunk = Callable[[int, Table], Labels]

_ONLY_THE_SAMPLE = (
    "This selection (single rows, neurons, or a lasso on some kinds of axes) cannot be "
    "applied to the rows outside the sample. Select clusters, prototypes or ranges instead, or "
    "hold the whole table by raising --sample-rows."
)


def as_dataset(table: Table) -> Dataset:
    """Return the dataset that suits a table. Nothing else asks how a table is kept."""
    if not isinstance(table, ScannedTable):
        return Dataset(table)
    return SampledDataset(table) if len(table) < table.total else ScannedDataset(table)


@dataclass(frozen=True, eq=False)
class ScannedDataset(Dataset):
    """Every row of the scene is in memory, but the input may have others."""

    table: ScannedTable

    @property
    def file_rows(self) -> int:
        return self.table.scan.rows

    def labels(self, features: FeatureMatrix, clusters: Clusters) -> Labels:
        if (label := self._label_chunks(features, clusters)) is None:
            return super().labels(features, clusters)
        return np.concatenate(list(self.table.scan.map(label, "Labelling every row")))

    def write_labelled(
        self,
        features: FeatureMatrix,
        clusters: Clusters,
        annotate: Annotate,
        path: Path,
        *,
        as_folder: bool = False,
    ) -> None:
        if (label := self._label_chunks(features, clusters)) is None:
            return super().write_labelled(features, clusters, annotate, path, as_folder=as_folder)
        write = write_folder if as_folder else write_joined
        return write(self.table.scan, partial(_labelled_chunk, annotate, label), path)

    def write_input(self, path: Path) -> None:
        write_joined(self.table.scan, _unchanged, path)

    def _file_positions(self, rows: Indices) -> Indices:
        return self.table.positions[rows]

    def _label_chunks(self, features: FeatureMatrix, clusters: Clusters) -> _LabelChunk | None:
        """Return what labels any chunk, or None if the table is best written from memory."""
        table = self.table
        if len(table) < table.scan.rows:
            return partial(_looked_up, table.scan.starts, table.positions, clusters.labels)
        labeller = Labeller.of(features, clusters, table.filters)
        # The published algorithm does not leave each row of a small table at its nearest centre.
        if table.scan.engine.is_local or not np.array_equal(
            labeller.labels(table), clusters.labels
        ):
            return None
        return partial(_assigned, labeller)


class SampledDataset(ScannedDataset):
    """A uniform sample is in memory, and passes over the chunks reach the other rows.

    A crop is a list of sampled rows, so with one there are no passes, only estimates.
    """

    @property
    def is_sample(self) -> bool:
        return True

    @property
    def rows_per_row(self) -> float:
        return self.table.total / len(self.table)

    def how_many(self, count: int, noun: str = "") -> str:
        if not count:
            return super().how_many(count, noun)
        return f"about {rounded(count * self.rows_per_row)}" + (f" {noun}s" if noun else "")

    def rows_in_view(self) -> str:
        if self.crop is not None or self.table.filters:
            return super().rows_in_view()
        return counted(self.table.total, "row")

    def rows_left_out(self, clusters: Clusters) -> str | None:
        if clusters.is_estimated or self.table.filters:
            return super().rows_left_out(clusters)
        count = self.table.total - int(clusters.tree.counts[-1])
        return f"{count:,}" if count else None

    def count(
        self, features: FeatureMatrix, clusters: Clusters, cache: Cache, *, estimate: bool
    ) -> Clusters:
        if estimate or self.crop is not None:
            return cache.call(scaled_up, clusters, self.rows_per_row)
        return cache.call(count_every_row, self.table, features, clusters)

    def summarize_members(
        self,
        features: FeatureMatrix,
        clusters: Clusters,
        summarize: Callable[[NDArray[np.float32], Labels], Summary],
        activity: str,
    ) -> Iterator[Summary]:
        work = partial(_summarized, self._labeller(features, clusters), summarize)
        return self.table.scan.map(work, activity)

    def places(
        self, features: FeatureMatrix, layout: Layout, placer: Callable[[], Placer | None]
    ) -> NDArray[np.float32]:
        if self.crop is not None or (place := placer()) is None:
            raise VolvizError(
                "This layout cannot place the rows outside the sample. Use the projection "
                "neighbors or pca, or hold the whole table by raising sample_rows."
            )
        scaler = features.scaler if layout.placer else features.scaler.uncapped()
        work = partial(_placed, scaler, place, self.table.filters)
        places = np.concatenate(list(self.table.scan.map(work, "Placing every row")))
        places[self.table.positions] = layout.positions
        return places

    def filter_for_other_rows(self, subset: Subset) -> RowFilter | None:
        return None if self.crop is not None else self._all_filters(subset)[-1]

    def within(self, subset: Subset) -> Dataset:
        """Draw a new sample of the subset if it can be done, so that no zoom runs out of rows."""
        if (row_filter := self._row_filter(subset)) is None:
            return super().within(subset)
        return as_dataset(self.table.within(row_filter, float(subset.mask.mean())))

    def positions(self, subset: Subset) -> Indices:
        work = partial(_positions_in_chunk, self.table.scan.starts, self._all_filters(subset))
        return np.concatenate(list(self.table.scan.map(work, "Selecting among all rows")))

    def mask_in(self, subset: Subset, other: Dataset) -> Mask:
        row_filter = self._row_filter(subset)
        return super().mask_in(subset, other) if row_filter is None else row_filter(other.table)

    def write_subset(
        self,
        subset: Subset,
        features: FeatureMatrix,
        clusters: Clusters,
        annotate: Annotate,
        path: Path,
    ) -> None:
        labeller, filters = Labeller.of(features, clusters), self._all_filters(subset)
        write_joined(self.table.scan, partial(_selected_chunk, annotate, labeller, filters), path)

    def _label_chunks(self, features: FeatureMatrix, clusters: Clusters) -> _LabelChunk:
        return partial(_assigned, self._labeller(features, clusters))

    def _labeller(self, features: FeatureMatrix, clusters: Clusters) -> Labeller:
        if self.crop is not None:
            raise VolvizError(_ONLY_THE_SAMPLE)
        return Labeller.of(features, clusters, self.table.filters)

    def _row_filter(self, subset: Subset) -> RowFilter | None:
        return subset.row_filter() if self.crop is None else None

    def _all_filters(self, subset: Subset) -> tuple[RowFilter, ...]:
        if (row_filter := self._row_filter(subset)) is None:
            raise VolvizError(_ONLY_THE_SAMPLE)
        return *self.table.filters, row_filter


# What follows runs on each chunk, perhaps in a worker.


def _unchanged(index: int, chunk: Table) -> pl.DataFrame:
    return with_results(chunk, {})


def _positions_in_chunk(
    starts: NDArray[np.intp], filters: tuple[RowFilter, ...], index: int, chunk: Table
) -> NDArray[np.intp]:
    return starts[index] + filter_rows(chunk, filters, np.arange(len(chunk)))


def _placed(
    scaler: Scaler, place: Placer, filters: tuple[RowFilter, ...], index: int, chunk: Table
) -> NDArray[np.float32]:
    values, rows = scaler.transform(chunk, filter_rows(chunk, filters, np.arange(len(chunk))))
    places = np.full((len(chunk), 3), np.nan, np.float32)
    places[rows] = place(values)
    return places


def _assigned(labeller: Labeller, index: int, chunk: Table) -> Labels:
    return labeller.labels(chunk)


def _looked_up(
    starts: NDArray[np.intp], positions: NDArray[np.intp], known: Labels, index: int, chunk: Table
) -> Labels:
    here = slice(*np.searchsorted(positions, starts[index : index + 2]))
    labels = np.full(len(chunk), LEFT_OUT, np.int32)
    labels[positions[here] - starts[index]] = known[here]
    return labels


def _summarized(
    labeller: Labeller,
    summarize: Callable[[NDArray[np.float32], Labels], Summary],
    index: int,
    chunk: Table,
) -> Summary:
    values, leaves, _ = labeller.members(chunk)
    return summarize(values, leaves)


def _labelled_chunk(
    annotate: Annotate, label: _LabelChunk, index: int, chunk: Table
) -> pl.DataFrame:
    return annotate(chunk, label(index, chunk))


def _selected_chunk(
    annotate: Annotate, labeller: Labeller, filters: tuple[RowFilter, ...], index: int, chunk: Table
) -> pl.DataFrame:
    chosen = chunk.take(filter_rows(chunk, filters, np.arange(len(chunk))))
    return annotate(chosen, labeller.labels(chosen))
