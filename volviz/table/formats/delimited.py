"""Delimited and space-aligned text.

`sniff` reads the top of a file and returns a `TextLayout`, which can split any part of it. A large,
regular file goes through Polars. A small or irregular one goes through Python's reader, which is
slower but can say what is wrong and on which line.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import IO

import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.base.progress import report
from volviz.table.formats.body import finish_table
from volviz.table.formats.decoding import to_utf8
from volviz.table.formats.dialect import (
    NOTHING,
    SPACES,
    WIDE_SPACES,
    Dialect,
    guess_delimiter,
    named_delimiter,
    split_aligned,
    split_head,
)
from volviz.table.formats.header import COMMENT, HEAD_ROWS, Header, find_header
from volviz.table.formats.raw import RawTable, check_width
from volviz.table.options import DecimalMark, Reading
from volviz.table.parsing.cells import VALUES, shape_of
from volviz.table.parsing.numbers import examine_numbers
from volviz.table.wording import Note

SMALL_BYTES = 2**20
_HEAD_BYTES = 2**22
_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class TextLayout:
    """What the top of a text file says about all of it."""

    dialect: Dialect
    header: Header
    skip_lines: int
    sample: pl.DataFrame
    """The first rows of data, as text."""
    notes: list[Note]

    def scan(self, source: Path | bytes, schema: pl.Schema | None = None) -> pl.LazyFrame:
        """Return the rows below the header of a regular UTF-8 file, by default as text."""
        return pl.scan_csv(
            source,
            has_header=False,
            separator=self.dialect.delimiter,
            skip_lines=self.skip_lines,
            schema=schema or self.sample.schema,
            glob=False,
        )


def read_delimited(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read a text file, or the bytes of one."""
    if isinstance(source, Path) and source.stat().st_size > SMALL_BYTES and not reading.encoding:
        with source.open("rb") as file:
            head = b"".join(_head_lines(file, reading))
        if _is_plain_utf8(head):
            layout = sniff(to_utf8(head, None, name)[0], reading, name)
            if (body := _split_quickly(source, layout, reading)) is not None:
                return _finish(body, layout, reading, [])

    data = source.read_bytes() if isinstance(source, Path) else source
    data, notes = to_utf8(data, reading.encoding, name)
    layout = sniff(data, reading, name)
    body = None
    if len(data) > SMALL_BYTES:
        body = _split_quickly(_single_spaced(data, layout), layout, reading)
    if body is None:
        body, row_notes = _split_carefully(data, layout, reading, name)
        notes += row_notes
    return _finish(body, layout, reading, notes)


def sniff(data: bytes, reading: Reading, name: str) -> TextLayout:
    """Find the delimiter and the header in the first lines of UTF-8 text."""
    lines = [line.decode() for line in _head_lines(io.BytesIO(data), reading)]
    if not any(line.strip() for line in lines):
        raise VolvizError(f"{name} is empty.")
    if re.match(r"\s*<(!doctype|html|\?xml|table)", "".join(lines[:5]), re.IGNORECASE):
        raise VolvizError(f"{name} is a web page or XML, not a table: export it as CSV or .xlsx.")
    notes = []
    if reading.delimiter:
        dialect = Dialect(named_delimiter(reading.delimiter))
    else:
        dialect = Dialect(
            guess_delimiter(
                lines[reading.header_row - 1 :] or lines if reading.header_row else lines
            )
        )
        if dialect.delimiter == NOTHING:
            notes.append(Note("Found no delimiter, so there is one column.", "delimiter"))
        elif dialect.delimiter != ",":
            notes.append(Note(f"Took {dialect.name} as the delimiter.", "delimiter"))

    ends, rows = zip(*split_head(lines, dialect.delimiter), strict=True)
    if lines[0].lower().lstrip('"').startswith("sep=") and len(rows) > 1:
        rows = ([], *rows[1:])
    check_width(max(map(len, rows)), name)
    if not any(map(any, rows)):
        raise VolvizError(f"{name} is empty.")
    header = find_header(rows, reading, name)
    start = min(header.data_start, len(rows))
    width = len(header.names)
    sample = _frame([row for row in rows[start:] if len(row) == width], width)
    return TextLayout(dialect, header, ends[start - 1] if start else 0, sample, notes)


def _head_lines(file: IO[bytes], reading: Reading) -> list[bytes]:
    wanted = HEAD_ROWS + (reading.header_row or 0) + (reading.skip_rows or 0)
    lines: list[bytes] = []
    size = 0
    for line in file:
        lines.append(line)
        size += len(line)
        wanted += line.startswith(b"#") and size < _HEAD_BYTES
        if len(lines) >= wanted or (size > _HEAD_BYTES and len(lines) > wanted - HEAD_ROWS + 10):
            break
    return lines


def _is_plain_utf8(head: bytes) -> bool:
    try:
        return not re.search("\0|\r(?!\n)", head.decode())
    except UnicodeDecodeError:
        return False


def _finish(
    body: pl.DataFrame, layout: TextLayout, reading: Reading, notes: list[Note]
) -> RawTable:
    likely: DecimalMark | None = "comma" if layout.dialect.delimiter == ";" else None
    return finish_table(body, layout.header, reading, layout.notes + notes, likely)


def _frame(rows: Sequence[Sequence[str]], width: int) -> pl.DataFrame:
    schema = {str(index): pl.String for index in range(width)}
    return pl.DataFrame(rows, schema, orient="row").select(pl.all().replace("", None))


def _single_spaced(data: bytes, layout: TextLayout) -> bytes:
    """Return space-aligned text with one space between cells, which Polars can split."""
    if layout.dialect.delimiter != SPACES or b'"' in data:
        return data
    lines = pl.Series(data.split(b"\n")).cast(pl.String)
    lines = lines.str.strip_chars().str.replace_all("[ \t]+", " ")
    return lines.str.join("\n").cast(pl.Binary).item()


def _split_quickly(
    source: Path | bytes, layout: TextLayout, reading: Reading
) -> pl.DataFrame | None:
    """Return the rows as Polars splits them, or None if the file is too irregular for that."""
    delimiter = layout.dialect.delimiter
    if len(delimiter.encode()) > 1 or layout.sample.is_empty():
        return None
    report("Reading the file")
    for schema in (_native_schema(layout.sample, reading), None):
        with suppress(pl.exceptions.PolarsError):
            body = layout.scan(source, schema).collect()
            texts = pl.col(pl.String).str.strip_chars()
            body = body.with_columns(pl.when(texts != "").then(texts))
            head = body.head(10).select(pl.col(pl.String))
            # Polars keeps a quote that follows a space, and fills up a short row without a word.
            if any(series.str.starts_with('"').any() for series in head):
                return None
            return None if _has_short_rows(source, body, layout) else body
    return None


def _native_schema(sample: pl.DataFrame, reading: Reading) -> pl.Schema:
    """Return a schema that lets Polars itself parse the columns that look like plain numbers."""
    schema = sample.schema
    if reading.decimal == "comma" or reading.column_kinds:
        return schema
    for series in sample:
        cells = series.drop_nulls()
        if cells.is_empty() or cells.cast(pl.Float64, strict=False).has_nulls():
            continue
        found = examine_numbers(cells)
        # Digits of one length may be codes or dates, which only the whole column can settle.
        lengths = cells.str.len_bytes()
        if found.whole and not found.code and not (lengths.n_unique() == 1 and lengths[0] > 1):
            schema[series.name] = pl.Int64()
        elif found.points:
            schema[series.name] = pl.Float64()
    return schema


def _has_short_rows(source: Path | bytes, body: pl.DataFrame, layout: TextLayout) -> bool:
    if not body[:, -1].has_nulls():
        return False
    filled = body.select(pl.any_horizontal(pl.all().is_not_null()).sum()).item()
    delimiter = layout.dialect.delimiter.encode()
    with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as file:
        list(islice(file, layout.skip_lines))
        found = sum(block.count(delimiter) for block in iter(lambda: file.read(2**22), b""))
    return bool(found < filled * (body.width - 1))


def _split_carefully(
    data: bytes, layout: TextLayout, reading: Reading, name: str
) -> tuple[pl.DataFrame, list[Note]]:
    lines = io.StringIO(data.decode()).readlines()
    splitter = _CarefulSplitter(lines, layout, reading, name)
    try:
        return splitter.split(layout.dialect)
    except csv.Error:
        body, notes = splitter.split(replace(layout.dialect, broken_quotes=True))
        return body, [Note("Some quotes are unbalanced, so each line was read as one row."), *notes]


class _CarefulSplitter:
    """Splits lines one by one, and accounts for each that has too many or too few cells."""

    def __init__(self, lines: list[str], layout: TextLayout, reading: Reading, name: str) -> None:
        self.lines = lines[layout.skip_lines :]
        self.layout = layout
        self.name = name
        self.width = len(layout.header.names)
        filled = [number for number, line in enumerate(self.lines) if line.strip()]
        footer = filled[-reading.footer_rows :] if reading.footer_rows else []
        self.footer_start = min(footer, default=len(self.lines))
        self.last_line = max(filled, default=0) + 1
        self.short_lines: list[int] = []

    def split(self, dialect: Dialect) -> tuple[pl.DataFrame, list[Note]]:
        self.short_lines = []
        rows = self._rows(dialect)
        frames = [_frame([], self.width)]
        try:
            while batch := list(islice(rows, _BATCH_ROWS)):
                frames.append(_frame(batch, self.width))
                report("Reading the file", min(1, len(frames) * _BATCH_ROWS / len(self.lines)))
        except VolvizError:
            if dialect.delimiter not in (SPACES, WIDE_SPACES) or not (aligned := self._aligned()):
                raise
            note = Note("Cut the lines into columns where all of them are blank.", "delimiter")
            return _frame(aligned, self.width), [note]
        return pl.concat(frames), self._notes()

    def _aligned(self) -> list[list[str]] | None:
        lines = self.lines[: self.footer_start]
        rows = split_aligned([line for line in lines if not re.match(COMMENT, line)], self.width)
        footer = self.lines[self.footer_start :]
        return rows and rows + [[line.strip(), *[""] * (self.width - 1)] for line in footer]

    def _rows(self, dialect: Dialect) -> Iterator[list[str]]:
        for line, row in dialect.split(self.lines):
            if len(row) != self.width:
                row = self._mended(row, line, dialect)
            yield row

    def _mended(self, row: list[str], line: int, dialect: Dialect) -> list[str]:
        profile = self.layout.header.profile
        if len(row) > self.width and not any(row[self.width :]):
            return row[: self.width]
        values = sum(shape_of(cell) in VALUES for cell in row)
        is_record = values > len(profile.shapes) / 2 and values > (len(row) - self.width) / 2
        is_record = (is_record and (values > 1 or self.width < 3)) or (
            not profile.shapes and len(row) > 1
        )
        spaced = dialect.delimiter in (SPACES, WIDE_SPACES)
        if spaced and row and profile.is_data(row):
            is_record = True
        if line > self.footer_start or profile.is_comment(row) or not is_record:
            if spaced or len(row) > self.width:
                row = [self.lines[line - 1].strip()]
            elif profile.is_data(row):
                self.short_lines.append(line)
        elif len(row) > self.width or (spaced and line < self.last_line):
            raise VolvizError(
                f"Line {line + self.layout.skip_lines:,} of {self.name} has "
                f"{counted(len(row), 'cell')}, but the table has {counted(self.width, 'column')}. "
                "Mend or quote that line, or check --delimiter, --header-row and --footer-rows."
            )
        else:
            self.short_lines.append(line)
        return row + [""] * (self.width - len(row))

    def _notes(self) -> list[Note]:
        if not self.short_lines:
            return []
        if self.short_lines == [self.last_line]:
            return [Note("The last row is incomplete: the file may be cut short.", "footer_rows")]
        first = self.short_lines[0] + self.layout.skip_lines
        rows = counted(len(self.short_lines), "short row")
        return [
            Note(f"Filled up {rows} with missing values, the first on line {first:,}.", "delimiter")
        ]
