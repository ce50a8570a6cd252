"""Notes on what was lost in reading a column, and on what looks wrong but was left alone."""

from collections.abc import Sequence

import polars as pl

from volviz.base.errors import counted
from volviz.base.progress import counting
from volviz.table.column_names import names_date
from volviz.table.model import Column
from volviz.table.notes import ColumnNotes, Note, listed, name_key
from volviz.table.parsing.dates import find_count
from volviz.table.parsing.limits import RULES, LimitFormat
from volviz.table.parsing.parsers import Parser
from volviz.table.parsing.vectors import VectorFormat


def review_columns(
    raw: pl.DataFrame, parsers: Sequence[Parser], columns: Sequence[Column]
) -> list[Note]:
    """Compare `columns` with the cells that they were parsed from."""
    column_notes = ColumnNotes()
    spelled: dict[str, pl.Series] = {}
    unreadable: dict[str, pl.Series] = {}
    for series, parser, column in zip(
        raw, parsers, counting("Checking the columns", columns), strict=True
    ):
        name = column.name
        is_scalar_text = series.dtype == pl.String and column.kind != "vector"
        if is_scalar_text and column.missing > series.null_count():
            gone = column.series.is_null()
            if column.censored is not None:
                gone &= column.censored == 0
            if column.series.dtype.is_float():
                gone |= column.series.is_nan()
            lost = series.filter(gone).str.strip_chars()
            lost = lost.filter(lost != "")
            expected = parser.is_missing(lost)
            if expected.any():
                spelled[name] = lost.filter(expected)
            if not expected.all() and not _were_asked_for(lost.filter(~expected), parser):
                unreadable[name] = lost.filter(~expected)
        if column.kind == "number":
            _review_numbers(column, column_notes)
        elif column.kind == "category":
            _review_labels(column, column_notes)

    notes = []
    if spelled:
        count, spellings = _tally(spelled, 5)
        text = f"Read {spellings} as missing: {count} in {listed(spelled)}."
        notes.append(Note(text, "not_missing"))
    for kind in ("number", "date"):
        kinds = {column.name for column in columns if column.kind == kind}
        if some := {name: cells for name, cells in unreadable.items() if name in kinds}:
            count, examples = _tally(some, 4)
            text = f"Read {count} of {listed(some)} as missing, because {examples} is no {kind}."
            notes.append(Note(text, "column_kinds"))
    return [*notes, *_review_limits(parsers, columns), *column_notes.notes()]


def _tally(cells: dict[str, pl.Series], most: int) -> tuple[str, str]:
    """Return how many cells there are in all, and their first few spellings."""
    every = pl.concat(list(cells.values()))
    return counted(len(every), "cell"), listed(every.unique(maintain_order=True), most)


def _review_limits(parsers: Sequence[Parser], columns: Sequence[Column]) -> list[Note]:
    rule = next((p.format.rule for p in parsers if isinstance(p.format, LimitFormat)), None)
    limited = {c.name: c.censored for c in columns if c.censored is not None}
    if rule is None:
        return []
    below, above = (sum(int((s == side).sum()) for s in limited.values()) for side in (-1, 1))
    rules = [f"{counted(below, 'cell')} below a detection limit as {RULES[rule]}"] * bool(below)
    rules += [f"{counted(above, 'cell')} above a limit as that limit"] * bool(above)
    text = (
        f"Counted {', and '.join(rules)}, in {listed(limited)}. A limit that is not stated is "
        "the column's most extreme value."
    )
    return [Note(text, "below_limit", is_revision=True)]


def _were_asked_for(cells: pl.Series, parser: Parser) -> bool:
    """Say whether `cells` are readable, and so went missing as codes that the user named."""
    if parser.format is None or isinstance(parser.format, VectorFormat):
        return False
    return not parser.format.parse(cells).has_nulls()


def _review_numbers(column: Column, column_notes: ColumnNotes) -> None:
    series = column.series
    if column.missing > series.null_count():
        if infinite := int(series.is_infinite().sum()):
            text = "Treated {#infinite value} in {names} as missing."
            column_notes.add(text, column.name, count=infinite)
        series = series.filter(series.is_finite())
    if names_date(column.name) and (count := find_count(series.drop_nulls().head(1_000))):
        text = f"Kept {{names}} as numbers, but they may be dates: {count.name}."
        column_notes.add(text, column.name, "column_kinds")


def _review_labels(column: Column, column_notes: ColumnNotes) -> None:
    seen: dict[str, str] = {}
    for level in column.levels:
        twin = seen.setdefault(name_key(level).rstrip("."), level)
        if twin != level and len(level) > 2:
            text = f"{{names}} has both {listed([twin, level])}, which count as different labels."
            column_notes.add(text, column.name)
            return
