"""Columns with a list of numbers in each cell, whether it is stored as a list or as text."""

import json
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

_NUMBER = r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:nan|inf|null|none))"
_LIST = rf"\s*{_NUMBER}(?:[,;\s]+{_NUMBER})+[,\s]*"
_WRAPPING = r"^'|^(?:array|tensor|c)\(|,\s*dtype=[\w.]+\)$"
_WRITTEN = rf"^(?:\[{_LIST}\]\)?|\({_LIST}\)|\{{{_LIST}\}}|{_LIST}\)?)$"
_EMPTY = r"^(?:|\[\s*\]|\{\}|\(\)|(?i:na|nan|null|none|n/a))$"
_SHORTEST_BARE = 8  # Without brackets, "1 2 3" or "1,234,567" is more likely something else.
_USUAL_SHARE = 0.95


@dataclass(frozen=True)
class VectorFormat:
    """How to read a vector column. A cell of another length is missing."""

    length: int

    def parse(self, cells: pl.Series) -> NDArray[Any]:
        """Return an (n, length) array, with NaN for what is missing."""
        if isinstance(cells.dtype, pl.Array) and not cells.has_nulls():
            return cells.to_numpy().reshape(len(cells), self.length)
        lists = _as_lists(cells)
        fits = (lists.list.len() == self.length).fill_null(False)
        if fits.all() and lists.dtype in (pl.List(pl.Float32), pl.List(pl.Float64)):
            return lists.list.to_array(self.length).to_numpy()  # Older Polars copies to explode.
        flat = lists.filter(fits).explode().head(self.length * int(fits.sum()))
        if flat.dtype.is_decimal() or flat.dtype == pl.Null:
            flat = flat.cast(pl.Float64)
        found = flat.to_numpy().reshape(-1, self.length)
        if fits.all():
            return found
        values = np.full((len(cells), self.length), np.nan, np.promote_types(found.dtype, "f4"))
        values[fits.to_numpy()] = found
        return values


def examine_vectors(cells: pl.Series, *, is_stated: bool) -> tuple[VectorFormat, int] | None:
    """Return how to read a column as vectors and how many cells do not fit, if it holds any."""
    dtype = cells.dtype
    if isinstance(dtype, pl.Array):
        inner = dtype.inner
        while isinstance(inner, pl.Array):
            inner = inner.inner
        length = prod(dtype.shape)
        return (VectorFormat(length), 0) if inner.is_numeric() and length else None
    if dtype == pl.String:
        head = cells.drop_nulls().head(100).str.strip_chars()
        head = head.filter(~head.str.contains(_EMPTY)).str.replace_all(_WRAPPING, "")
        if head.is_empty() or head.str.contains(_WRITTEN).sum() < 0.9 * len(head):
            return None
        cells = cells.filter(~cells.str.strip_chars().str.contains(_EMPTY))
    elif not isinstance(dtype, pl.List) or not dtype.inner.is_numeric():
        return None

    lengths = _as_lists(cells).list.len().fill_null(0)
    if not len(stated := lengths.filter(lengths > 0)):
        return None
    length = int(stated.mode().sort()[-1])
    misfits = (len(cells) if dtype == pl.String else len(stated)) - int((stated == length).sum())
    if is_stated:
        return VectorFormat(length), misfits
    if dtype == pl.String and length < _SHORTEST_BARE:
        are_labels = cells.n_unique() < len(cells) / 2  # Such as the bins "[0, 10]".
        if are_labels or not head.str.contains(r"^[\[({]").all():
            return None
    fits = misfits == 0 or (length >= _SHORTEST_BARE and misfits <= (1 - _USUAL_SHARE) * len(cells))
    return (VectorFormat(length), misfits) if fits else None


def as_json(cells: pl.Series) -> pl.Series:
    """Return lists, maps and other nested cells as text."""
    if _is_of_numbers(cells.dtype):
        lists = _as_lists(cells).cast(pl.List(pl.String)).list.eval(pl.element().fill_null("null"))
        return ("[" + lists.list.join(", ") + "]").alias(cells.name)
    texts = [
        None if cell is None else json.dumps(_plain(cell), ensure_ascii=False, default=str)
        for cell in cells.to_list()
    ]
    return pl.Series(cells.name, texts, pl.String)


def _plain(cell: Any) -> Any:
    if isinstance(cell, dict):
        return {str(key): _plain(item) for key, item in cell.items()}
    if isinstance(cell, list):
        return list(map(_plain, cell))
    return cell.hex() if isinstance(cell, bytes) else cell


def _is_of_numbers(dtype: pl.DataType) -> bool:
    return isinstance(dtype, pl.List | pl.Array) and dtype.inner.is_numeric()


def _as_lists(cells: pl.Series) -> pl.Series:
    if isinstance(cells.dtype, pl.Array):
        if len(cells.dtype.shape) == 1:
            return cells.arr.to_list()
        flat = pl.Series(cells.name, cells.to_numpy().reshape(len(cells), -1)).arr.to_list()
        return pl.select(pl.when(cells.is_not_null()).then(flat)).to_series()
    if isinstance(cells.dtype, pl.List):
        return cells
    texts = cells.cast(pl.String).str.strip_chars().str.replace_all(_WRAPPING, "")
    texts = texts.set(~texts.str.contains(_WRITTEN).fill_null(False), None)
    return texts.str.extract_all(r"[^,;\s\[\](){}]+").cast(pl.List(pl.Float64), strict=False)
