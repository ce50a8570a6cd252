"""Statistics of columns that can be taken chunk by chunk, and merged."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.table.model import Column, Table

Summaries = NDArray[np.float64]
"""(5, columns): the counts of missing and of present cells, the mean, the least and the most."""


def summarize(table: Table) -> Summaries:
    return np.array([_summary(column) for column in table.columns]).T


def merged(parts: Iterable[Summaries]) -> Summaries:
    return reduce(_merge, parts)


def describe_columns(table: Table, summaries: Summaries) -> list[dict[str, Any]]:
    """Return the columns' entries in `Table.describe`."""
    entries = []
    for column, (missing, present, *figures) in zip(
        table.columns, summaries.T.tolist(), strict=True
    ):
        if not present or column.kind not in ("number", "date"):
            figures = [None] * 3
        elif column.kind == "date":
            moments = (pl.Series(figures) * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us"))
            figures = moments.cast(column.series.dtype).dt.to_string("iso:strict").to_list()
        named = dict(zip(("mean", "min", "max"), figures, strict=True))
        entries.append({"name": column.name, "kind": column.kind, "missing": int(missing), **named})
    return entries


def _summary(column: Column) -> tuple[float, ...]:
    present = len(column.series) - column.missing
    if not present or column.kind not in ("number", "date"):
        return column.missing, present, 0.0, np.inf, -np.inf
    values = column.numbers()
    values = values[~np.isnan(values)] if column.missing else values
    # Dividing first keeps a sum of huge values finite.
    return column.missing, present, (values / present).sum(), values.min(), values.max()


def _merge(first: Summaries, second: Summaries) -> Summaries:
    missing, present = first[:2] + second[:2]
    share = second[1] / np.maximum(present, 1)
    mean = first[2] * (1 - share) + second[2] * share
    return np.array(
        [missing, present, mean, np.minimum(first[3], second[3]), np.maximum(first[4], second[4])]
    )
