"""The clusters against a category: counts, shares, and how well the two agree."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from volviz.analysis.explain.names import numbered_if_alike
from volviz.analysis.explain.profiles import kept_leaves
from volviz.analysis.explain.traits import level_counts, percent
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Indices, Labels
from volviz.base.errors import VolvizError
from volviz.methods.agreement import adjusted_rand
from volviz.table.columns import Column

MISSING = "(missing)"

_MOST_VALUES = 1_000
_AGREEING = 0.2  # An adjusted Rand index.
_FEW_KNOWN = 0.5  # Of the share of all rows that have a value.


@dataclass(frozen=True, eq=False)
class Crosstab:
    """How many rows of each cluster have each value of a column.

    Attributes
    ----------
    values : the values that some row has, and then `MISSING` if a row has none
    counts : (leaves, values)
    adjusted_rand : of the rows that have both a cluster and a value
    """

    column: str
    values: tuple[str, ...]
    counts: Indices
    has_missing: bool
    adjusted_rand: float

    @property
    def shares_of_clusters(self) -> Floats:
        return self.counts / np.maximum(self.counts.sum(axis=1, keepdims=True), 1)

    @property
    def shares_of_values(self) -> Floats:
        """The composition of each value, such as a sample: each column adds up to 1."""
        return self.counts / np.maximum(self.counts.sum(axis=0), 1)

    def is_missing(self, value: int) -> bool:
        return self.has_missing and value == len(self.values) - 1

    def listed_values(self, most: int) -> list[int]:
        """Return the commonest values. If they go with the clusters, it is in the same order."""
        values = np.sort(np.argsort(-self.counts.sum(axis=0), kind="stable")[:most]).tolist()
        if self.adjusted_rand >= _AGREEING:
            values.sort(key=lambda value: (self.is_missing(value), self.counts[:, value].argmax()))
        return values

    def shares(self, form: str) -> Floats:
        return self.shares_of_values if form == "share-of-value" else self.shares_of_clusters

    def texts(self, form: str, values: list[int]) -> list[list[str]]:
        """Return the cells of some values, in a form of the setting `compare_as`. Zero is blank."""
        figures = (self.counts if form == "counts" else self.shares(form))[:, values].tolist()
        write = "{:,}".format if form == "counts" else percent
        return [[write(figure) if figure else "" for figure in row] for row in figures]

    def mix_in_words(self, leaf: int, most: int) -> str:
        """Such as "Adelie 97%, Chinstrap 3%"."""
        counts = self.counts[leaf]
        order = np.argsort(-counts, kind="stable")[: min(most, np.count_nonzero(counts))]
        return ", ".join(f"{self.values[i]} {percent(counts[i] / counts.sum())}" for i in order)

    def main_values(self) -> dict[str, str]:
        """Return each cluster's commonest value by its key, unless unusually few rows have one."""
        known = self.counts[:, : len(self.values) - self.has_missing]
        least = _FEW_KNOWN * known.sum() / (self.counts.sum() or 1) * self.counts.sum(axis=1)
        return {
            str(leaf + 1): self.values[counts.argmax()]
            for leaf, counts in enumerate(known)
            if counts.sum() > least[leaf]
        }

    def names(self) -> dict[str, str]:
        return numbered_if_alike(self.main_values())


def crosstab(analysis: Analysis, name: str) -> Crosstab:
    """Count the rows that meet the conditions. Numbers count as categories here."""
    count = analysis.clusters.tree.n_leaves
    return analysis.cached(_crosstab, analysis.column(name), kept_leaves(analysis), count)


def _crosstab(column: Column, leaves: Labels, count: int) -> Crosstab:
    if column.kind == "vector" or column.series.drop_nulls().n_unique() > _MOST_VALUES:
        raise VolvizError(
            f'"{column.name}" has over {_MOST_VALUES:,} distinct values, which is too many to '
            "count the clusters by. Choose a category."
        )
    counts = level_counts(column := as_category(column), leaves, count)
    used = np.flatnonzero(counts.any(axis=0))
    values = (*column.levels, MISSING)
    return Crosstab(
        column=column.name,
        values=tuple(values[code] for code in used),
        counts=counts[:, used],
        has_missing=bool(counts[:, -1].any()),
        adjusted_rand=adjusted_rand(counts[:, :-1]) if counts[:, :-1].any() else np.nan,
    )


def as_category(column: Column) -> Column:
    if column.kind in ("category", "text"):
        return column
    series = column.series.fill_nan(None) if column.series.dtype.is_float() else column.series
    if series.dtype.is_float() and ((series % 1 == 0) & (series.abs() < 2**53)).all():
        series = series.cast(pl.Int64)
    return Column(series, "category")
