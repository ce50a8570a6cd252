"""Reading a whole Parquet file in little more memory than its table takes."""

from math import prod
from typing import Any

import numpy as np
import polars as pl

from volviz.base.progress import report

_BATCH_CELLS = 2**20
_GROUP_CELLS = 2**23


def cells_per_row(rows: pl.LazyFrame) -> dict[str, int]:
    """Return how many values each column has in a row. For a list, the first row tells."""
    schema = rows.collect_schema()
    counts = {
        name: prod(dtype.shape) if isinstance(dtype, pl.Array) else 1
        for name, dtype in schema.items()
    }
    if lists := [name for name, dtype in schema.items() if dtype == pl.List]:
        first = rows.select(lists).head(1).collect()
        counts |= {cells.name: cells.list.len().sum() or 1 for cells in first}  # type: ignore[misc]
    return counts


def read_in_parts(rows: pl.LazyFrame, height: int, stream: Any, activity: str) -> pl.DataFrame:
    """Read a few columns at a time: Polars holds all that it is asked for, packed and unpacked.

    Parameters
    ----------
    stream : opens the file with PyArrow, which can read a vector piece by piece; or None
    """
    counts, schema = cells_per_row(rows), rows.collect_schema()
    found: dict[str, pl.Series] = {}
    for name, length in counts.items():
        is_long = stream is not None and length > 1 and length * height > _GROUP_CELLS
        if (
            is_long
            and (cells := _vector(stream(), name, schema[name], length, activity)) is not None
        ):
            found[name] = cells
    rest = [name for name in counts if name not in found]
    step = max(_GROUP_CELLS // height, len(rest) // 20, 16)
    for start in range(0, len(rest), step):
        report(activity, start / len(rest))
        found |= rows.select(pl.selectors.by_name(rest[start : start + step])).collect().to_dict()
    return pl.DataFrame([found[name] for name in counts])


def _vector(file: Any, name: str, dtype: Any, length: int, activity: str) -> pl.Series | None:
    """Fill one array, which the table then shares. Return None unless every row is whole."""
    if dtype.inner not in (pl.Float32, pl.Float64):
        return None
    kind = np.float32 if dtype.inner == pl.Float32 else np.float64
    values, done = np.empty((file.metadata.num_rows, length), kind), 0
    for batch in file.iter_batches(_BATCH_CELLS // length + 1, columns=[name], use_threads=False):
        report(activity, done / len(values))
        cells = batch.column(name)
        flat = cells.flatten()
        is_even = dtype == pl.Array or (np.diff(cells.offsets.to_numpy()) == length).all()
        if cells.null_count or flat.null_count or not is_even:
            return None
        values[done : done + len(batch)] = flat.to_numpy().reshape(len(batch), length)
        done += len(batch)
    series = pl.Series(name, values)
    return series if dtype == pl.Array else series.arr.to_list()
