"""Putting the columns of a second table beside those of the first."""

from collections.abc import Callable

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.table.blocks import Block
from volviz.table.columns import Column, Element, Vector, take_columns
from volviz.table.formats.raw import check_width, unique_names
from volviz.table.model import Note, Table
from volviz.table.notes import listed

ROW_BY_ROW = "rows"

_MOST_CANDIDATES = 30
_TRIED_ROWS = 2_000


def join(table: Table, other: Table, key: str | None, headless: Callable[[], Table]) -> Table:
    """Return every row of `table`, with the cells of the row of `other` that goes with it.

    Parameters
    ----------
    key : a column of both, ``LEFT=RIGHT``, or ``rows``. By default, the pair that matches best.
    headless : reads `other` again, with its first line as a row
    """
    is_by_row = key is not None and key.lower() == ROW_BY_ROW and table.find(key) is None
    pair = None if is_by_row else _stated(table, other, key) if key else _guessed(table, other)
    if pair is None:
        if len(other) == len(table) - 1 and len(whole := headless()) == len(table):
            other = _named_after_file(whole)
        if len(other) != len(table):
            raise VolvizError(
                f"{other.name} has {counted(len(other), 'row')} and {table.name} has "
                f"{len(table):,}, so they cannot be joined row by row"
                + ("." if is_by_row else ", and no column matches. Name one with --join-key.")
            )
        added, text = list(other.columns), f"Joined {other.name} row by row."
    else:
        picks, text = _matches(*pair, table, other)
        added = take_columns((c for c in other.columns if c is not pair[1]), picks)
    check_width(len(table.columns) + len(added), table.name)
    names, notes = unique_names(column.name for column in (*table.columns, *added))
    added = _renamed(added, names[len(table.columns) :])
    theirs = [
        note for note in other.notes if note.option not in ("transpose", "pivot", "header_row")
    ]
    notes = [
        *table.notes,
        Note(text, "join_key"),
        *(Note(f"In {other.name}: {note.text}") for note in theirs),
        *notes,
    ]
    return Table(table.name, [*table.columns, *added], notes, table.origin)


def _stated(table: Table, other: Table, key: str) -> tuple[Column, Column]:
    left, _, right = (key, "", key) if table.find(key) or "=" not in key else key.partition("=")
    return table.column(left), other.column(right)


def _guessed(table: Table, other: Table) -> tuple[Column, Column] | None:
    """Return the pair of columns in which most of the first's cells name one row of the second."""
    lefts = {column: _keys(column, _TRIED_ROWS).drop_nulls() for column in _candidates(table)}
    scores, repeating = {}, None
    for right in _candidates(other):
        keys = _keys(right).drop_nulls()
        is_unique = keys.n_unique() == len(keys)
        for left, cells in lefts.items():
            is_namesake = table.find(right.name) is left
            # Small whole numbers match by chance, so they count only under one name.
            if not is_namesake and (not is_unique or "number" in (left.kind, right.kind)):
                continue
            share = cells.is_in(keys.implode()).sum() / max(len(cells), 1)
            if is_unique and share > (0 if is_namesake else 0.5):
                scores[left, right] = (share + is_namesake, len(keys))
            elif share:
                repeating = repeating or (left, right)
    if not scores:  # Repeated keys get their own message, unless row by row will do.
        return None if len(table) - len(other) in (0, 1) else repeating
    return max(scores, key=scores.__getitem__)


def _candidates(table: Table) -> list[Column]:
    plain = (c for c in table.columns[:1_000] if not isinstance(c, Element | Vector))
    return [c for c in plain if not c.series.dtype.is_float() or (c.series % 1 == 0).all()][
        :_MOST_CANDIDATES
    ]


def _keys(column: Column, most: int | None = None) -> pl.Series:
    series = column.series[:most]
    texts = series.cast(pl.String)
    return texts.str.strip_suffix(".0") if series.dtype.is_float() else texts.str.strip_chars()


def _matches(left: Column, right: Column, table: Table, other: Table) -> tuple[pl.Series, str]:
    """Return the row of `other` for each row of `table`, or null, and a sentence on the match."""
    wanted, keys = _keys(left), _keys(right)
    if (left.kind == "number") != (right.kind == "number"):  # One side has lost its zeros.
        wanted, keys = (cells.str.replace("^0+([0-9]+)$", "$1") for cells in (wanted, keys))
    rows = np.flatnonzero(keys.is_not_null().to_numpy())
    keys = keys.drop_nulls()
    if len(repeated := keys.filter(keys.is_duplicated())):
        examples = listed(repeated.unique(maintain_order=True), 3)
        raise VolvizError(
            f'"{right.name}" in {other.name} repeats {examples}, '
            "so it does not say which row to join. Choose another --join-key."
        )
    picks = wanted.replace_strict(keys, rows, default=None, return_dtype=pl.Int64)
    if not picks.count():
        raise VolvizError(f'No "{left.name}" of {table.name} is a "{right.name}" of {other.name}.')
    on = f'"{left.name}"' + (f' = "{right.name}"' if left.name != right.name else "")
    text = f"Joined {other.name} on {on}."
    if lost := picks.null_count():
        text += f" It has nothing for {counted(lost, 'row')}."
    return picks, text


def _named_after_file(table: Table) -> Table:
    if len(table.columns) > 1:
        return table
    return Table(
        table.name, _renamed(list(table.columns), [table.name.partition(".")[0] or "label"])
    )


def _renamed(columns: list[Column], names: list[str]) -> list[Column]:
    """Return `columns` under `names`, marked as joined."""
    spelled: dict[Block, list[str]] = {}
    for column, name in zip(columns, names, strict=True):
        if isinstance(column, Element):
            spelled.setdefault(column.block, list(column.block.names))[column.index] = name
    blocks = {
        old: Block(old.name, old.values, new, is_vector=False) for old, new in spelled.items()
    }
    renamed: list[Column] = []
    for column, name in zip(columns, names, strict=True):
        if isinstance(column, Element):
            renamed.append(Element(blocks[column.block], column.index))
        else:
            renamed.append(column.renamed(name))
            renamed[-1].role = column.role or "joined"
    return renamed
