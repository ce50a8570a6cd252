"""A table cut into chunks that any process can read by itself.

The cuts depend only on the data, so every engine sees the same chunks and gives the same results.
"""

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, Protocol, cast

import polars as pl

from volviz.base.errors import MissingFile, VolvizError
from volviz.base.progress import report, waiting
from volviz.table.formats.arrays import read_object
from volviz.table.formats.columnar import (
    ParquetFile,
    is_parquet_folder,
    open_folder,
    refusing_bad_arrow,
    unified,
)
from volviz.table.formats.layout.body import finish_table
from volviz.table.formats.raw import RawTable, check_width
from volviz.table.formats.text.delimited import TextLayout, sniff
from volviz.table.formats.text.dialect import SPACES
from volviz.table.model import Origin
from volviz.table.notes import listed
from volviz.table.options import DecimalMark, Reading
from volviz.table.scanning.stamps import Stamp

CHUNK_CELLS = 2**22
CHUNK_BYTES = 2**24
WIDE_ROW = 100

_HEAD_BYTES = 2**20
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")


class Chunk(Protocol):
    def read(self, numbers: Mapping[str, pl.DataType]) -> RawTable:
        """Return the rows. In text, the columns in `numbers` are likely to be plain numbers."""


@dataclass(frozen=True, eq=False)
class Chunks:
    """The chunks of one table, in order."""

    name: str
    each: tuple[Chunk, ...]
    origin: Origin = field(default_factory=Origin)
    stamp: Stamp | None = None


@dataclass(frozen=True)
class ParquetChunk:
    path: Path
    partition: tuple[pl.Series, ...]
    start: int
    rows: int
    schema: pl.Schema  # Of the whole table.

    def read(self, numbers: Mapping[str, pl.DataType]) -> RawTable:
        with _naming(self.path):
            rows = ParquetFile(self.path, self.partition).read(self.start, self.rows)
            return read_object(rows.select(self.schema.names()).cast(self.schema), self.path.name)


@dataclass(frozen=True)
class TextChunk:
    path: Path
    start: int  # In bytes.
    size: int
    line: int
    layout: TextLayout
    reading: Reading

    def read(self, numbers: Mapping[str, pl.DataType]) -> RawTable:
        with _naming(self.path), self.path.open("rb") as file:
            file.seek(self.start)
            text = file.read(self.size)
        names, layout = self.layout.header.names, self.layout
        native = [numbers.get(name, pl.String()) for name in names]
        try:
            body = self._split(text, native)
        except pl.exceptions.PolarsError:
            body = self._split_as_text(text)
        cells = pl.col(pl.String).str.strip_chars()
        body = body.with_columns(pl.when(cells != "").then(cells))
        decimal: DecimalMark | None = "comma" if layout.dialect.delimiter == ";" else None
        return finish_table(body, layout.header, self.reading, layout.notes, decimal)

    def _split(self, text: bytes, types: list[pl.DataType]) -> pl.DataFrame:
        return pl.read_csv(
            text,
            has_header=False,
            separator=self.layout.dialect.delimiter,
            schema=dict(zip(self.layout.sample.columns, types, strict=True)),
        )

    def _split_as_text(self, text: bytes) -> pl.DataFrame:
        try:
            return self._split(text, self.layout.sample.dtypes)
        except pl.exceptions.PolarsError as error:
            last = self.line + text.count(b"\n") - 1
            raise VolvizError(
                f"{self.path} cannot be scanned between lines {self.line:,} and {last:,}: "
                f"{str(error).splitlines()[0]}. Only regular UTF-8 text can be. To read it "
                "whole instead, give --sample-rows a number above its rows."
            ) from None


@dataclass(frozen=True)
class FrameChunk:
    """A partition of a Dask frame: still delayed or, on a worker, the pandas frame itself."""

    part: Any = field(repr=False)

    def read(self, numbers: Mapping[str, pl.DataType]) -> RawTable:
        delayed = hasattr(type(self.part), "compute")
        return read_object(self.part.compute() if delayed else self.part, "data")


def is_dask_frame(source: object) -> bool:
    frames = sys.modules.get("dask.dataframe")
    return frames is not None and isinstance(source, frames.DataFrame)


def frame_chunks(frame: Any) -> Chunks:
    return Chunks("data", tuple(map(FrameChunk, frame.to_delayed())))


def is_parquet(path: Path) -> bool:
    if not path.is_file():
        return path.is_dir() and is_parquet_folder(path)
    with _naming(path), path.open("rb") as file:
        return re.match(rb"PAR1[\0-\x1f]", file.read(5)) is not None


def parquet_chunks(path: Path, *, as_earlier: bool = False) -> tuple[Chunks, int, int, int]:
    """Return the chunks of a Parquet file or folder, its rows, and the values and bytes in one.

    Parameters
    ----------
    as_earlier : whether to cut it as version 0.1 did, so that a scene of that gets the same sample
    """
    with _naming(path):
        opened = open_folder(path) if path.is_dir() else [ParquetFile(path)]
    files = [cast(Path, file.source) for file in opened]
    empties, heights = [], []
    for index, file in enumerate(opened):
        report(f"Opening {path.name}", index / len(files))
        with _naming(files[index]):
            empties.append(file.schema.to_frame())
            heights.append(file.height)
    schema = common_schema(files, [frame.schema for frame in unified(empties)])
    check_width(len(schema), path.name)
    with _naming(files[0]):
        width, size = (len(schema), 8 * len(schema)) if as_earlier else opened[0].row_size
    # To give any rows of a column, a whole page is unpacked, which may hold 250,000 of them.
    cells = CHUNK_CELLS * (8 if width > WIDE_ROW and not as_earlier else 1)
    step = max(cells // max(width, 1), 1_000)
    chunks = [
        ParquetChunk(each, file.partition, start, step, schema)
        for each, file, height in zip(files, opened, heights, strict=True)
        for start in range(0, height, step)
    ]
    origin = Origin(opened[0].arrow_schema)
    return Chunks(path.name, tuple(chunks), origin), sum(heights), width, size


def common_schema(files: list[Path], schemas: list[pl.Schema]) -> pl.Schema:
    """Return the types that hold every file's cells, or name the file that does not fit in."""
    sets = [frozenset(schema.items()) for schema in schemas]
    usual = sets.index(max(dict.fromkeys(sets), key=sets.count))
    common = schemas[usual].to_frame()
    for file, schema in zip(files, schemas, strict=True):
        if schema == common.schema:
            continue
        lacking = [name for name in common.columns if name not in schema]
        extra = [name for name in schema if name not in common.columns]
        faults = [f"lacks {listed(lacking)}"] * bool(lacking) + [f"has {listed(extra)}"] * bool(
            extra
        )
        faults += [
            f'holds "{name}" as {schema[name]}, not {wanted}'
            for name, wanted in common.schema.items()
            if not _can_mix(schema.get(name, wanted), wanted)
        ]
        if faults:
            raise VolvizError(
                f"{file} has different columns from {files[usual].name}: it {' and '.join(faults)}."
            )
        common = pl.concat(
            [common, schema.to_frame().select(common.columns)], how="vertical_relaxed"
        )
    return common.schema


def text_layout(path: Path, reading: Reading) -> tuple[TextLayout, int] | None:
    """Return how to split a text file and about how many rows it has, if it can be scanned."""
    encoding = (reading.encoding or "utf-8").lower().replace("-", "")
    if path.suffix.lower() not in _TEXT_SUFFIXES or not path.is_file() or encoding != "utf8":
        return None
    with _naming(path), path.open("rb") as file:
        head = file.read(_HEAD_BYTES) + file.readline()
    try:
        if b"\0" in head or not head.strip() or re.search("\r(?!\n)", head.decode()):
            return None
    except UnicodeDecodeError:
        return None
    head = head.removeprefix(b"\xef\xbb\xbf")
    layout = waiting(f"Opening {path.name}", partial(sniff, head, reading, path.name))
    delimiter = layout.dialect.delimiter
    if layout.sample.is_empty() or delimiter == SPACES or len(delimiter.encode()) != 1:
        return None
    return layout, path.stat().st_size * head.count(b"\n") // len(head)


def text_chunks(path: Path, layout: TextLayout, reading: Reading) -> tuple[Chunks, int]:
    """Return the chunks of a text file, cut between records, and its number of lines."""
    size, line, chunks = path.stat().st_size, layout.skip_lines + 1, []
    without_footer = reading.model_copy(update={"footer_rows": 0})
    with _naming(path), path.open("rb") as file:
        list(islice(file, layout.skip_lines))
        while (start := file.tell()) < size:
            report(f"Opening {path.name}", start / size)
            # The last chunk takes the remainder, so that it holds the whole footer.
            is_last = size - start < 1.5 * CHUNK_BYTES
            text = file.read() if is_last else _whole_records(file)
            answers = reading if is_last else without_footer
            chunks.append(TextChunk(path, start, len(text), line, layout, answers))
            line += text.count(b"\n")
    return Chunks(path.name, tuple(chunks)), line - layout.skip_lines


def _whole_records(file: BinaryIO) -> bytes:
    """Read a chunk up to a line break that lies outside quotes."""
    text = file.read(CHUNK_BYTES) + file.readline()
    quotes, end, rest = text.count(b'"'), file.tell(), bytearray()
    while quotes % 2 and len(rest) < CHUNK_BYTES // 4 and (line := file.readline()):
        rest += line
        quotes += line.count(b'"')
    if quotes % 2:  # No cell is that long, so the quote stands alone, as in 5" nail.
        file.seek(end)
        return text
    return text + rest


def _can_mix(first: pl.DataType, second: pl.DataType) -> bool:
    both = (first, second)
    return (
        first.base_type() == second.base_type()
        or pl.Null in both
        or all(dtype.is_numeric() for dtype in both)
        or all(dtype in (pl.Date, pl.Datetime) for dtype in both)
        or all(dtype in (pl.String, pl.Categorical, pl.Enum) for dtype in both)
    )


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Turn a failure to read `path` into a message that names it."""
    try:
        with refusing_bad_arrow(str(path)):
            yield
    except PermissionError:
        raise VolvizError(f"Cannot read {path}: Permission denied.") from None
    except FileNotFoundError:
        raise MissingFile(f"There is no file {path}.") from None
