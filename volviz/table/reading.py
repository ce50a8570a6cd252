"""Reading a file, a database, a frame or an array into a `Table`, in the shape that is wanted."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from volviz.base.errors import VolvizError, did_you_mean
from volviz.base.progress import report, waiting
from volviz.table.assembly import parse_table
from volviz.table.formats.arrays import read_object
from volviz.table.formats.columnar import is_parquet_folder
from volviz.table.formats.databases.postgres import database_name, read_postgres
from volviz.table.formats.flattening import flatten
from volviz.table.formats.raw import RawTable
from volviz.table.formats.readers import read_file
from volviz.table.formats.science.anndata import from_anndata, is_anndata
from volviz.table.formats.science.matrix_market import tenx_files
from volviz.table.model import Table
from volviz.table.notes import name_key
from volviz.table.options import Reading
from volviz.table.reshaping.joining import join
from volviz.table.reshaping.pivoting import pivot, suggest_pivoting
from volviz.table.reshaping.stacking import stack, tables_in
from volviz.table.reshaping.transposing import suggest_transposing, transpose

_GUESS_EVERYTHING = Reading()


def read_table(source: Any, reading: Reading = _GUESS_EVERYTHING) -> Table:
    """Read a path, a frame or an array; or, if `source` is None, the database of `reading`.

    Files are first stacked, then transposed, pivoted and joined. A `Table` is only reshaped.
    """
    if isinstance(source, Table):
        return _reshaped(source, reading) if reading.reshapes else source
    raw, name = _read_source(source, reading)
    # With a join, a column that is given a kind may be the other file's.
    table = _parsed(raw, _for_columns(reading, raw) if reading.join else reading, name)
    return _reshaped(table, reading)


def _read_source(source: Any, reading: Reading) -> tuple[RawTable, str]:
    if source is None and reading.database is not None:
        name = database_name(reading.database)
        return waiting(f"Reading {name}", partial(read_postgres, reading.database, reading)), name
    if not isinstance(source, str | os.PathLike):
        if reading.more_files or reading.query:
            raise VolvizError("more_files and query go with a file, not with a frame or an array.")
        is_cells = is_anndata(source)
        return from_anndata(source, reading, "data") if is_cells else read_object(
            source, "data"
        ), "data"
    first = _expanded(source)
    paths = [file for path in (first, *map(_expanded, reading.more_files)) for file in _files(path)]
    if paths == [first]:
        return _read_path(first, reading), _name(first)
    tables = []
    for index, path in enumerate(paths):
        report(f"Reading {path.name}", index / len(paths))
        tables.append(_read_path(path, reading))
    more = f" and {len(reading.more_files):,} more" if reading.more_files else ""
    return stack(tables, paths), _name(first) + more


def _reshaped(table: Table, reading: Reading) -> Table:
    if reading.transpose:
        table = transpose(table)
    if reading.pivot:
        table = pivot(table, reading.pivot)
    if not (reading.transpose or reading.pivot) and (
        hints := suggest_transposing(table) or suggest_pivoting(table)
    ):
        table = Table(table.name, table.columns, [*table.notes, *hints], table.origin)
    if (path := reading.join) is None:
        return table

    def other(header_row: int | None = None) -> Table:
        shared = ("missing_values", "not_missing", "below_limit", "column_kinds")
        own = Reading(header_row=header_row, **{key: getattr(reading, key) for key in shared})
        raw, name = _read_source(path, own)
        return _parsed(raw, _for_columns(own, raw), name)

    table = join(table, other(), reading.join_key, lambda: other(header_row=0))
    for name in reading.column_kinds:
        table.column(name)  # It must be in one of the two.
    return table


def _parsed(raw: RawTable, reading: Reading, name: str) -> Table:
    if not raw.height or not (raw.frame.width or raw.blocks):
        raise VolvizError(f"{name} has no rows of data.")
    return parse_table(flatten(raw, name), reading, name)[0]


def _for_columns(reading: Reading, raw: RawTable) -> Reading:
    own = set(map(name_key, raw.frame.columns))
    kinds = {name: kind for name, kind in reading.column_kinds.items() if name_key(name) in own}
    return reading.model_copy(update={"column_kinds": kinds})


def _expanded(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~$book.xlsx")


def _name(path: Path) -> str:
    return path.name or str(path)


def _files(path: Path) -> list[Path]:
    """Return the tables in a folder, unless the folder is one table."""
    try:
        is_many = path.is_dir() and not is_parquet_folder(path) and not tenx_files(path)
        return tables_in(path) if is_many else [path]
    except OSError as error:
        raise VolvizError(f"Cannot read {path}: {error.strerror or error}.") from error


def _read_path(path: Path, reading: Reading) -> RawTable:
    name = _name(path)
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise VolvizError(f"There is no file {path}.{did_you_mean(name, beside)}")
        if path.is_fifo():  # A pipe can be read only once.
            return read_file(path.read_bytes(), reading, name)
        if not (path.is_file() or path.is_dir()):
            raise VolvizError(f"Cannot read {path}: it is not an ordinary file.")
        return waiting(f"Reading {name}", partial(read_file, path, reading, name))
    except OSError as error:
        raise VolvizError(f"Cannot read {path}: {error.strerror or error}.") from error
