"""Parsing one column, once its type is inferred."""

from dataclasses import dataclass

import polars as pl

from volviz.table.blocks import Block
from volviz.table.columns import Column, Vector
from volviz.table.options import Kind
from volviz.table.parsing.cells import MISSING_TEXT
from volviz.table.parsing.dates import DateFormat
from volviz.table.parsing.limits import LimitFormat, sides
from volviz.table.parsing.numbers import NumberFormat, beside_numbers, parse_number
from volviz.table.parsing.times import TimeFormat
from volviz.table.parsing.vectors import VectorFormat, as_json

_BLANKS = " \t\r\n\x00\u00a0\u202f\u3000\u200b\ufeff"
_DEFUSED = r"^'([=+\-@])|^=\"(.*)\"$"
"""How exports keep a spreadsheet from taking text for a formula or a number."""


@dataclass(frozen=True)
class Parser:
    """How one column is read."""

    kind: Kind
    format: NumberFormat | LimitFormat | DateFormat | TimeFormat | VectorFormat | None = None
    unit: str | None = None
    missing_pattern: str = MISSING_TEXT
    missing_values: tuple[str, ...] = ()
    not_missing: tuple[str, ...] = ()
    keeps_remainder: bool = False
    codes: tuple[float, ...] = ()
    """Numbers that were found to stand for missing."""
    keeps_text: bool = False
    """Whether output gives back the cells as they were written, and not their values."""

    def apply(self, series: pl.Series) -> Column:
        """Return the column that `series` holds."""
        if isinstance(self.format, VectorFormat):
            vector = Vector(Block(series.name, self.format.parse(series), is_vector=True))
            vector.original = series
            return vector
        parsed = self._values(as_json(series) if series.dtype.is_nested() else series)
        values = self._without_codes(parsed)
        column = Column(values, self.kind, self.unit)
        if self.keeps_text or series.dtype.is_nested():
            column.original = series
        elif values is not parsed:
            column.original = parsed
        if self.keeps_remainder and not self.keeps_text:
            column.remainder = self._remainder(series)
        if isinstance(self.format, LimitFormat):
            cells = trimmed(series)
            column.censored = sides(cells.set(self.is_missing(cells), None))
        return column

    def _values(self, series: pl.Series) -> pl.Series:
        assert not isinstance(self.format, VectorFormat)
        if self.format is not None or series.dtype == pl.String:
            series = trimmed(series)
            if self.missing_values or self.format is None:
                is_gap = self.is_missing(series)
                if self.kind == "number":  # A number goes as a code, so that output has it.
                    is_gap &= series.cast(pl.Float64, strict=False).is_null()
                series = series.set(is_gap, None)
            series = self.format.parse(series) if self.format else _tidy_labels(series)
        elif self.missing_values and not series.dtype.is_numeric():
            series = _blanked(series, series.cast(pl.String).is_in(self.missing_values))
        if self.kind == "number" and series.dtype == pl.Boolean:
            series = series.cast(pl.Int8)
        elif self.kind in ("category", "text") and series.dtype.is_float():
            series = series.fill_nan(None)
        return series

    def _without_codes(self, series: pl.Series) -> pl.Series:
        if not (self.missing_values or self.codes) or not series.dtype.is_numeric():
            return series
        codes = pl.Series([*map(parse_number, self.missing_values), *self.codes], dtype=pl.Float64)
        precision = series.dtype if series.dtype.is_float() else pl.Float64
        return _blanked(series, series.cast(precision).is_in(codes.cast(precision).implode()))

    def _remainder(self, series: pl.Series) -> pl.Series:
        """Return what each cell holds that its value does not."""
        if self.format is None or isinstance(self.format, VectorFormat):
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
