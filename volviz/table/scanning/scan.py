"""A table that is too large to hold: a uniform sample of it, and passes over all of it."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.table.assembly import annotate, parse_table
from volviz.table.columns import Vector
from volviz.table.formats.flattening import flatten
from volviz.table.formats.raw import RawTable
from volviz.table.model import Column, Note, Origin, Table
from volviz.table.options import Reading
from volviz.table.parsing.numbers import NumberFormat
from volviz.table.parsing.parsers import Parser
from volviz.table.parsing.vectors import VectorFormat
from volviz.table.parsing.wide import WIDE
from volviz.table.reading import read_table
from volviz.table.scanning.chunks import (
    WIDE_ROW,
    Chunk,
    Chunks,
    frame_chunks,
    is_parquet,
    parquet_chunks,
    text_chunks,
    text_layout,
)
from volviz.table.scanning.engine import Engine, Result
from volviz.table.scanning.stamps import Stamp
from volviz.table.statistics import describe_columns, merged, summarize

RowFilter = Callable[[Table], NDArray[np.bool_]]
"""Says which rows of a chunk are wanted."""

MOST_ROWS, MOST_CELLS = 2_000_000, 50_000_000
"""A table with more than either is sampled, unless the size of the sample is stated."""

_MOST_WIDE_BYTES = 4_000_000_000  # Its features are few components, so it is held only once.
_SAMPLE_ROWS, _SAMPLE_CELLS = 250_000, 10_000_000
_SURPLUS = 1.1  # Drawn beyond the wanted size, so that chance leaves enough.


@dataclass(frozen=True)
class _ChunkReader:
    """Reads any chunk in the way that was chosen for the sample."""

    name: str
    schema: pl.Schema  # Of the unparsed sample.
    parsers: tuple[Parser, ...]
    numbers: dict[str, pl.DataType]
    levels: dict[str, tuple[str, ...]]

    def run(self, work: Callable[[int, Table], Result], index: int, chunk: Chunk) -> Result:
        raw = flatten(chunk.read(self.numbers), self.name)
        frame, columns = raw.frame, []
        for (name, dtype), parser in zip(self.schema.items(), self.parsers, strict=True):
            series = frame.get_column(name, default=None)
            if series is None:
                series = pl.Series(name, [], dtype).clear(frame.height)
            if dtype == pl.String and parser.kind == "number" and parser.format is None:
                parser = replace(parser, format=NumberFormat())  # It was parsed with all others.
            is_parsed = isinstance(parser.format, NumberFormat) and series.dtype.is_numeric()
            column = (replace(parser, format=None) if is_parsed else parser).apply(series)
            if name in self.levels:  # A category's codes must mean the same in every chunk.
                column.levels = self.levels[name]
            columns.append(column)
        annotate(columns, raw)
        return work(index, Table(self.name, columns))


@dataclass(frozen=True, eq=False)
class Scan:
    """The chunks of a large table, with the parsers and the engine that read them.

    Attributes
    ----------
    starts : the number of the first row of each chunk, and then the number of rows
    size : the most rows that a sample holds
    notes : the guesses that were made in reading it
    """

    chunks: Chunks
    starts: NDArray[np.intp]
    engine: Engine
    reader: _ChunkReader
    size: int
    notes: tuple[Note, ...]
    origin: Origin

    @property
    def rows(self) -> int:
        return int(self.starts[-1])

    def map(self, work: Callable[[int, Table], Result], activity: str) -> Iterator[Result]:
        """Yield ``work(index, table)`` for each chunk, in order. `work` may run in a worker."""
        return _pass(self.engine, partial(self.reader.run, work), self.chunks, activity)


class ScannedTable(Table):
    """A uniform sample of the rows of a scan that pass some row filters. It may be all of them.

    Attributes
    ----------
    positions : the number of each of its rows in the whole table, ascending
    total : the number of rows that it stands for. Behind a filter, that is an estimate.
    """

    def __init__(
        self,
        columns: Iterable[Column],
        scan: Scan,
        positions: NDArray[np.intp],
        total: int,
        filters: tuple[RowFilter, ...] = (),
    ) -> None:
        name, notes = scan.chunks.name, scan.notes
        if len(positions) < total:
            text = (
                f"{name} has {scan.rows:,} rows, so it is scanned in chunks. Dots, selections, "
                f"cards and the other notes rest on a uniform sample of {len(positions):,}."
            )
            notes = (Note(text, "sample_rows"), *notes)
        super().__init__(name, columns, notes, scan.origin)
        self.scan, self.positions, self.total, self.filters = scan, positions, total, filters

    def within(self, row_filter: RowFilter, share: float) -> "ScannedTable":
        """Return a new, full sample of the rows that pass `row_filter`, about `share` of these."""
        scan, filters = self.scan, (*self.filters, row_filter)
        rate = _rate(scan.size, round(share * self.total))
        drawn = list(scan.map(partial(_draw_within, rate, filters), "Sampling the selected rows"))
        frame = pl.concat([frame for _, frame in drawn], how="vertical_relaxed")
        if frame.is_empty():
            raise VolvizError("There are no rows to cluster: the selection is empty.")
        total = round(frame.height / rate)
        positions = _positions(scan.starts, [picks for picks, _ in drawn])
        frame, positions = _thinned(frame, positions, scan.size)
        columns = [_like(old, frame[old.name]) for old in self.columns]
        return ScannedTable(columns, scan, positions, total, filters)

    def describe(self) -> dict[str, Any]:
        """Like a table's, with figures that hold for every row."""
        if len(self) == self.total or self.filters:
            return super().describe()
        summaries = merged(self.scan.map(_summarize, "Summing up the columns"))
        return {
            "rows": self.scan.rows,
            "columns": describe_columns(self, summaries),
            "notes": [str(note) for note in self.notes],
        }


def open_table(
    path: Path | None,
    reading: Reading,
    sample_rows: int | None,
    engine: Engine,
    *,
    as_earlier: bool = False,
) -> Table:
    """Read a file whole or, if it is large and can be read in chunks, scan it.

    Parameters
    ----------
    as_earlier : whether to sample the same rows of a wide table as version 0.1 did
    """
    if path is None or reading.reshapes:
        return read_table(path, reading)
    with (stamp := Stamp.of(path)).explaining():
        return _open_file(stamp, reading, sample_rows, engine, as_earlier)


def _open_file(
    stamp: Stamp, reading: Reading, sample_rows: int | None, engine: Engine, as_earlier: bool
) -> Table:
    if is_parquet(path := stamp.path):
        chunks, rows, width, row_bytes = parquet_chunks(path, as_earlier=as_earlier)
        is_held = width > WIDE_ROW and rows * row_bytes <= _MOST_WIDE_BYTES and not as_earlier
        size = sample_rows or (rows if is_held and rows <= MOST_ROWS else _sample_size(rows, width))
        # Even a small folder is read part by part, so that a damaged one can be named.
        if size < rows or path.is_dir() or not engine.is_local:
            return _sampled(replace(chunks, stamp=stamp), rows, size, reading, engine)
    elif _may_be_large(path, sample_rows) and (found := text_layout(path, reading)):
        layout, rows = found
        size = sample_rows or _sample_size(rows, layout.sample.width)
        if size < rows:
            chunks, rows = text_chunks(path, layout, reading)
            return _sampled(replace(chunks, stamp=stamp), rows, size, reading, engine)
    return read_table(path, reading)


def scan_frame(frame: Any, sample_rows: int | None, engine: Engine) -> Table:
    """Scan a Dask frame."""
    chunks = frame_chunks(frame)
    rows = sum(engine.map(_count, chunks.each, "Counting the rows"))
    size = sample_rows or _sample_size(rows, len(frame.columns))
    return _sampled(chunks, rows, size, Reading(), engine)


def filter_rows(
    chunk: Table, filters: Iterable[RowFilter], rows: NDArray[np.intp]
) -> NDArray[np.intp]:
    """Return those of `rows` that pass every filter."""
    for row_filter in filters:
        some = chunk
        if len(rows) < len(chunk):
            some = chunk.take(rows)
            for column, whole in zip(some.columns, chunk.columns, strict=True):
                if column.kind == "category":
                    column.levels = whole.levels
        rows = rows[row_filter(some)] if len(rows) else rows
    return rows


def _like(column: Column, cells: pl.Series) -> Column:
    if isinstance(column, Vector):
        return Parser("vector", VectorFormat(len(column.elements))).apply(cells)
    return Column(cells, column.kind, column.unit)


def _pass(
    engine: Engine, work: Callable[[int, Chunk], Result], chunks: Chunks, activity: str
) -> Iterator[Result]:
    results = engine.map(work, chunks.each, activity)
    return chunks.stamp.guard(results, len(chunks.each)) if chunks.stamp else results


def _may_be_large(path: Path, sample_rows: int | None) -> bool:
    return path.is_file() and path.stat().st_size > 2 * (sample_rows or MOST_ROWS)


def _sample_size(rows: int, width: int) -> int:
    # A chunk of a very wide table has few rows, and costs more for its columns than for its cells.
    if rows <= MOST_ROWS and rows * width <= MOST_CELLS * (6 if width > 10 * WIDE else 1):
        return rows
    return min(_SAMPLE_ROWS, max(_SAMPLE_CELLS // width, 2_000))


def _sampled(chunks: Chunks, rows: int, size: int, reading: Reading, engine: Engine) -> Table:
    """Give every row the same chance, wherever it lies. `rows` need only be about right."""
    name, rate = chunks.name, _rate(size, rows)
    drawn = list(_pass(engine, partial(_draw, rate), chunks, f"Sampling {name}"))
    starts = np.cumsum([0, *(height for height, _, _ in drawn)])
    if not starts[-1]:
        raise VolvizError(f"{name} has no rows of data.")
    raws = [raw for height, _, raw in drawn if height]
    frame = pl.concat([raw.frame for raw in raws], how="diagonal_relaxed")
    positions = _positions(starts, [picks for _, picks, _ in drawn])
    frame, positions = _thinned(frame, positions, size)
    notes = list(dict.fromkeys([*raws[0].notes, *raws[-1].notes]))
    raw = flatten(replace(raws[0], frame=frame, notes=notes), name)
    sample, parsers = parse_table(raw, reading, name)
    numbers = {
        column.name: column.series.dtype
        for column, parser in zip(sample.columns, parsers, strict=True)
        if (isinstance(parser.format, NumberFormat) and parser.format.decimal == "point")
        or (parser.format is None and parser.kind == "number")
    }
    levels = {column.name: column.levels for column in sample.columns if column.kind == "category"}
    reader = _ChunkReader(name, raw.frame.schema, tuple(parsers), numbers, levels)
    scan = Scan(chunks, starts, engine, reader, size, sample.notes, chunks.origin)
    return ScannedTable(sample.columns, scan, positions, scan.rows)


def _rate(size: int, rows: int) -> float:
    return min((_SURPLUS * size + 10 * size**0.5) / max(rows, 1), 1.0)


def _draw(rate: float, index: int, chunk: Chunk) -> tuple[int, NDArray[np.intp], RawTable]:
    raw = chunk.read({})
    height = raw.frame.height
    picks = _picks(height, rate, index)
    return height, picks, raw if rate == 1 else replace(raw, frame=_detached(raw.frame[picks]))


def _draw_within(
    rate: float, filters: tuple[RowFilter, ...], index: int, chunk: Table
) -> tuple[NDArray[np.intp], pl.DataFrame]:
    picks = filter_rows(chunk, filters, _picks(len(chunk), rate, index))
    return picks, _detached(chunk.frame[picks])


def _picks(height: int, rate: float, index: int) -> NDArray[np.intp]:
    if rate == 1:
        return np.arange(height)
    random = np.random.default_rng(index)
    return np.sort(random.choice(height, random.binomial(height, rate), replace=False))


def _detached(frame: pl.DataFrame) -> pl.DataFrame:
    """Return a copy. Gathered text points into its chunk's buffers, and would keep them alive."""
    return pl.DataFrame.deserialize(io.BytesIO(frame.serialize()))


def _positions(starts: NDArray[np.intp], picks: list[NDArray[np.intp]]) -> NDArray[np.intp]:
    return np.concatenate([start + some for start, some in zip(starts[:-1], picks, strict=True)])


def _thinned(
    frame: pl.DataFrame, positions: NDArray[np.intp], size: int
) -> tuple[pl.DataFrame, NDArray[np.intp]]:
    if len(positions) > size:
        kept = np.sort(np.random.default_rng(0).choice(len(positions), size, replace=False))
        frame, positions = frame[kept], positions[kept]
    return frame.rechunk(), positions


def _count(index: int, chunk: Chunk) -> int:
    return chunk.read({}).frame.height


def _summarize(index: int, table: Table) -> NDArray[np.float64]:
    return summarize(table)
