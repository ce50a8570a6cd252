"""Reading a file, a frame or an array into a `Table`."""

import os
from pathlib import Path
from typing import Any

from volviz.base.errors import VolvizError, did_you_mean
from volviz.table.formats.arrays import read_object
from volviz.table.formats.flattening import flatten
from volviz.table.formats.raw import RawTable
from volviz.table.formats.readers import read_file
from volviz.table.model import Table
from volviz.table.notes import match_name
from volviz.table.options import Reading
from volviz.table.parsing.inference import choose_parsers
from volviz.table.parsing.parsers import Parser
from volviz.table.parsing.review import review_columns

_GUESS_EVERYTHING = Reading()


def read_table(source: Any, reading: Reading = _GUESS_EVERYTHING) -> Table:
    """Read a path, a pandas or Polars frame, or an array. A `Table` is returned as it is."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own fails on "~$book.xlsx")
        name = path.name or str(path)
        raw = _read_path(path, reading, name)
    else:
        name = "data"
        raw = read_object(source, name)
    if raw.frame.is_empty():
        raise VolvizError(f"{name} has no rows of data.")
    return parse_table(flatten(raw, name), reading, name)[0]


def _read_path(path: Path, reading: Reading, name: str) -> RawTable:
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise VolvizError(f"There is no file {path}.{did_you_mean(name, beside)}")
        if path.is_fifo():  # A pipe can be read only once.
            return read_file(path.read_bytes(), reading, name)
        if not (path.is_file() or path.is_dir()):
            raise VolvizError(f"Cannot read {path}: it is not an ordinary file.")
        return read_file(path, reading, name)
    except OSError as error:
        raise VolvizError(f"Cannot read {path}: {error.strerror or error}.") from error


def parse_table(raw: RawTable, reading: Reading, name: str) -> tuple[Table, list[Parser]]:
    """Return the table, and the parsers that would read more of its rows in the same way."""
    known = raw.frame.columns
    stated = {
        match_name(column, known, name): kind for column, kind in reading.column_kinds.items()
    }
    parsers, notes = choose_parsers(
        raw.frame, reading, raw.kinds | stated, raw.likely_decimal, raw.comma_columns
    )
    columns = [parser.apply(series) for parser, series in zip(parsers, raw.frame, strict=True)]
    for column in columns:
        column.unit = raw.units.get(column.name, column.unit)
    notes = raw.notes + notes + review_columns(raw.frame, parsers, columns)
    return Table(name, columns, notes), parsers
