"""Writing an .xlsx workbook, in which text stays text and no digit is lost."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from volviz.base.errors import VolvizError
from volviz.base.progress import report

SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_575, 16_384, 32_767


class _LastingBuffer(io.BytesIO):
    """After a failure, XlsxWriter's archive still writes to its file when it is collected."""

    def close(self) -> None:
        pass


def write_workbook(frame: pl.DataFrame, path: Path) -> None:
    import xlsxwriter

    if frame.height > SHEET_ROWS or frame.width > _SHEET_COLUMNS:
        raise VolvizError(
            f"A sheet holds {SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns, and this table "
            f"has {frame.height:,} and {frame.width:,}. Write .csv or .parquet instead."
        )
    frame = pl.DataFrame([_for_sheet(series) for series in frame])
    # After a failure, XlsxWriter would leave its scratch files.
    packed, options = _LastingBuffer(), {"constant_memory": True, "nan_inf_to_errors": True}
    try:
        with (
            TemporaryDirectory(prefix="volviz-", ignore_cleanup_errors=True) as scratch,
            xlsxwriter.Workbook(packed, options | {"tmpdir": scratch}) as book,
        ):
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
        raise (error.__context__ or OSError(str(error))) from None
    path.write_bytes(packed.getvalue())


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
    if isinstance(series.dtype, pl.Decimal):
        digits = series.cast(pl.String).str.replace_all("[-.]", "").str.strip_chars("0")
        if not (digits.str.len_bytes() > 15).any():
            return series.cast(pl.Float64)
    texts = series.cast(pl.String)
    if (texts.str.len_chars() > _CELL_CHARACTERS).any():
        raise VolvizError(
            f'"{series.name}" has a text longer than the {_CELL_CHARACTERS:,} characters that a '
            "sheet's cell holds. Write .csv or .parquet instead."
        )
    return texts
