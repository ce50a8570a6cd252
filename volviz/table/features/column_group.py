"""Reading many columns as one matrix, without a pass for each column of a block."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.arrays import Indices
from volviz.table.blocks import Block, Matrix, is_sparse
from volviz.table.columns import Column, Element

_MANY = 200


class ColumnGroup:
    """Some scalar columns of one table, in order."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._runs: list[tuple[Block | None, list[Any]]] = [
            (block, list(run)) for block, run in groupby(columns, _block_of)
        ]

    @property
    def is_sparse(self) -> bool:
        return any(block is not None and is_sparse(block.values) for block, _ in self._runs)

    @property
    def block(self) -> Block | None:
        """The block that holds all of the columns, if one does."""
        return self._runs[0][0] if len(self._runs) == 1 else None

    def read(self, rows: slice | Indices) -> Matrix:
        """Return a new (m, d) array of float64, with NaN for a gap. It is sparse if a block is."""
        if self._frame is not None:
            values = self._frame[rows].to_numpy(writable=True).astype(np.float64, copy=False)
            values[np.isinf(values)] = np.nan
            return values
        parts = [
            _read_plain(run, rows) if block is None else _read_block(block, run, rows)
            for block, run in self._runs
        ]
        if len(parts) == 1:
            return parts[0]
        if not self.is_sparse:
            return np.hstack(parts)
        from scipy import sparse

        return sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")

    @cached_property
    def _frame(self) -> pl.DataFrame | None:
        """Many plain number columns, which Polars converts faster together than one by one."""
        if len(self.columns) <= _MANY or any(block is not None for block, _ in self._runs):
            return None
        frame = pl.DataFrame([column.series for column in self.columns])
        is_plain = all(dtype.is_numeric() and dtype != pl.Int128 for dtype in set(frame.dtypes))
        return frame if is_plain else None

    def count_gaps(self) -> NDArray[np.int32]:
        """Return how many of the columns are missing in each row."""
        gaps = np.zeros(len(self.columns[0]), np.int32)
        for block, run in self._runs:
            if block is None:
                for series in (column.series for column in run if column.missing):
                    is_float = series.dtype.is_float()
                    present = series.is_finite() if is_float else series.is_not_null()
                    gaps += ~present.fill_null(False).to_numpy()
            elif block.gaps is not None:
                gaps += block.gaps[:, [element.index for element in run]].sum(axis=1)
        return gaps


def sample_rows(rows: Indices, size: int) -> Indices:
    """Return at most `size` of `rows`, ascending, and always the same."""
    if len(rows) <= size:
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), size, replace=False))]


def _block_of(column: Column) -> Block | None:
    return column.block if isinstance(column, Element) else None


def _read_plain(columns: list[Column], rows: slice | Indices) -> Matrix:
    if isinstance(rows, slice):
        return np.array([column.numbers(rows.start, rows.stop) for column in columns]).T
    if len(columns[0]) < 10 * len(rows):  # Converting all is then quicker than gathering.
        return np.array([column.numbers()[rows] for column in columns]).T
    gathered = pl.DataFrame({str(i): column.series for i, column in enumerate(columns)})[rows]
    pairs = zip(gathered, columns, strict=True)
    return np.array([Column(series, column.kind).numbers() for series, column in pairs]).T


def _read_block(block: Block, elements: list[Element], rows: slice | Indices) -> Matrix:
    values, indices = block.values[rows], [element.index for element in elements]
    if indices != list(range(len(block.names))):
        values = values[:, indices]
    values = values.astype(np.float64)
    if block.gaps is not None:
        stored = values.data if is_sparse(values) else values
        stored[np.isinf(stored)] = np.nan
    return values
