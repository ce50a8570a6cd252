"""Many numbers for each row, held in one array: a vector column, or a matrix such as genes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Indices

Matrix: TypeAlias = Any
"""A two-dimensional NumPy array, or a SciPy CSR array."""

_CHUNK_CELLS = 2**22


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
        if stored.dtype.kind != "f" or not (gaps := ~np.isfinite(stored)).any():
            return None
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
            stored = self._by_column
            total = stored.astype(float).sum(axis=0) / present
            return np.array([total, stored.min(axis=0).toarray(), stored.max(axis=0).toarray()])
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
