"""Notes on what was lost in reading a column, and on what looks wrong but was left alone."""

import re
from collections.abc import Sequence

import polars as pl

from volviz.base.errors import counted
from volviz.table.column_names import names_date
from volviz.table.model import Column
from volviz.table.notes import ColumnNotes, Note, listed, name_key
from volviz.table.parsing.dates import find_count
from volviz.table.parsing.parsers import Parser

_NINES = re.compile(r"-9+(\.9+)?|9{3,}(\.9+)?|-999\.25|-32768|-?9\.9+\d*e\+\d+|-?1e\+(20|3\d)")


def review_columns(
    raw: pl.DataFrame, parsers: Sequence[Parser], columns: Sequence[Column]
) -> list[Note]:
    """Compare `columns` with the cells that they were parsed from."""
    column_notes = ColumnNotes()
    spelled: dict[str, pl.Series] = {}
    for series, parser, column in zip(raw, parsers, columns, strict=True):
        name = column.name
        if column.missing > series.null_count() and series.dtype == pl.String:
            gone = column.series.is_null()
            if column.series.dtype.is_float():
                gone |= column.series.is_nan()
            lost = series.filter(gone).str.strip_chars()
            lost = lost.filter(lost != "")
            expected = parser.is_missing(lost)
            if expected.any():
                spelled[name] = lost.filter(expected)
            if not expected.all() and not _were_asked_for(lost.filter(~expected), parser):
                odd = lost.filter(~expected)
                examples = listed(odd.unique(maintain_order=True), 4)
                text = f"Read {counted(len(odd), 'cell')} of {{names}} as missing, because"
                column_notes.add(f"{text} {examples} is no {column.kind}.", name, "column_kinds")
        if column.kind == "number":
            _review_numbers(column, column_notes)
        elif column.kind == "category":
            _review_labels(column, column_notes)

    if not spelled:
        return column_notes.notes()
    cells = pl.concat(list(spelled.values()))
    spellings = listed(cells.unique(maintain_order=True))
    text = f"Read {spellings} as missing: {counted(len(cells), 'cell')} in {listed(spelled)}."
    return [Note(text, "not_missing"), *column_notes.notes()]


def _were_asked_for(cells: pl.Series, parser: Parser) -> bool:
    """Say whether `cells` are readable, and so went missing as codes that the user named."""
    return parser.format is not None and not parser.format.parse(cells).has_nulls()


def _review_numbers(column: Column, column_notes: ColumnNotes) -> None:
    series = column.series
    if column.missing > series.null_count():
        if infinite := int(series.is_infinite().sum()):
            text = f"Treated {counted(infinite, 'infinite value')} in {{names}} as missing."
            column_notes.add(text, column.name)
        series = series.filter(series.is_finite())
    if names_date(column.name) and (count := find_count(series.drop_nulls().head(1_000))):
        text = f"Kept {{names}} as numbers, but they may be dates: {count.name}."
        column_notes.add(text, column.name, "column_kinds")
    if series.count() < 10:
        return
    for extreme in series.min(), series.max():
        assert isinstance(extreme, int | float)
        spelling = f"{extreme:.7g}"
        round_negative = extreme < 0 and extreme % 100 == 0
        if not (_NINES.fullmatch(spelling) or round_negative):
            continue
        rest = series.filter(series != extreme).cast(pl.Float64).to_numpy()
        if len(rest) < 5 or (round_negative and series.count() - len(rest) < 3):
            continue
        gap = abs(rest - extreme).min()
        if gap > (rest.max() - rest.min()) / 2 or extreme < 0 <= rest.min():
            text = (
                f"{spelling} in {{names}} looks like a code for missing, but was kept as a number."
            )
            column_notes.add(text, column.name, "missing_values")


def _review_labels(column: Column, column_notes: ColumnNotes) -> None:
    seen: dict[str, str] = {}
    for level in column.levels:
        twin = seen.setdefault(name_key(level).rstrip("."), level)
        if twin != level and len(level) > 2:
            text = f"{{names}} has both {listed([twin, level])}, which count as different labels."
            column_notes.add(text, column.name)
            return
