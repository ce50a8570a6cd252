"""`Dataset`: the rows of a scene. This one holds them all, and `scanned` has those that do not."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.cache import Cache
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.layout import Layout, Placer
from volviz.base.arrays import Indices, Labels, Mask
from volviz.base.errors import counted
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table
from volviz.table.scanning.partitioned import new_folder
from volviz.table.scanning.scan import RowFilter
from volviz.table.writing import with_results, write_rows

Summary = TypeVar("Summary")

Annotate = Callable[[Table, Labels], pl.DataFrame]
"""Returns the rows of a table or a chunk, with the result columns for these leaves."""


@dataclass(frozen=True, eq=False)
class Subset:
    """The rows that meet a rule.

    Attributes
    ----------
    mask : which of the rows in memory do
    row_filter : returns what tests the rows of any chunk, or None if only `mask` can answer. It is
        a function because most tables never need one.
    """

    mask: Mask
    row_filter: Callable[[], RowFilter | None] = lambda: None


@dataclass(frozen=True, eq=False)
class Dataset:
    """Counts, labels and filters the rows of a scene, wherever they are kept.

    Attributes
    ----------
    table : the rows in memory. Every per-row array of an analysis has one entry for each.
    crop : the rows of `table` that the scene looks inside, or None for all
    """

    table: Table
    crop: Indices | None = None

    # Counting

    @property
    def is_sample(self) -> bool:
        """Whether `table` stands for more rows than it holds."""
        return False

    @property
    def rows_per_row(self) -> float:
        """How many rows each row of `table` stands for."""
        return 1.0

    @property
    def file_rows(self) -> int:
        """The number of rows in the whole input, which `table` may be a sample or a part of."""
        return len(self.table)

    def file_row(self, row: int) -> int:
        """Return where a row of `table` is in the whole input."""
        return int(self._file_positions(np.array([row]))[0])

    def how_many(self, count: int, noun: str = "") -> str:
        """Return how many rows `count` rows of `table` stand for: "12", "about 4,800"."""
        return counted(count, noun) if noun else f"{count:,}"

    def rows_in_view(self) -> str:
        """Return the size of the table, or of the part that the scene looks inside."""
        return self.how_many(self._held, "row")

    def rows_left_out(self, clusters: Clusters) -> str | None:
        """Return how many rows have no cluster, if any."""
        count = self._held - int(np.count_nonzero(clusters.labels >= 0))
        return self.how_many(count) if count else None

    def count(
        self, features: FeatureMatrix, clusters: Clusters, cache: Cache, *, estimate: bool
    ) -> Clusters:
        """Return clusters of `table` with the counts of all rows. An `estimate` reads no more."""
        return clusters

    def summarize_members(
        self,
        features: FeatureMatrix,
        clusters: Clusters,
        summarize: Callable[[NDArray[np.float32], Labels], Summary],
        activity: str,
    ) -> Iterator[Summary]:
        """Yield ``summarize(features, leaves)`` for each chunk of the rows that have a leaf."""
        leaves = clusters.labels[features.rows]
        yield summarize(features.values[leaves >= 0], leaves[leaves >= 0])

    # Labelling

    def labels(self, features: FeatureMatrix, clusters: Clusters) -> Labels:
        """Return the leaf of every input row."""
        return clusters.labels

    def places(
        self, features: FeatureMatrix, layout: Layout, placer: Callable[[], Placer | None]
    ) -> NDArray[np.float32]:
        """Return the place on the stage of every input row, or NaN."""
        places = np.full((self.file_rows, 3), np.nan, np.float32)
        places[self._file_positions(np.arange(len(self.table)))] = layout.positions
        return places

    def write_labelled(
        self,
        features: FeatureMatrix,
        clusters: Clusters,
        annotate: Annotate,
        path: Path,
        *,
        as_folder: bool = False,
    ) -> None:
        """Write every input row, in order, with its results: to a file, or as Parquet parts."""
        with new_folder(path) if as_folder else nullcontext() as folder:
            file = folder / "part-00000.parquet" if folder else path
            write_rows(self.table, lambda part: annotate(part, clusters.labels), file)

    def write_input(self, path: Path) -> None:
        """Write the whole input as it was read."""
        write_rows(self.table, lambda part: with_results(part, {}), path)

    # Filtering

    def within(self, subset: Subset) -> "Dataset":
        """Return the dataset of a subset alone."""
        return type(self)(self.table, np.flatnonzero(subset.mask))

    def filter_for_other_rows(self, subset: Subset) -> RowFilter | None:
        """Return what tests the rows that are not in memory. Where there are any, it exists."""
        return subset.row_filter()

    def rows_at(self, positions: Indices) -> Indices:
        """Return the rows of `table` that are at these positions in the input."""
        return np.flatnonzero(np.isin(self._file_positions(np.arange(len(self.table))), positions))

    def positions(self, subset: Subset) -> Indices:
        """Return where the rows of a subset are in the input."""
        return self._file_positions(np.flatnonzero(subset.mask))

    def mask_in(self, subset: Subset, other: "Dataset") -> Mask:
        """Return which rows of another dataset of the same input are in a subset of this one."""
        theirs = other._file_positions(np.arange(len(other.table)))
        return np.isin(theirs, self._file_positions(np.flatnonzero(subset.mask)))

    def write_subset(
        self,
        subset: Subset,
        features: FeatureMatrix,
        clusters: Clusters,
        annotate: Annotate,
        path: Path,
    ) -> None:
        """Write the rows of a subset with their results."""
        labels = clusters.labels[subset.mask]
        write_rows(self.table.take(subset.mask), lambda part: annotate(part, labels), path)

    @property
    def _held(self) -> int:
        return len(self.table if self.crop is None else self.crop)

    def _file_positions(self, rows: Indices) -> Indices:
        return rows
