"""Many numbers for each row, held in one array: a vector column, or a matrix such as genes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Indices
from volviz.base.progress import report

Matrix: TypeAlias = Any
"""A two-dimensional NumPy array, or a SciPy CSR array."""

_CHUNK_CELLS = 2**22
_FEW_COLUMNS = 500  # For more, a second copy of a sparse array, by column, is worth its memory.


def is_sparse(values: Matrix) -> bool:
    """Say whether `values` is a SciPy sparse array, without importing SciPy."""
    return hasattr(values, "tocsr")


def dense(values: Matrix) -> NDArray[Any]:
    return values.toarray(order="F") if is_sparse(values) else values


class Block:
    """An (n, d) array with a name for itself and one for each of its columns.

    A value that is not finite is missing. A sparse array stays sparse.
    """

    def __init__(
        self, name: str, values: Matrix, names: Sequence[str] | None = None, *, is_vector: bool
    ) -> None:
        if is_sparse(values):
            from scipy import sparse

            values = sparse.csr_array(values)
            if not values.has_canonical_format:
                values = values.copy()
                values.sum_duplicates()
        if values.dtype.kind == "b":
            values = values.astype(np.uint8)
        elif values.dtype.kind == "f" and values.dtype.itemsize != 8:
            values = values.astype(np.float32 if values.dtype.itemsize < 8 else float, copy=False)
        self.values = values.astype(values.dtype.newbyteorder("="), copy=False)
        self._columns_read = 0
        self.name = name
        self.is_vector = is_vector
        self.names = tuple(names or (f"{name}.{n}" for n in range(1, values.shape[1] + 1)))

    @property
    def height(self) -> int:
        return int(self.values.shape[0])

    def take(self, rows: Indices) -> "Block":
        return Block(self.name, self.values[rows], self.names, is_vector=self.is_vector)

    def column(self, index: int) -> NDArray[Any]:
        if not is_sparse(self.values):
            return np.ascontiguousarray(self.values[:, index])
        self._columns_read += 1
        if self._columns_read <= _FEW_COLUMNS:
            return _searched_column(self.values, index)
        stored = self._by_column
        span = slice(*stored.indptr[index : index + 2])
        values = np.zeros(self.height, stored.dtype)
        values[stored.indices[span]] = stored.data[span]
        return values

    def cells(self, rows: Indices, index: int) -> NDArray[Any]:
        """Return a few rows of one column, without the cost of reading all of it."""
        return dense(self.values[rows][:, [index]])[:, 0]

    @cached_property
    def gaps(self) -> Matrix | None:
        """Which cells are missing, or None if none is."""
        values = self.values
        stored = values.data if is_sparse(values) else values
        if (
            stored.dtype.kind != "f"
            or np.isfinite([stored.min(initial=0), stored.max(initial=0)]).all()
        ):
            return None
        gaps = ~np.isfinite(stored)
        if is_sparse(values):
            return type(values)((gaps, values.indices, values.indptr), values.shape)
        return gaps

    @cached_property
    def missing(self) -> NDArray[np.intp]:
        """The number of missing cells in each column."""
        return np.zeros(len(self.names), np.intp) if self.gaps is None else self.gaps.sum(axis=0)

    @cached_property
    def figures(self) -> NDArray[np.float64]:
        """(3, d): the mean, the least and the most of each column. NaN for an empty one."""
        width = len(self.names)
        total, low, high = np.zeros(width), np.full(width, np.nan), np.full(width, np.nan)
        present = np.maximum(self.height - self.missing, 1)
        if is_sparse(self.values) and self.gaps is None:
            return _sparse_figures(self.values)
        step = max(1, _CHUNK_CELLS // width)
        for start in range(0, self.height, step):
            chunk = dense(self.values[start : start + step]).astype(float)
            chunk[~np.isfinite(chunk)] = np.nan
            total += np.nansum(chunk / present, axis=0)
            low, high = np.fmin(low, np.fmin.reduce(chunk)), np.fmax(high, np.fmax.reduce(chunk))
        return np.array([np.where(np.isnan(low), np.nan, total), low, high])

    @cached_property
    def _by_column(self) -> Matrix:
        return self.values.tocsc()


def _searched_column(values: Matrix, index: int) -> NDArray[Any]:
    """Return one column of a CSR array, by bisecting the sorted indices of all rows at once."""
    column = np.zeros(values.shape[0], values.dtype)
    rows = np.flatnonzero(sizes := np.diff(values.indptr))
    places, sizes = values.indptr[rows], sizes[rows]
    while (halves := sizes // 2).any():
        places += halves * (values.indices[places + halves] <= index)
        sizes -= halves
    found = values.indices[places] == index
    column[rows[found]] = values.data[places[found]]
    return column


def _sparse_figures(values: Matrix) -> NDArray[np.float64]:
    height, width = values.shape
    total, counts = np.zeros((2, width))
    low, high = np.full(width, np.inf), np.full(width, -np.inf)
    for start in range(0, values.nnz, _CHUNK_CELLS):
        report("Summing up the columns", start / values.nnz)
        span = slice(start, start + _CHUNK_CELLS)
        columns, stored = values.indices[span].astype(np.intp), values.data[span].astype(float)
        total += np.bincount(columns, stored, width)
        counts += np.bincount(columns, minlength=width)
        np.minimum.at(low, columns, stored)
        np.maximum.at(high, columns, stored)
    zeros = np.where(counts < height, 0, np.nan)
    return np.array([total / height, np.fmin(low, zeros), np.fmax(high, zeros)])
