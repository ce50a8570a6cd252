"""`Table` and `Column`: named columns of four kinds, with notes on how they were read."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from volviz.base.errors import counted
from volviz.table.notes import Note, match_name
from volviz.table.options import Kind

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["SUMMABLE", "Column", "Note", "Table"]

SUMMABLE = 1e290
"""Numbers up to this size can be added up. Some programs write 1.8e308 for "no data"."""

_EPOCH = datetime(1970, 1, 1)


class Column:
    """One column: its true cells in `series`, and a number for each of them in `values`.

    If numbers or dates were written with more than their value, `remainder` has the rest of each
    cell: a unit, a flag, or the word that stood in place of the value.
    """

    def __init__(
        self,
        series: pl.Series,
        kind: Kind,
        unit: str | None = None,
        remainder: pl.Series | None = None,
    ) -> None:
        self.series = series
        self.name = series.name
        self.kind = kind
        self.unit = unit
        self.remainder = remainder

    def __repr__(self) -> str:
        return f"<{self.kind} column {self.name!r}>"

    @cached_property
    def missing(self) -> int:
        """The number of cells that are empty, NaN or infinite."""
        if self.series.dtype.is_float():
            return len(self.series) - int(self.series.is_finite().sum())
        return self.series.null_count()

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """Numbers, dates as seconds since 1970, or codes into `levels`. NaN marks a gap."""
        # Replacing the chunks, instead of copying beside them, keeps one copy of the column.
        self.series = self.series.rechunk()
        values = self.numbers()
        values.flags.writeable = False
        return values

    def numbers(self, start: int = 0, stop: int | None = None) -> NDArray[np.float64]:
        """Return ``values[start:stop]`` without keeping a copy of the whole column."""
        series = self.series[start:stop]
        if self.kind == "date":
            return series.dt.epoch("us").cast(pl.Float64).to_numpy() / 1e6
        if self.kind != "number":
            series = series.cast(pl.String).cast(pl.Enum(self.levels), strict=False).to_physical()
        values = series.cast(pl.Float64).to_numpy()
        if self.missing > self.series.null_count():
            return np.where(np.isfinite(values), values, np.nan)
        return values

    @cached_property
    def levels(self) -> tuple[str, ...]:
        """The distinct cells of a category or text column, with "site 2" before "site 10"."""
        if self.kind in ("number", "date"):
            return ()
        distinct = self.series.drop_nulls().unique()
        if distinct.dtype == pl.Enum or distinct.dtype.is_numeric():
            return tuple(distinct.drop_nans().sort().cast(pl.String))
        texts = distinct.cast(pl.String).sort().to_frame("text")
        padded = (
            pl.col("text")
            .str.to_lowercase()
            .str.replace_all("[0-9]+", "0" * 20 + "$0")
            .str.replace_all("0*([0-9]{20})", "$1")
        )
        return tuple(texts.sort(padded, maintain_order=True)["text"])

    def take(self, rows: NDArray[np.intp]) -> Column:
        """Return the column of `rows`."""
        remainder = None if self.remainder is None else self.remainder.gather(rows)
        return Column(self.series.gather(rows), self.kind, self.unit, remainder)

    def format(self, value: float) -> str:
        """Return one of `values`, or a mean of them, short enough for a card or a tick."""
        if not math.isfinite(value):
            return ""
        if self.kind == "number":
            return f"{value + 0.0:.{self._digits(value)}g}" if value else "0"
        if self.kind == "date":
            return self._format_date(value)
        code = round(value)
        return self.levels[code] if 0 <= code < len(self.levels) else ""

    def cells(self, rows: ArrayLike) -> list[str]:
        """Return the true cells of `rows` as text, with "" for a missing one."""
        series = self.series.gather(np.asarray(rows, dtype=np.intp))
        if series.dtype.is_float():
            texts = series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        elif series.dtype == pl.Datetime:
            texts = series.dt.to_string("%Y-%m-%d %H:%M:%S%.f")
        else:
            texts = series.cast(pl.String)
        return texts.fill_null("").to_list()

    @cached_property
    def _spread(self) -> float:
        """The width of the bulk of the values, which says how many digits tell them apart."""
        sample = self.series.gather_every(max(1, len(self.series) // 2_000))
        values = Column(sample, self.kind).numbers()
        values = values[np.abs(values) < SUMMABLE]
        return float(np.ptp(np.quantile(values, [0.05, 0.95]))) if len(values) else 0.0

    def _digits(self, value: float) -> int:
        magnitude = math.floor(math.log10(abs(value)))
        digits = max(3, magnitude + 1) if magnitude < 9 else 3
        if abs(value) * 1e-12 < self._spread:
            digits = max(digits, magnitude - math.floor(math.log10(self._spread)) + 2)
        return digits

    def _format_date(self, seconds: float) -> str:
        try:
            moment = _EPOCH + timedelta(seconds=round(seconds))
        except OverflowError:
            return ""
        if self.series.dtype == pl.Date or self._spread > 30 * 86_400:
            return moment.date().isoformat()
        return moment.isoformat(" ", "minutes" if self._spread > 3_600 else "seconds")


class Table:
    """A table that volviz has read.

    Attributes
    ----------
    name : the file's name
    columns : each with a `name`, a `kind` (number, category, date or text) and its `values`
    notes : each guess that was made in reading it
    """

    def __init__(self, name: str, columns: Iterable[Column], notes: Iterable[Note] = ()) -> None:
        self.name = name
        self.columns = tuple(columns)
        self.notes = tuple(notes)
        self._positions = {column.name: index for index, column in enumerate(self.columns)}

    def __len__(self) -> int:
        return len(self.columns[0].series)

    def __repr__(self) -> str:
        shown = self.columns[:30]
        width = max(len(column.name) for column in shown)
        lines = [
            f"{self.name}: {counted(len(self), 'row')}, {counted(len(self.columns), 'column')}"
        ]
        for column in shown:
            gaps = f", {column.missing:,} missing" if column.missing else ""
            lines.append(f"  {column.name:<{width}}  {column.kind}{gaps}")
        if len(shown) < len(self.columns):
            lines.append("  …")
        return "\n".join([*lines, *map(str, self.notes)])

    @property
    def frame(self) -> pl.DataFrame:
        """The columns as a Polars frame, which shares their memory."""
        return pl.DataFrame([column.series for column in self.columns])

    def column(self, name: str) -> Column:
        """Return the column called `name`, whatever its case and outer spaces."""
        if name not in self._positions:
            name = match_name(name, list(self._positions), self.name)
        return self.columns[self._positions[name]]

    def take(self, rows: ArrayLike) -> Table:
        """Return the table of `rows`: their positions, or a mask."""
        picks = np.asarray(rows)
        picks = np.flatnonzero(picks) if picks.dtype == bool else picks.astype(np.intp)
        return Table(self.name, (column.take(picks) for column in self.columns), self.notes)

    def describe(self) -> dict[str, Any]:
        """Return the size, a summary of each column and the notes, ready for `json.dumps`."""
        return {
            "rows": len(self),
            "columns": [_summary(column) for column in self.columns],
            "notes": [str(note) for note in self.notes],
        }

    def to_polars(self) -> pl.DataFrame:
        """Return the table as a Polars frame."""
        return self.frame

    def to_pandas(self) -> pd.DataFrame:
        """Return the table as a pandas frame."""
        import pandas as pd

        # Polars' own conversion needs PyArrow, which pandas users may not have.
        return pd.DataFrame({column.name: column.series.to_numpy() for column in self.columns})


def _summary(column: Column) -> dict[str, Any]:
    """Return a column's entry in `Table.describe`. The figures of dates are ISO 8601 text."""
    figures: list[Any] = [None, None, None]
    series = column.series
    if column.missing < len(series):
        if column.kind == "number":
            values = column.numbers()
            values = values[~np.isnan(values)] if column.missing else values
            low, high = float(values.min()), float(values.max())
            # Dividing first keeps a sum of huge values finite.
            mean = (values / len(values)).sum() if max(-low, high) > SUMMABLE else values.mean()
            figures = [float(mean), low, high]
        elif column.kind == "date":
            moments = pl.Series([series.mean(), None]).cast(series.dtype).head(1)
            moments = pl.concat([moments, series.bottom_k(1), series.top_k(1)])
            figures = moments.dt.to_string("iso:strict").to_list()
    return {
        "name": column.name,
        "kind": column.kind,
        "missing": column.missing,
        **dict(zip(("mean", "min", "max"), figures, strict=True)),
    }
