"""Writing a table, with results beside its columns."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import polars as pl
import polars.selectors as cs

from volviz.base.errors import VolvizError
from volviz.base.files import replacing
from volviz.base.progress import report
from volviz.table.model import Table

_FORMULA_START = r"^\s*[=+\-@]|^[\t\r]"
SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_575, 16_384, 32_767


def with_results(table: Table, results: dict[str, pl.Series]) -> pl.DataFrame:
    """Return the table's columns, then `results`. A column in their way gets ``_input`` added.

    A column whose cells held more than their values is followed by the rest, as ``NAME_text``.
    """
    reserved = {name.casefold() for name in results}
    taken = reserved | {column.name.casefold() for column in table.columns}

    def unused(name: str, suffix: str) -> str:
        while name.casefold() in taken:
            name += suffix
        taken.add(name.casefold())
        return name

    kept = []
    for column in table.columns:
        name = unused(column.name, "_input") if column.name.casefold() in reserved else column.name
        kept.append(column.series.alias(name))
        if column.remainder is not None:
            kept.append(column.remainder.alias(unused(name, "_text")))
    return pl.DataFrame([*kept, *(series.alias(name) for name, series in results.items())])


def check_table_suffix(path: Path) -> None:
    """Refuse a name that `write_table` cannot write, before any work is done."""
    if path.suffix.lower() not in _WRITERS:
        raise VolvizError(f"Cannot write {path}: end its name with one of {', '.join(_WRITERS)}.")


def write_table(frame: pl.DataFrame, path: Path) -> None:
    """Write `frame` in the format that `path` ends with. A failure leaves an earlier file whole."""
    check_table_suffix(path)
    report(f"Writing {path.name}")
    with replacing(path) as draft:
        try:
            _WRITERS[path.suffix.lower()](frame, draft)
        except pl.exceptions.PolarsError as error:
            raise VolvizError(f"Cannot write {path}: {str(error).splitlines()[0]}.") from error


def defuse_formulas(frame: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before each text and name that a spreadsheet would run as a formula."""
    names = pl.Series(frame.columns).str.replace(_FORMULA_START, "'$0").to_list()
    for index, name in enumerate(frame.columns):
        while names[index] != name and names.count(names[index]) > 1:
            names[index] = "'" + names[index]
    texts = (cs.string() | cs.categorical() | cs.enum()).as_expr().cast(pl.String)
    safe = frame.with_columns(texts.str.replace(_FORMULA_START, "'$0"))
    safe.columns = names
    return safe


def _write_text(frame: pl.DataFrame, path: Path, separator: str) -> None:
    defuse_formulas(frame).write_csv(path, separator=separator)


def _write_parquet(frame: pl.DataFrame, path: Path) -> None:
    frame.write_parquet(path)


def _write_workbook(frame: pl.DataFrame, path: Path) -> None:
    import xlsxwriter

    if frame.height > SHEET_ROWS or frame.width > _SHEET_COLUMNS:
        raise VolvizError(
            f"A sheet holds {SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns, and this table "
            f"has {frame.height:,} and {frame.width:,}. Write .csv or .parquet instead."
        )
    frame = pl.DataFrame([_for_sheet(series) for series in frame])
    try:
        with xlsxwriter.Workbook(
            path, {"constant_memory": True, "nan_inf_to_errors": True}
        ) as book:
            sheet = book.add_worksheet()
            sheet.freeze_panes(1, 0)
            bold = book.add_format({"bold": True})
            day = book.add_format({"num_format": "yyyy-mm-dd"})
            moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
            # The generic `write` would turn some texts into formulas and links.
            writers = []
            for index, (name, dtype) in enumerate(frame.schema.items()):
                sheet.set_column(index, index, 20 if dtype == pl.Datetime else max(11, len(name)))
                sheet.write_string(0, index, name, bold)
                if dtype.is_temporal():
                    writers.append((sheet.write_datetime, day if dtype == pl.Date else moment))
                elif dtype == pl.Boolean:
                    writers.append((sheet.write_boolean, None))
                else:
                    write = sheet.write_number if dtype.is_numeric() else sheet.write_string
                    writers.append((write, None))
            for row, cells in enumerate(frame.iter_rows(), start=1):
                if row % 5_000 == 0:
                    report("Writing the sheet", row / frame.height)
                for index, (cell, (write, style)) in enumerate(zip(cells, writers, strict=True)):
                    if cell is not None:
                        write(row, index, cell, style)
    except xlsxwriter.exceptions.XlsxFileError as error:
        raise OSError(str(error)) from error


def _for_sheet(series: pl.Series) -> pl.Series:
    """Return `series` in a type that a sheet holds without loss, which may be text."""
    if series.dtype.is_float():
        return series.fill_nan(None)
    if series.dtype.is_integer() and not (series.cast(pl.Float64).abs() >= 1e15).any():
        return series
    if series.dtype in (pl.Date, pl.Datetime) and not (series.dt.year() <= 1900).any():
        return series.dt.replace_time_zone(None) if series.dtype == pl.Datetime else series
    if series.dtype == pl.Boolean:
        return series
    texts = series.cast(pl.String)
    if (texts.str.len_chars() > _CELL_CHARACTERS).any():
        raise VolvizError(
            f'"{series.name}" has a text longer than the {_CELL_CHARACTERS:,} characters that a '
            "sheet's cell holds. Write .csv or .parquet instead."
        )
    return texts


_WRITERS: dict[str, Callable[[pl.DataFrame, Path], None]] = {
    ".csv": partial(_write_text, separator=","),
    ".tsv": partial(_write_text, separator="\t"),
    ".parquet": _write_parquet,
    ".xlsx": _write_workbook,
}
