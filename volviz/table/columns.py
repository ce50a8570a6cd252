"""The columns of a table: plain ones, vectors, and the elements of a vector or a matrix."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from volviz.base.errors import VolvizError
from volviz.table.blocks import Block, dense
from volviz.table.column_names import names_bookkeeping, names_label
from volviz.table.options import Kind

SUMMABLE = 1e290
"""Numbers up to this size can be added up. Some programs write 1.8e308 for "no data"."""

Role = Literal[
    "intensity", "unstained", "instrument", "scatter", "index", "coordinate", "joined", "components"
]
"""What a file says that a column is for. It steers the default columns and their scaling."""

_EPOCH = datetime(1970, 1, 1)
_SHORT = 100_000
_MOST_LABELS = 200
_SHOWN_ELEMENTS = 3
_PER_ROW = ("remainder", "original", "censored", "compensated")


class Column:
    """One column: its true cells in `series`, and a number for each of them in `values`.

    Attributes
    ----------
    remainder : the rest of each cell, if numbers or dates were written with more than their
        value: a unit, a flag, or the word that stood in place of the value
    original : the cells to give back in output, where they differ from `series`
    is_field : whether it is part of a struct that an earlier column's `original` holds whole
    censored : -1 for a cell below a detection limit, 1 for one above a limit, and else 0
    compensated : a cytometry channel's values without the spillover of the other channels
    """

    original: pl.Series | None = None
    is_field = False
    censored: pl.Series | None = None
    compensated: pl.Series | None = None
    role: Role | None = None

    def __init__(
        self,
        series: pl.Series,
        kind: Kind,
        unit: str | None = None,
        remainder: pl.Series | None = None,
    ) -> None:
        self._series = series
        self.name = series.name
        self.kind = kind
        self.unit = unit
        self.remainder = remainder

    def __repr__(self) -> str:
        return f"<{self.kind} column {self.name!r}>"

    def __len__(self) -> int:
        return len(self._series)

    def __bool__(self) -> bool:
        return True

    @property
    def series(self) -> pl.Series:
        return self._series

    @property
    def is_ordinal(self) -> bool:
        """Whether its cells have an order worth drawing: numbers, dates and categories do."""
        return self.kind in ("number", "date", "category")

    @cached_property
    def missing(self) -> int:
        """The number of cells that are empty, NaN or infinite."""
        series = self.series
        if not series.dtype.is_float():
            return series.null_count()
        if len(series) < _SHORT:  # Polars takes longer to plan this than NumPy takes to do it.
            return len(series) - int(np.count_nonzero(np.isfinite(series.to_numpy())))
        return len(series) - int(series.is_finite().sum())

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """Numbers, dates as seconds since 1970, or codes into `levels`. NaN marks a gap."""
        # Replacing the chunks, instead of copying beside them, keeps one copy of the column.
        self._series = self._series.rechunk()
        values = self.numbers()
        values.flags.writeable = False
        return values

    def numbers(self, start: int = 0, stop: int | None = None) -> NDArray[np.float64]:
        """Return ``values[start:stop]`` without keeping a copy of the whole column."""
        whole = self.series
        series = whole if start == 0 and stop is None else whole[start:stop]
        if self.kind == "date" and series.dtype == pl.Time:
            return series.to_physical().cast(pl.Float64).to_numpy() / 1e9
        if self.kind == "date":
            return series.dt.epoch("us").cast(pl.Float64).to_numpy() / 1e6
        if self.kind != "number":
            series = series.cast(pl.String).cast(pl.Enum(self.levels), strict=False).to_physical()
        values = series.cast(pl.Float64).to_numpy()
        if self.missing > whole.null_count():
            return np.where(np.isfinite(values), values, np.nan)
        return values

    @cached_property
    def levels(self) -> tuple[str, ...]:
        """The distinct cells of a category or text column, with "site 2" before "site 10"."""
        if self.kind not in ("category", "text"):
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

    @cached_property
    def as_labels(self) -> Column:
        """The column as a category if it holds numbered labels, such as batches. Else itself."""
        if self.kind != "number" or not (names_label(self.name) or names_bookkeeping(self.name)):
            return self
        distinct = self.series.drop_nulls().drop_nans().unique()
        if len(distinct) > _MOST_LABELS or not (distinct % 1 == 0).all():
            return self
        return Column(self.series.cast(pl.Int64, strict=False), "category")

    def take(self, rows: NDArray[np.intp] | pl.Series) -> Column:
        """Return the column of `rows`. A null among them gives a missing cell."""
        taken = Column(self.series.gather(rows), self.kind, self.unit)
        taken.is_field, taken.role = self.is_field, self.role
        for attribute in _PER_ROW:
            if (cells := getattr(self, attribute)) is not None:
                setattr(taken, attribute, cells.gather(rows))
        return taken

    def renamed(self, name: str) -> Column:
        renamed = Column(self.series.alias(name), self.kind, self.unit)
        for attribute in (*_PER_ROW, "is_field", "role"):
            setattr(renamed, attribute, getattr(self, attribute))
        return renamed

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
        series = self._gathered(np.asarray(rows, dtype=np.intp))
        if series.dtype.is_float():
            texts = series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        elif series.dtype == pl.Datetime:
            texts = series.dt.to_string("%Y-%m-%d %H:%M:%S%.f")
        elif series.dtype == pl.Time:
            texts = series.dt.to_string("%H:%M:%S%.f")
        else:
            texts = series.cast(pl.String)
        return texts.fill_null("").to_list()

    def _gathered(self, rows: NDArray[np.intp]) -> pl.Series:
        original = self.original  # "<0.5", and a decimal of 19 digits, say more than a float.
        if original is not None and (self.censored is not None or original.dtype.is_decimal()):
            return original.gather(rows)
        return self.series.gather(rows)

    @cached_property
    def _spread(self) -> float:
        """The width of the bulk of the values, which says how many digits tell them apart."""
        sample = self.series.gather_every(max(1, len(self) // 2_000))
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
        precision = "minutes" if self._spread > 3_600 else "seconds"
        if self.series.dtype == pl.Time:
            return moment.time().isoformat(precision)
        if self.series.dtype == pl.Date or self._spread > 30 * 86_400:
            return moment.date().isoformat()
        return moment.isoformat(" ", precision)


class Element(Column):
    """One column of a block. Its cells stay in the block until they are asked for."""

    def __init__(self, block: Block, index: int) -> None:
        self.block, self.index = block, index
        self.name, self.kind, self.unit, self.remainder = block.names[index], "number", None, None

    def __len__(self) -> int:
        return self.block.height

    @property
    def series(self) -> pl.Series:
        return pl.Series(self.name, self.block.column(self.index), nan_to_null=True)

    @cached_property
    def missing(self) -> int:
        return int(self.block.missing[self.index])

    @cached_property
    def values(self) -> NDArray[np.float64]:
        values = self.numbers()
        values.flags.writeable = False
        return values

    def _gathered(self, rows: NDArray[np.intp]) -> pl.Series:
        return pl.Series(self.block.cells(rows, self.index))


class Vector(Column):
    """A column with a list of numbers in each cell, such as an embedding."""

    def __init__(self, block: Block, unit: str | None = None) -> None:
        self.block = block
        self.name, self.kind, self.unit, self.remainder = block.name, "vector", unit, None

    def __len__(self) -> int:
        return self.block.height

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        """The columns ``NAME.1``, ``NAME.2`` and so on."""
        elements = elements_of(self.block)
        for element in elements:
            element.role = self.role
        return elements

    @property
    def series(self) -> pl.Series:
        cells = pl.Series(self.name, np.ascontiguousarray(dense(self.block.values)))
        if not self.missing:
            return cells
        return pl.select(pl.when(pl.Series(~self._is_empty)).then(cells)).to_series()

    @cached_property
    def missing(self) -> int:
        """The number of rows without a vector."""
        return int(self._is_empty.sum())

    @cached_property
    def values(self) -> NDArray[np.float64]:
        return self.numbers()

    def numbers(self, start: int = 0, stop: int | None = None) -> NDArray[np.float64]:
        raise VolvizError(
            f'"{self.name}" is a vector of {len(self.block.names):,} numbers, and one is needed '
            f'here. Name an element, such as "{self.block.names[0]}".'
        )

    def take(self, rows: NDArray[np.intp] | pl.Series) -> Vector:
        taken = Vector(take_block(self.block, rows), self.unit)
        taken.is_field, taken.role = self.is_field, self.role
        taken.original = None if self.original is None else self.original.gather(rows)
        return taken

    def renamed(self, name: str) -> Vector:
        renamed = Vector(Block(name, self.block.values, is_vector=True), self.unit)
        renamed.original, renamed.is_field, renamed.role = self.original, self.is_field, self.role
        return renamed

    def cells(self, rows: ArrayLike) -> list[str]:
        """Return the first few numbers of each vector."""
        picks = np.asarray(rows, dtype=np.intp)
        starts = dense(self.block.values[picks][:, :_SHOWN_ELEMENTS])
        more = len(self.block.names) - _SHOWN_ELEMENTS
        end = f", … {more:,} more]" if more > 0 else "]"
        return [
            "" if is_empty else "[" + ", ".join(f"{value:.4g}" for value in start) + end
            for start, is_empty in zip(starts, self._is_empty[picks], strict=True)
        ]

    @cached_property
    def _is_empty(self) -> NDArray[np.bool_]:
        gaps = self.block.gaps
        if gaps is None:
            return np.zeros(len(self), bool)
        return gaps.sum(axis=1) == len(self.block.names)


def elements_of(block: Block) -> tuple[Element, ...]:
    return tuple(Element(block, index) for index in range(len(block.names)))


def take_block(block: Block, rows: NDArray[np.intp] | pl.Series) -> Block:
    """Return the block of `rows`. A null among them gives a row of missing cells."""
    if not isinstance(rows, pl.Series):
        return block.take(rows)
    taken = block.take(rows.fill_null(0).to_numpy())
    if not rows.has_nulls():
        return taken
    values = np.where(rows.is_null().to_numpy()[:, None], np.nan, dense(taken.values))
    return Block(block.name, values, block.names, is_vector=block.is_vector)


def take_columns(columns: Iterable[Column], rows: NDArray[np.intp] | pl.Series) -> list[Column]:
    """Return the columns of `rows`. The elements of one block still share one."""
    blocks: dict[Block, Block] = {}
    taken: list[Column] = []
    for column in columns:
        if isinstance(column, Element):
            if column.block not in blocks:
                blocks[column.block] = take_block(column.block, rows)
            taken.append(Element(blocks[column.block], column.index))
        else:
            taken.append(column.take(rows))
    return taken


def scalar_columns(columns: Iterable[Column]) -> list[Column]:
    """Return `columns`, with each vector replaced by its elements."""
    return [
        scalar
        for column in columns
        for scalar in (column.elements if isinstance(column, Vector) else (column,))
    ]


def whole_names(columns: Iterable[Column]) -> list[str]:
    """Return the names of `columns`, with one name for a vector whose elements are all there."""
    columns = list(columns)
    blocks = [c.block if isinstance(c, Element) and c.block.is_vector else None for c in columns]
    whole = {b for b in set(blocks) if b is not None and blocks.count(b) == len(b.names)}
    names = (
        block.name if block is not None and block in whole else column.name
        for column, block in zip(columns, blocks, strict=True)
    )
    return list(dict.fromkeys(names))
