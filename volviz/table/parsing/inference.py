"""Type inference: choosing the parser of each column.

`choose_parsers` looks at a frame, whole or a sample. Its parsers then read any chunk of the same
table in the same way.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.base.progress import report
from volviz.table.column_names import names_date, names_identifier
from volviz.table.model import Note
from volviz.table.notes import ColumnNotes, listed
from volviz.table.options import DateOrder, DecimalMark, Kind, Reading
from volviz.table.parsing.cells import MISSING_TEXT, MISSING_VALUE, VALUES, shape_of
from volviz.table.parsing.dates import (
    CENTURY_PIVOT,
    ORDER_NAMES,
    DateEvidence,
    DateFormat,
    examine_counts,
    examine_dates,
)
from volviz.table.parsing.limits import LimitFormat, sides, without_marks
from volviz.table.parsing.numbers import NumberEvidence, NumberFormat, examine_numbers
from volviz.table.parsing.parsers import Parser, trimmed
from volviz.table.parsing.times import TimeFormat, are_times
from volviz.table.parsing.vectors import VectorFormat, examine_vectors

Evidence = NumberEvidence | DateEvidence | TimeFormat | VectorFormat

_MAX_CATEGORIES = 1_000
_DECIMAL_COMMA = "Read {names} with a decimal comma, as in 1.234,5."


def choose_parsers(
    frame: pl.DataFrame,
    reading: Reading,
    kinds: Mapping[str, Kind],
    likely_decimal: DecimalMark | None = None,
    comma_columns: tuple[str, ...] = (),
) -> tuple[list[Parser], list[Note]]:
    """Return a parser for each column, and a note for each guess.

    Parameters
    ----------
    kinds : the kinds that the user or the file states, by exact name
    likely_decimal : what the format suggests, for when the cells do not tell
    comma_columns : those that were read with a decimal comma in splitting the file
    """
    evidence: list[Evidence | None] = []
    column_notes = ColumnNotes()
    for index, series in enumerate(frame):
        if index % max(1, frame.width // 100) == 0:
            report("Reading the columns", index / frame.width)
        evidence.append(_examine(series, kinds.get(series.name), reading, column_notes))

    # A column that cannot tell its own conventions follows those of the other columns.
    marks = {found.decimal for found in evidence if isinstance(found, NumberEvidence)} - {None}
    for name in comma_columns:
        marks.add("comma")
        column_notes.add(_DECIMAL_COMMA, name, "decimal")
    dates = [found for found in evidence if isinstance(found, DateEvidence) and found.example]
    orders = {found.orders[0] for found in dates if len(found.orders) == 1}
    mark = marks.pop() if len(marks) == 1 else None
    if not marks and mark is None and likely_decimal == "point":
        mark = "point"
    order = orders.pop() if len(orders) == 1 else None
    continental = (mark or likely_decimal) == "comma"

    parsers = []
    for series, found in zip(frame, evidence, strict=True):
        name = series.name
        common = (MISSING_VALUE, reading.missing_values, reading.not_missing)
        if isinstance(found, NumberEvidence):
            numbers = _number_format(name, found, reading, mark, continental, column_notes)
            unit = found.units[0] if len(found.units) == 1 else None
            refused = {"comma": found.points, "point": found.commas}.get(reading.decimal or "")
            has_more = bool(found.unreadable or found.units or found.flag or refused)
            parser = Parser("number", numbers, unit, *common, keeps_remainder=has_more)
            if found.has_limits:
                limits = LimitFormat.fit(trimmed(series), numbers, reading.below_limit)
                parser = replace(parser, format=limits, keeps_text=True)
            parsers.append(parser)
        elif isinstance(found, DateEvidence):
            days = _date_format(name, found, reading, order, continental, column_notes)
            parser = Parser("date", days, None, *common, bool(found.unreadable))
            parsers.append(replace(parser, keeps_text=found.shifted))  # A column has one zone.
        elif isinstance(found, TimeFormat):
            parsers.append(Parser("date", found, None, *common, keeps_text=True))
        elif isinstance(found, VectorFormat):
            parsers.append(Parser("vector", found))
        else:
            parsers.append(_plain_parser(series, kinds.get(name), reading, column_notes))
    return parsers, column_notes.notes()


def _examine(
    series: pl.Series, kind: Kind | None, reading: Reading, column_notes: ColumnNotes
) -> Evidence | None:
    """Return how a column's cells spell their values, or None if they need no parsing."""
    name = series.name
    if kind in (None, "vector") and (vectors := _vector_format(series, kind, column_notes)):
        return vectors
    if kind in ("category", "text") or series.dtype.is_nested() or not _needs_parsing(series, kind):
        return None
    probe = Parser("number", None, None, MISSING_VALUE, reading.missing_values, reading.not_missing)
    sample = trimmed(series.drop_nulls().gather_every(max(1, series.count() // 100)))
    sample = sample.filter(~probe.is_missing(sample))
    if not kind and sum(shape_of(cell) in VALUES for cell in sample) < 0.3 * len(sample):
        return None
    cells = trimmed(series).drop_nulls()
    missing = probe.is_missing(cells)
    spellings, cells = cells.filter(missing), cells.filter(~missing)
    if cells.is_empty():
        # With no number beside them, "x" and "none" are labels.
        labels = (spellings.str.contains("[A-Za-z]") & ~spellings.str.contains(MISSING_TEXT)).any()
        return None if labels and not kind else NumberEvidence(0)

    found: NumberEvidence | DateEvidence = examine_numbers(cells)
    if found.readable < len(cells) and kind != "date" and (limited := _with_limits(cells, kind)):
        return limited
    is_ratio = not kind and not found.readable and cells.str.starts_with("1:").all()
    if not found.readable and kind != "number" and not is_ratio and are_times(cells):
        return TimeFormat()
    if kind == "date" or (not kind and (found.readable < len(cells) or names_date(name))):
        dates = examine_counts(cells) if kind else None
        dates = dates or examine_dates(cells, reading.date_order)
        found = dates if kind == "date" or dates.readable >= max(found.readable, 1) else found
    noun = "numbers" if isinstance(found, NumberEvidence) else "dates"
    if kind and not found.readable:
        raise VolvizError(f'"{name}" cannot be read as {noun}: its first cell is "{cells[0]:.40}".')
    if not kind and (reason := _why_text(found, cells)):
        if found.readable >= len(cells) / 2:
            column_notes.add(f"Kept {{names}} as text: {reason}.", name, "column_kinds")
        return None
    return replace(found, unreadable=len(cells) - found.readable)


def _vector_format(
    series: pl.Series, kind: Kind | None, column_notes: ColumnNotes
) -> VectorFormat | None:
    name, is_text = series.name, series.dtype == pl.String
    if (found := examine_vectors(series, is_stated=bool(kind))) is None:
        if kind:
            raise VolvizError(f'"{name}" cannot be read as vectors, such as [0.1, 0.2].')
        if is_text and series.head(20).str.contains(r"^\[[-+\d.e,\s]+\.\.\.[-+\d.e,\s]+\]$").any():
            text = (
                'Kept {names} as text: its vectors were saved with "..." for most of their numbers.'
            )
            column_notes.add(text, name)
        return None
    vectors, misfits = found
    if is_text:
        column_notes.add("Read the text in {names} as vectors.", name, "column_kinds", revises=True)
    elif series.dtype == pl.List and (series.list.len() == 0).any():
        column_notes.add("Read the empty vectors in {names} as missing.", name, revises=True)
    if misfits:
        text = "Read vectors of an unusual length in {names} as missing."
        column_notes.add(text, name, "column_kinds", revises=True)
    return vectors


def _with_limits(cells: pl.Series, kind: Kind | None) -> NumberEvidence | None:
    """Return the evidence of a column of numbers in which some cells are like "<0.5"."""
    side = sides(cells)
    measured = cells.filter(side == 0)
    # Without a measured number, "<30" and ">30" are classes.
    if len(measured) == len(cells) or (measured.is_empty() and (side > 0).any() and not kind):
        return None
    if not kind and len(measured):
        own = examine_numbers(measured)
        if not own.readable or _why_text(replace(own, code=None), measured):
            return None
    stated = without_marks(cells).drop_nulls()
    found = examine_numbers(stated)
    return replace(found, whole=False, has_limits=True, unreadable=len(stated) - found.readable)


def _needs_parsing(series: pl.Series, kind: Kind | None) -> bool:
    if series.dtype.is_numeric() or series.dtype == pl.Boolean:
        return kind == "date"
    return (
        kind == "number" if series.dtype.is_temporal() else bool(kind) or series.dtype == pl.String
    )


def _why_text(found: NumberEvidence | DateEvidence, cells: pl.Series) -> str | None:
    if isinstance(found, NumberEvidence) and found.code:
        return f"cells such as {found.code} look like codes"
    if isinstance(found, NumberEvidence) and len(found.units) > 1:
        return f"the numbers are in different units, {listed(found.units)}"
    unreadable = len(cells) - found.readable
    if unreadable and names_identifier(cells.name):
        return "the cells look like codes"
    if unreadable <= len(cells) / 10 or (unreadable == 1 and found.readable >= 3):
        return None
    if isinstance(found, NumberEvidence) and found.readable >= len(cells) / 2:
        # One or two words among many different numbers, such as "<0.1" or "trace".
        others = cells.filter(NumberFormat().parse(cells).is_null()).n_unique()
        if others <= 2 and cells.n_unique() >= 12:
            return None
    noun = "numbers" if isinstance(found, NumberEvidence) else "dates"
    return f"only {found.readable:,} of {counted(len(cells), 'cell')} are {noun}"


def _number_format(
    name: str,
    found: NumberEvidence,
    reading: Reading,
    file_mark: DecimalMark | None,
    continental: bool,
    column_notes: ColumnNotes,
) -> NumberFormat:
    if len(found.units) == 1:
        unit = "percentage points" if found.units[0] == "%" else found.units[0]
        column_notes.add(f"Read {{names}} as numbers, in {unit}.", name, "column_kinds")
    if found.flag:
        text = "Read the numbers in {names} without the flags that follow some of them."
        column_notes.add(text, name, "column_kinds")
    if found.bracketed:
        column_notes.add("Read numbers in brackets as negative in {names}.", name, "column_kinds")
    if reading.decimal:
        return NumberFormat(reading.decimal, found.whole, either_mark=False)

    mark = found.decimal or file_mark
    doubtful = found.either_way
    if mark is None and doubtful:
        mark = "comma" if continental and "," in doubtful else "point"
        symbol = "," if "," in doubtful else "."
        role = "the decimal mark" if (symbol == ",") == (mark == "comma") else "grouping thousands"
        text = (
            f'Numbers such as 1{symbol}234 in {{names}} are ambiguous. Read "{symbol}" as {role}.'
        )
        column_notes.add(text, name, "decimal")
    elif found.points and found.commas:
        column_notes.add("Read both decimal points and decimal commas in {names}.", name, "decimal")
    elif mark == "comma" and (found.commas or doubtful):
        column_notes.add(_DECIMAL_COMMA, name, "decimal")
    elif doubtful and "," in doubtful:
        column_notes.add('Read "," as grouping thousands in {names}.', name, "decimal")
    return NumberFormat(mark or "point", found.whole)


def _date_format(
    name: str,
    found: DateEvidence,
    reading: Reading,
    file_order: DateOrder | None,
    continental: bool,
    column_notes: ColumnNotes,
) -> DateFormat:
    order = found.orders[0]
    if len(found.orders) > 1 and file_order is not None and file_order in found.orders:
        order = file_order
    elif len(found.orders) > 1:
        order = "dmy" if continental else order
    if len(found.orders) > 1 and order != file_order:
        text = f"Dates such as {found.example} in {{names}} are ambiguous."
        column_notes.add(f"{text} Read them as {ORDER_NAMES[order]}.", name, "date_order")
    elif found.example and not reading.date_order:
        column_notes.add(
            f"Read the dates in {{names}} as {ORDER_NAMES[order]}.", name, "date_order"
        )
    if found.pattern == "%Y%m%d":
        column_notes.add("Read the digits in {names} as dates.", name, "column_kinds")
    if found.count:
        column_notes.add(f"Read {{names}} as {found.count.name}.", name, "column_kinds")
    if found.short_years:
        span = f"{1900 + CENTURY_PIVOT} to {1999 + CENTURY_PIVOT}"
        column_notes.add(f"Read the two-digit years in {{names}} as {span}.", name, "column_kinds")
    if found.shifted:
        column_notes.add("Converted the times in {names} to UTC.", name, "column_kinds")
    return DateFormat(order, found.timed, found.zoned, found.pattern, found.count)


def _plain_parser(
    series: pl.Series, kind: Kind | None, reading: Reading, column_notes: ColumnNotes
) -> Parser:
    """Return the parser of a column that is typed already, or holds labels."""
    not_missing = reading.not_missing
    if series.dtype == pl.String and "NA" not in reading.missing_values and _has_na_code(series):
        not_missing += ("NA",)
        column_notes.add(
            'Kept "NA" as a code like the others in {names}.', series.name, "missing_values"
        )
    if kind is None and series.dtype.is_nested():
        kind = "text"
    elif kind is None and series.dtype.is_numeric():
        kind = "number"
    elif kind is None and series.dtype.is_temporal():
        kind = "date"
    elif kind is None:
        distinct = series.drop_nulls().n_unique()
        repeats = distinct <= series.count() / 2 or distinct < min(series.count(), 12)
        few = distinct <= _MAX_CATEGORIES and (repeats or series.dtype != pl.String)
        kind = "category" if few else "text"
    return Parser(kind, missing_values=reading.missing_values, not_missing=not_missing)


def _has_na_code(series: pl.Series) -> bool:
    """Say whether NA is one of many two-letter codes, as for Namibia or North America."""
    if not (series == "NA").any():
        return False
    distinct = set(series.drop_nulls().unique().head(300)) - {""}
    if not all(re.fullmatch("[A-Z]{2}", cell) for cell in distinct):
        return False
    return "EU" in distinct or len(distinct & {"ZA", "GB", "FR", "JP", "BR", "US", "CN"}) >= 2
