"""Parsing one column, once its type is inferred."""

from dataclasses import dataclass

import polars as pl

from volviz.table.model import Column
from volviz.table.options import Kind
from volviz.table.parsing.cells import MISSING_TEXT
from volviz.table.parsing.dates import DateFormat
from volviz.table.parsing.numbers import NumberFormat, beside_numbers, parse_number

_BLANKS = " \t\r\n\x00\u00a0\u202f\u3000\u200b\ufeff"
_DEFUSED = r"^'([=+\-@])|^=\"(.*)\"$"
"""How exports keep a spreadsheet from taking text for a formula or a number."""


@dataclass(frozen=True)
class Parser:
    """How one column is read."""

    kind: Kind
    format: NumberFormat | DateFormat | None = None
    unit: str | None = None
    missing_pattern: str = MISSING_TEXT
    missing_values: tuple[str, ...] = ()
    not_missing: tuple[str, ...] = ()
    keeps_remainder: bool = False

    def apply(self, series: pl.Series) -> Column:
        """Return the column that `series` holds."""
        values = self._values(series)
        remainder = self._remainder(series) if self.keeps_remainder else None
        return Column(values, self.kind, self.unit, remainder)

    def _values(self, series: pl.Series) -> pl.Series:
        if self.format is not None or series.dtype == pl.String:
            series = trimmed(series)
            if self.missing_values or self.format is None:
                series = series.set(self.is_missing(series), None)
            series = self.format.parse(series) if self.format else _tidy_labels(series)
        elif self.missing_values and not series.dtype.is_numeric():
            series = _blanked(series, series.cast(pl.String).is_in(self.missing_values))
        if self.missing_values and series.dtype.is_numeric():
            codes = pl.Series(map(parse_number, self.missing_values), dtype=pl.Float64)
            precision = series.dtype if series.dtype.is_float() else pl.Float64
            series = _blanked(series, series.cast(precision).is_in(codes.cast(precision).implode()))
        if self.kind == "number" and series.dtype == pl.Boolean:
            series = series.cast(pl.Int8)
        elif self.kind in ("category", "text") and series.dtype.is_float():
            series = series.fill_nan(None)
        return series

    def _remainder(self, series: pl.Series) -> pl.Series:
        """Return what each cell holds that its value does not."""
        if self.format is None:
            return pl.Series(dtype=pl.String).clear(len(series))
        cells = trimmed(series)
        distinct = cells.drop_nulls().unique()
        distinct = distinct.filter(~self.is_missing(distinct))
        beside = beside_numbers(distinct) if self.kind == "number" else pl.lit("")
        rest = pl.when(self.format.parse(distinct).is_null()).then(distinct).otherwise(beside)
        rests = pl.select(rest).to_series().replace("", None)
        return cells.replace_strict(distinct, rests, default=None, return_dtype=pl.String)

    def is_missing(self, cells: pl.Series) -> pl.Series:
        """Say which trimmed cells are spellings of "missing"."""
        missing = cells.str.contains(self.missing_pattern)
        if self.not_missing:
            missing &= ~cells.is_in(self.not_missing)
        if self.missing_values:
            missing |= cells.is_in(self.missing_values)
        return missing.fill_null(True)


def trimmed(series: pl.Series) -> pl.Series:
    """Return cells as text, without the blanks around them."""
    return series.cast(pl.String).str.strip_chars(_BLANKS)


def _tidy_labels(cells: pl.Series) -> pl.Series:
    """Give an accented label one spelling, and undo the guards against spreadsheets."""
    if cells.str.contains("^['=]|[^ -~]").any():
        return cells.str.normalize("NFC").str.replace(_DEFUSED, "$1$2")
    return cells


def _blanked(series: pl.Series, mask: pl.Series) -> pl.Series:
    return pl.select(pl.when(~mask).then(series)).to_series().alias(series.name)
