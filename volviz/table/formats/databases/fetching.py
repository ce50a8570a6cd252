"""What the readers of databases share: choosing a table, and collecting its rows within limits."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.formats.arrays import array_series, from_columns
from volviz.table.formats.raw import RawTable, check_size, part_notes, pick_part
from volviz.table.notes import Note
from volviz.table.options import Reading

BATCH_ROWS = 20_000


def quoted(*parts: str) -> str:
    """Return a name as SQL, whatever characters it holds."""
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def table_query(
    tables: dict[str, str], size: Callable[[str], int], reading: Reading, name: str
) -> tuple[str, list[Note]]:
    """Return the query for the table that the user names, or else for the largest.

    Parameters
    ----------
    tables : each table and view as SQL, under the name that a user would give
    size : the number of cells in one of them. A view has 0, so that none runs unless it is named.
    """
    if not tables:
        raise VolvizError(f"{name} holds no table.")
    if reading.sheet is not None:
        return f"SELECT * FROM {tables[pick_part(reading.sheet, list(tables), name, 'table')]}", []
    chosen = max(tables, key=size)
    return f"SELECT * FROM {tables[chosen]}", part_notes(chosen, list(tables), "table")


def collect(names: Sequence[str], batches: Iterable[Sequence[Any]], name: str) -> RawTable:
    """Return the table of some batches of rows."""
    columns: list[list[Any]] = [[] for _ in names]
    for batch in batches:
        report(f"Reading {name}")
        for cells, more in zip(columns, zip(*batch, strict=True), strict=False):
            cells += more
        check_size((len(columns[0]), len(names)), name)
    series = (_series(cells, name) for cells in columns)
    return from_columns(list(zip(names, series, strict=True)), name)


def failure(name: str, reason: str) -> VolvizError:
    """Return the error for a query that the database refused."""
    return VolvizError(f"The query on {name} failed: {reason.splitlines()[0].rstrip('.!')}.")


def only_reading(name: str) -> VolvizError:
    return VolvizError(f"volviz only reads {name}, so the query must be one SELECT statement.")


def _series(cells: list[Any], name: str) -> pl.Series:
    # An exact number may be NaN or infinite, which Polars' decimals cannot hold.
    exact = [None if hasattr(c, "is_finite") and not c.is_finite() else c for c in cells]
    return array_series(np.fromiter(exact, object, len(cells)), name)
