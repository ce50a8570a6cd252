"""Finding rows by a text or an id, and columns by their name."""

import re
from contextlib import suppress

import numpy as np
import polars as pl

from volviz.base.arrays import Mask
from volviz.table.column_names import names_field_identifier, names_identifier, names_serial
from volviz.table.columns import Column, Element
from volviz.table.model import Table

# Chinese has no spaces between its words.
_EDGE = r"[\W\p{Han}]"
_PATTERNS = {"part": "(?i)TEXT", "words": f"(?i)(^|{_EDGE})TEXT($|{_EDGE})", "cell": "(?i)^TEXT$"}


def searched_columns(table: Table) -> tuple[str, ...]:
    """Return the names of the texts, the categories, and the numbers that are ids."""
    return tuple(
        column.name
        for column in table.columns
        if column.kind in ("text", "category") or _holds_ids(column)
    )


def rows_containing(text: str, names: tuple[str, ...], extent: str, table: Table) -> Mask:
    """Return the rows with `text` in one of the columns, in any case. A number must equal it.

    Parameters
    ----------
    extent : what the text must be of a cell: any "part", whole "words", or the whole "cell"
    """
    mask, pattern = np.zeros(len(table), bool), _PATTERNS[extent].replace("TEXT", _escaped(text))
    for column in map(table.column, names):
        if column.kind == "number":
            found = _equal(column, text)
        else:
            found = column.series.cast(pl.String).str.contains(pattern)
        mask |= found.fill_null(False).to_numpy()
    return mask


def columns_named(table: Table, text: str) -> list[Column]:
    """Return the columns with `text` in their name: an equal one, those it starts, the others."""
    key = text.casefold()
    found = [column for column in table.columns if key in column.name.casefold()]
    return sorted(found, key=lambda c: (not c.name.casefold().startswith(key), len(c.name)))


def _holds_ids(column: Column) -> bool:
    if column.kind != "number" or isinstance(column, Element):
        return False
    name = column.name
    if names_identifier(name) or names_field_identifier(name) or names_serial(name):
        return True
    series = column.series
    if not series.dtype.is_integer() or series.head(200).n_unique() < min(len(series), 200):
        return False
    return series.n_unique() == len(series)


def _equal(column: Column, text: str) -> pl.Series:
    # As text, an id of 19 digits keeps them all.
    cells = column.series if column.original is None else column.original
    if cells.dtype.is_float():
        with suppress(ValueError):
            return cells == float(text)
    return cells.cast(pl.String) == text


def _escaped(text: str) -> str:
    """Escape for Polars, whose patterns differ from Python's. Any spaces match any others."""
    words = (re.sub(r"[\\.+*?()|\[\]{}^$#&~-]", r"\\\g<0>", word) for word in text.split())
    return re.sub("['’]", "['’]", r"\s+".join(words))
