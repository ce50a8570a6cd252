"""Delimited and space-aligned text.

`sniff` reads the top of a file and returns a `TextLayout`, which can split any part of it. A large,
regular file goes through Polars. A small or irregular one goes through Python's reader, which is
slower but can say what is wrong and on which line.
"""

import io
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path
from typing import IO

import polars as pl

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.column_names import ucd_names_identifier
from volviz.table.formats.layout.body import finish_table
from volviz.table.formats.layout.header import HEAD_ROWS, Header, find_header
from volviz.table.formats.layout.rows import RowProfile, as_frame, as_rows
from volviz.table.formats.raw import RawTable, check_width
from volviz.table.formats.text.decoding import to_utf8
from volviz.table.formats.text.dialect import (
    NOTHING,
    SPACES,
    Dialect,
    guess_delimiter,
    named_delimiter,
    split_head,
)
from volviz.table.formats.text.lines import LineSplitter
from volviz.table.notes import Note
from volviz.table.options import DecimalMark, Reading
from volviz.table.parsing.numbers import EITHER_WAY, EXACT_SUFFIX
from volviz.table.parsing.wide import WIDE

SMALL_BYTES = 2**20
_HEAD_BYTES = 2**22
_HEAD_CELLS = 500_000
_VIZIER_COLUMN = re.compile(r"(?m)^#Column\t([^\t]+)\t.*\[ucd=([^\]]*)\]")


@dataclass(frozen=True)
class TextLayout:
    """What the top of a text file says about all of it."""

    dialect: Dialect
    header: Header
    skip_lines: int
    sample: pl.DataFrame
    """The first rows of data, as text."""
    notes: list[Note]
    identifiers: tuple[str, ...] = ()
    """The columns that the comments above the header declare to be identifiers."""

    @cached_property
    def has_decimal_commas(self) -> bool:
        """Whether the sample has numbers such as 1,5, and no cell with a decimal point."""
        if self.dialect.delimiter == ",":
            return False
        cells = pl.concat(self.sample.get_columns())
        # 1,234 proves nothing, but 0,234 does.
        commas = cells.str.contains("^-?(?:0,[0-9]+|[0-9]+,(?:[0-9]{1,2}|[0-9]{4,}))$").any()
        return commas and not cells.str.contains(r"^[-+]?[0-9]*\.[0-9]+(?:[eE].*)?$").any()

    def scan(
        self, source: Path | bytes, schema: pl.Schema | None = None, *, decimal_comma: bool = False
    ) -> pl.LazyFrame:
        """Return the rows below the header of a regular UTF-8 file, by default as text."""
        return pl.scan_csv(
            source,
            has_header=False,
            separator=self.dialect.delimiter,
            skip_lines=self.skip_lines,
            schema=schema or self.sample.schema,
            decimal_comma=decimal_comma,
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
        lines = io.StringIO(data.decode()).readlines()[layout.skip_lines :]
        splitter = LineSplitter(lines, layout.skip_lines, layout.header, reading, name)
        body, row_notes = splitter.split(layout.dialect)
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
        from_header = lines[(reading.header_row or 1) - 1 :]
        dialect = Dialect(guess_delimiter(from_header if "".join(from_header).strip() else lines))
        if dialect.delimiter == NOTHING:
            notes.append(Note("Found no delimiter, so there is one column.", "delimiter"))
        elif dialect.delimiter != ",":
            notes.append(Note(f"Took {dialect.name} as the delimiter.", "delimiter"))

    ends, rows = zip(*split_head(lines, dialect.delimiter), strict=True)
    if lines[0].lower().lstrip('"').startswith("sep=") and len(rows) > 1:
        rows = ([], *rows[1:])
    if dialect.delimiter == SPACES:
        rows = _with_whole_comments(rows)
    check_width(max(map(len, rows)), name)
    if not any(map(any, rows)):
        raise VolvizError(f"{name} is empty.")
    header = find_header(rows, reading, name)
    start = min(header.data_start, len(rows))
    width = len(header.names)
    sample = as_frame([row for row in rows[start:] if len(row) == width], width)
    skipped = ends[start - 1] if start else 0
    declared = _VIZIER_COLUMN.findall("".join(lines[:skipped]))
    identifiers = tuple(column for column, ucd in declared if ucd_names_identifier(ucd))
    return TextLayout(dialect, header, skipped, sample, notes, identifiers)


def _with_whole_comments(rows: tuple[list[str], ...]) -> tuple[list[str], ...]:
    """Rejoin each comment whose words would pass for names under a first column called "#"."""
    marked = [row[:1] == ["#"] for row in rows]
    if sum(marked) < 2:
        return rows
    width = RowProfile(rows).width
    return tuple(
        [" ".join(row)] if is_marked and len(row) == width else row
        for row, is_marked in zip(rows, marked, strict=True)
    )


def _head_lines(file: IO[bytes], reading: Reading) -> list[bytes]:
    wanted = HEAD_ROWS + (reading.header_row or 0) + (reading.skip_rows or 0)
    lines: list[bytes] = []
    size = cells = 0
    for line in file:
        lines.append(line)
        size += len(line)
        wanted += line.startswith(b"#") and size < _HEAD_BYTES
        cells += line.count(b",") + line.count(b"\t")
        is_enough = size > _HEAD_BYTES or cells > _HEAD_CELLS
        if len(lines) >= wanted or (is_enough and len(lines) > wanted - HEAD_ROWS + 10):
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
    table = finish_table(body, layout.header, reading, layout.notes + notes, likely)
    table = replace(table, roles=dict.fromkeys(layout.identifiers, "index"))
    floats = tuple(name for name, dtype in table.frame.schema.items() if dtype.is_float())
    return replace(table, comma_columns=floats) if floats and layout.has_decimal_commas else table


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
    commas = layout.has_decimal_commas
    mark: DecimalMark | None = "comma" if commas else "point"
    if commas and (reading.decimal or _may_group_with_points(source)):
        mark = None
    for schema in (*_native_schemas(layout.sample, reading, mark), None):
        with suppress(pl.exceptions.PolarsError):
            body = layout.scan(source, schema, decimal_comma=commas).collect()
            body = body.rechunk() if body.width > WIDE else body  # Else each has many short pieces.
            texts = (
                pl.col(pl.String).str.strip_chars_end("\x1a").str.strip_chars()
            )  # DOS ends files so.
            body = body.with_columns(pl.when(texts != "").then(texts))
            head = body.head(10).select(pl.col(pl.String))
            # Polars keeps a quote that follows a space, and fills up a short row without a word.
            if head.width and pl.concat(head.get_columns()).str.starts_with('"').any():
                return None
            return None if _has_short_rows(source, body, layout) else body
    return None


def _may_group_with_points(source: Path | bytes) -> bool:
    """Look for 1.234, which Polars takes for a fraction even among decimal commas."""
    data = source.read_bytes() if isinstance(source, Path) else source
    return re.search(rb"\.[0-9]{3}(?![0-9])", data) is not None


def _native_schemas(
    sample: pl.DataFrame, reading: Reading, mark: DecimalMark | None
) -> list[pl.Schema]:
    """Return schemas to try, by which Polars itself parses the columns of plain numbers."""
    if reading.decimal == "comma" or reading.column_kinds:
        return []
    cell = pl.col("cell")
    pointed = cell.str.replace(",", ".", literal=True) if mark == "comma" else cell
    marked = cell.str.contains("," if mark == "comma" else ".", literal=True)
    # All columns are examined in one query: a query for each would take a minute in a wide table.
    found = (
        sample.unpivot(value_name="cell", variable_name="column")
        .drop_nulls()
        .with_columns(
            is_number=pointed.cast(pl.Float64, strict=False).is_not_null(),
            is_whole=cell.cast(pl.Int64, strict=False).is_not_null(),
            is_code=cell.str.contains("^0[0-9]+$|^[0-9]{19,}$"),
            proves_mark=marked & ~cell.str.contains(EITHER_WAY) & ~cell.str.ends_with(EXACT_SUFFIX),
            length=cell.str.len_bytes(),
        )
        .group_by("column")
        .agg(
            pl.col("is_number", "is_whole").all(),
            pl.col("is_code", "proves_mark").any(),
            shortest=pl.col("length").min(),
            longest=pl.col("length").max(),
        )
        .filter("is_number")
    )
    is_wide, is_proved = sample.width > WIDE, bool(mark) and found["proves_mark"].any()
    exact, real = dict(sample.schema), dict(sample.schema)
    for name, _, is_whole, is_code, proves_mark, shortest, longest in found.rows():
        # Digits of one length may be codes or dates, which only the whole column can settle.
        if is_whole and not is_code and not (shortest == longest > (4 if is_wide else 1)):
            exact[name] = pl.Int64()
            real[name] = pl.Float64() if is_proved and longest < 16 else pl.Int64()
        elif mark and (proves_mark or (is_wide and is_proved and not is_whole and not is_code)):
            exact[name] = real[name] = pl.Float64()
    # The few rows that were sampled of a wide table may hold only zeros, above fractions.
    return [pl.Schema(exact), *([pl.Schema(real)] if is_wide and real != exact else [])]


def _has_short_rows(source: Path | bytes, body: pl.DataFrame, layout: TextLayout) -> bool:
    if not body[:, -1].has_nulls():
        return False
    records = body.select(pl.any_horizontal(pl.all().is_not_null()).sum()).item()
    footer = takewhile(
        lambda row: not layout.header.profile.is_data(row), as_rows(body.tail(50))[::-1]
    )
    records -= sum(map(any, footer))
    delimiter = layout.dialect.delimiter.encode()
    with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as file:
        list(islice(file, layout.skip_lines))
        found = sum(block.count(delimiter) for block in iter(lambda: file.read(2**22), b""))
    return bool(found < records * (body.width - 1))
