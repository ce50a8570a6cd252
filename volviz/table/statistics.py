"""Statistics of columns that can be taken chunk by chunk, and merged."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.table.model import Column, Table, describe_column, measured_values

Summaries = NDArray[np.float64]
"""(7, columns): the cells missing, measured, below and above a limit; mean, least, most."""


def summarize(table: Table) -> Summaries:
    return np.array([_summary(column) for column in table.columns]).T


def merged(parts: Iterable[Summaries]) -> Summaries:
    return reduce(_merge, parts)


def describe_columns(table: Table, summaries: Summaries) -> list[dict[str, Any]]:
    """Return the columns' entries in `Table.describe`."""
    entries = []
    for column, (missing, present, below, above, *figures) in zip(
        table.columns, summaries.T.tolist(), strict=True
    ):
        if not present or column.kind not in ("number", "date"):
            figures = [None] * 3
        elif column.series.dtype == pl.Time:
            figures = (pl.Series(figures) * 1e9).cast(pl.Int64).cast(pl.Time).cast(str).to_list()
        elif column.kind == "date":
            moments = (pl.Series(figures) * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us"))
            figures = moments.cast(column.series.dtype).dt.to_string("iso:strict").to_list()
        named = dict(zip(("mean", "min", "max"), figures, strict=True))
        entry = describe_column(column) | named | {"missing": int(missing)}
        limits = {"below_limit": int(below), "above_limit": int(above)}
        entries.append(entry if column.censored is None else entry | limits)
    return entries


def _summary(column: Column) -> tuple[float, ...]:
    sides = pl.Series([0]) if column.censored is None else column.censored
    limits = int((sides < 0).sum()), int((sides > 0).sum())
    values = measured_values(column) if column.kind in ("number", "date") else np.empty(0)
    if not (present := len(values)):
        return column.missing, 0, *limits, 0.0, np.inf, -np.inf
    # Dividing first keeps a sum of huge values finite.
    return column.missing, present, *limits, (values / present).sum(), values.min(), values.max()


def _merge(first: Summaries, second: Summaries) -> Summaries:
    counts = first[:4] + second[:4]
    share = second[1] / np.maximum(counts[1], 1)
    mean = first[4] * (1 - share) + second[4] * share
    return np.array(
        [*counts, mean, np.minimum(first[5], second[5]), np.maximum(first[6], second[6])]
    )
