"""A few rows of a huge table, long before a uniform sample of it could be drawn."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from volviz.table.assembly import parse_table
from volviz.table.formats.flattening import flatten
from volviz.table.model import Table
from volviz.table.options import Reading
from volviz.table.scanning.chunks import ParquetChunk, is_parquet, parquet_chunks
from volviz.table.scanning.scan import MOST_ROWS

_CHUNKS = 12


def glimpse(path: Path, reading: Reading, size: int) -> Table | None:
    """Return about `size` rows from evenly spaced chunks, if this is Parquet of very many."""
    if reading.reshapes or not is_parquet(path):
        return None
    chunks, rows, *_ = parquet_chunks(path)
    if rows <= MOST_ROWS:
        return None
    every = [chunk for chunk in chunks.each if isinstance(chunk, ParquetChunk)]
    some = every[:: 1 + len(every) // _CHUNKS]
    raws = [replace(chunk, rows=min(size // len(some), chunk.rows)).read({}) for chunk in some]
    frame = pl.concat([raw.frame for raw in raws], how="diagonal_relaxed")
    raw = flatten(replace(raws[0], frame=frame), chunks.name)
    return parse_table(raw, reading, chunks.name)[0]
