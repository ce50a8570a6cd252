"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

import polars as pl

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.formats.layout.body import finish_table
from volviz.table.formats.layout.header import HEAD_ROWS, find_header
from volviz.table.formats.layout.rows import as_rows
from volviz.table.formats.raw import RawTable, check_width, part_notes, pick_part
from volviz.table.options import Reading
from volviz.table.parsing.cells import VALUES, shape_of
from volviz.table.parsing.numbers import EXACT_SUFFIX

if TYPE_CHECKING:
    import fastexcel

MAX_SHEET_CELLS = 200_000_000
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_ROUNDED = r"^-?(?:0|[1-9][0-9]*)(?:\.[0-9]{0,8}[1-9])?$"
"""How calamine writes a number as text: to nine decimals, which is too few."""


def read_workbook(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read the sheet that the user names, or else the first that holds a real table."""
    import fastexcel  # Its older releases import PyArrow, which is slow.

    locked = VolvizError(f"{name} is protected by a password: save a copy without one.")
    if _is_encrypted(data):
        raise locked
    _check_extent(data, name)
    try:
        book = fastexcel.read_excel(data)
        if reading.sheet is None:
            sheet, cells = _choose_sheet(book, name)
            notes = part_notes(sheet, book.sheet_names, "sheet")
        else:
            sheet = pick_part(reading.sheet, book.sheet_names, name, "sheet")
            cells, notes = _load(book, sheet, "string"), []
        check_width(cells.width, name)
        cells = _with_exact_numbers(cells, book, sheet, reading)
    except fastexcel.FastExcelError as error:
        if "password" in str(error).lower():
            raise locked from error
        raise VolvizError(f"{name} is cut short, damaged or not a workbook.") from error

    head = as_rows(cells.head(HEAD_ROWS + (reading.header_row or 0) + (reading.skip_rows or 0)))
    if not any(map(any, head)):
        raise VolvizError(f'The sheet "{sheet}" of {name} is empty.')
    header = find_header(head, reading, name)
    header = replace(header, names=[text.removesuffix(" 00:00:00") for text in header.names])
    return finish_table(cells[header.data_start :], header, reading, notes, "point")


def _is_encrypted(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return _ENCRYPTED in data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        manifest = "META-INF/manifest.xml"
        return manifest in archive.namelist() and b":encryption-data" in archive.read(manifest)


def _load(book: fastexcel.ExcelReader, sheet: str, dtype: fastexcel.DType) -> pl.DataFrame:
    report(f"Reading the sheet {sheet}")
    return book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype).to_polars()


def _choose_sheet(book: fastexcel.ExcelReader, name: str) -> tuple[str, pl.DataFrame]:
    """Return the first visible sheet that has at least a tenth as many values as the fullest."""
    if len(book.sheet_names) == 1:
        return book.sheet_names[0], _load(book, book.sheet_names[0], "string")
    sizes, loaded = {}, {}
    for sheet in book.sheet_names:
        report(f"Reading the sheet {sheet}")
        part = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
        cells = loaded[sheet] = part.to_polars()
        rows = as_rows(cells[:: max(1, cells.height // 50), :100])
        values = sum(shape_of(cell) in VALUES for row in rows for cell in row)
        texts = sum(bool(cell) for row in rows for cell in row)
        size = (values + texts / 100) * cells.height / max(1, len(rows))
        sizes[sheet] = size if part.visible == "visible" else size / 1e9
    if not sizes:
        raise VolvizError(f"{name} has no sheets.")
    chosen = next(sheet for sheet, size in sizes.items() if size >= max(sizes.values()) / 10)
    return chosen, loaded[chosen]


def _with_exact_numbers(
    cells: pl.DataFrame, book: fastexcel.ExcelReader, sheet: str, reading: Reading
) -> pl.DataFrame:
    """Return the cells as trimmed text in which each number has all its digits."""
    if cells.is_empty():
        return cells
    # Beside text such as 1.234,5 a true number must not pass for one with a thousands point.
    commas = reading.decimal == "comma" or any(
        series.str.contains(r"^\W*[0-9][0-9. ]*,[0-9]+\W*$").any() for series in cells
    )
    numbers = _load(book, sheet, "float")
    truly_numbers = _load(book, sheet, "boolean") if commas else None
    columns = []
    for series in cells:
        text, number = pl.lit(series).str.strip_chars(), pl.lit(numbers[series.name])
        exact = number.cast(pl.String).str.strip_suffix(".0")
        is_number = number.is_not_null() & text.str.contains(_ROUNDED) & (number.abs() < 1e15)
        if truly_numbers is not None:
            is_number &= pl.lit(truly_numbers[series.name]).is_not_null()
            exact = exact.str.replace(r"\.[0-9]+$", "${0}" + EXACT_SUFFIX)
        text = text.str.replace("^1899-12-3[01] ", "")  # A time of day, without a date.
        columns.append(
            pl.when(is_number).then(exact).when(text != "").then(text).alias(series.name)
        )
    return pl.select(columns)


def _check_extent(data: bytes, name: str) -> None:
    """Refuse an .xlsx sheet with a stray far cell: calamine allocates all that lies between."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            with archive.open(member) as file:
                declared = re.findall(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4_096))
            if _area(declared) <= MAX_SHEET_CELLS:
                continue
            used = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(member))
            if (area := _area(used)) > MAX_SHEET_CELLS:
                raise VolvizError(
                    f"A sheet of {name} spans {area:,} cells, and the limit is "
                    f"{MAX_SHEET_CELLS:,}. Delete the stray cells far from its table."
                )


def _area(references: list[tuple[bytes, bytes]]) -> int:
    columns = {letters for letters, _ in references}
    numbers = (reduce(lambda total, code: 26 * total + code - 64, text, 0) for text in columns)
    return max(numbers, default=0) * max((int(row) for _, row in references), default=0)
