"""Parquet files and folders, and Arrow files and streams."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.formats.arrays import read_object
from volviz.table.formats.arrow_types import has_pyarrow, needs_stand_ins, to_polars
from volviz.table.formats.large_parquet import cells_per_row, read_in_parts
from volviz.table.formats.libraries import INSTALL
from volviz.table.formats.raw import RawTable, check_width
from volviz.table.model import Origin
from volviz.table.options import Reading

LARGE_BYTES = 2**26

_TABLE_FORMATS = {"_delta_log": "a Delta Lake table", ".hoodie": "an Apache Hudi table"}
_RARE_TYPES = {"time zone": "times with a fixed offset", "precision": "decimals of over 38 digits"}


def read_parquet(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read one file, or every Parquet file in a folder and its ``key=value`` subfolders."""
    with refusing_bad_arrow(name):
        if isinstance(source, Path) and source.is_dir():
            files = open_folder(source)
        else:
            files = [ParquetFile(source)]
        check_width(len(files[0].schema), name)
        frames = unified([file.read_whole(f"Reading {name}") for file in files])
        frame = pl.concat(frames, how="diagonal_relaxed")
    return replace(read_object(frame, name), origin=Origin(files[0].arrow_schema))


def read_arrow(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read an Arrow or Feather file."""
    # From bytes, since a mapped file that is later rewritten would crash the process.
    data = source.read_bytes() if isinstance(source, Path) else source
    is_file = data.startswith(b"ARROW1")
    with refusing_bad_arrow(name):
        if not has_pyarrow():
            _keep_periods()
            return read_object((pl.read_ipc if is_file else pl.read_ipc_stream)(data), name)
        from pyarrow import ipc

        table = (ipc.open_file if is_file else ipc.open_stream)(data).read_all()
        table.validate(full=True)
        return read_object(table, name)


def _keep_periods() -> None:
    """Have Polars 1 keep the type of pandas periods, as Polars 2 does, and not give bare counts."""
    if pl.get_extension_type("pandas.period") is None:
        pl.register_extension_type("pandas.period", pl.Extension)


class ParquetFile:
    """One file, read by Polars unless it has a type that only PyArrow gets right.

    Attributes
    ----------
    partition : the columns that the names of its folders give it, each with one cell
    arrow_schema : its PyArrow schema, if Polars might write its types otherwise
    """

    def __init__(self, source: Path | bytes, partition: tuple[pl.Series, ...] = ()) -> None:
        self.source, self.partition = source, partition
        self.arrow_schema = None
        if not has_pyarrow():
            _keep_periods()
        elif not self._is_by_polars():
            self.arrow_schema = self._by_pyarrow().schema_arrow
        self._is_rare = self.arrow_schema is not None and needs_stand_ins(self.arrow_schema)

    @property
    def schema(self) -> pl.Schema:
        return self.read(0, 1).schema if self._is_rare else self._scan().collect_schema()

    @property
    def height(self) -> int:
        if self._is_rare:
            return int(self._by_pyarrow().metadata.num_rows)
        return int(self._scan().select(pl.len()).collect().item())

    @property
    def row_size(self) -> tuple[int, int]:
        """The number of values in a row, with each element of a vector, and about their bytes."""
        rows = self.read(0, 1).lazy() if self._is_rare else self._scan()
        counts, size = cells_per_row(rows), 0
        for name, dtype in rows.collect_schema().items():
            size += counts[name] * (4 if getattr(dtype, "inner", dtype) == pl.Float32 else 8)
        return sum(counts.values()), size

    def read_whole(self, activity: str) -> pl.DataFrame:
        is_large = isinstance(self.source, Path) and self.source.stat().st_size > LARGE_BYTES
        if self._is_rare or not is_large:
            return self.read()
        stream = self._by_pyarrow if has_pyarrow() else None
        return read_in_parts(self._scan(), self.height, stream, activity)

    def read(self, start: int = 0, rows: int | None = None) -> pl.DataFrame:
        if not self._is_rare:
            return self._scan().slice(start, rows).collect()
        file = self._by_pyarrow()
        sizes = [file.metadata.row_group(index).num_rows for index in range(file.num_row_groups)]
        starts = [0, *accumulate(sizes)]
        stop = starts[-1] if rows is None else start + rows
        groups = [i for i in range(len(sizes)) if starts[i] < stop and starts[i + 1] > start]
        table = file.read_row_groups(groups).slice(start - starts[min(groups, default=0)], rows)
        return self._with_partition(pl.DataFrame(to_polars(table)).lazy()).collect()

    def _scan(self) -> pl.LazyFrame:
        rows = pl.scan_parquet(self.source, glob=False, hive_partitioning=False)
        return self._with_partition(rows)

    def _with_partition(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        own = rows.collect_schema() if self.partition else ()
        keys = [key for key in self.partition if key.name not in own]
        return rows.with_columns(pl.lit(key[0], key.dtype).alias(key.name) for key in keys)

    def _by_pyarrow(self) -> Any:
        from pyarrow import parquet

        source = io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source
        return parquet.ParquetFile(source, buffer_size=2**20, pre_buffer=False)

    def _is_by_polars(self) -> bool:
        """Look for the writer's name in the footer, which spares importing PyArrow."""
        source = self.source
        with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
            file.seek(max(file.seek(0, io.SEEK_END) - 2**16, 0))
            footer = file.read()
        return b"Polars" in footer and b"parquet-" not in footer  # A cell may say "Polars".


def open_folder(folder: Path) -> list[ParquetFile]:
    """Return the parts of a Parquet folder, each with the keys of its ``key=value`` folders."""
    for marker, what in _TABLE_FORMATS.items():
        if (folder / marker).is_dir():
            raise VolvizError(
                f"{folder.name} is {what}, whose files also hold deleted and outdated rows: "
                "export its current rows as Parquet."
            )
    if not (paths := parquet_files(folder)):
        raise VolvizError(f"{folder} is a folder without tables that belong together. Name a file.")
    found = [
        dict(unquote(part).split("=", 1) for part in path.relative_to(folder).parent.parts)
        for path in paths
    ]
    keys = [
        _typed(pl.Series(key, [own.get(key) for own in found], pl.String))
        for key in dict.fromkeys(key for own in found for key in own)
    ]
    files = []
    for index, path in enumerate(paths):
        with refusing_bad_arrow(str(path)):
            files.append(ParquetFile(path, tuple(key[index : index + 1] for key in keys)))
    return files


def is_parquet_folder(folder: Path) -> bool:
    return any((folder / marker).is_dir() for marker in _TABLE_FORMATS) or bool(
        parquet_files(folder)
    )


def parquet_files(folder: Path) -> list[Path]:
    """Return the parts of a Parquet folder, with part.2 before part.10."""
    files = [path for path in folder.iterdir() if not path.name.startswith((".", "_"))]
    parts = []
    for path in sorted(files, key=lambda path: (len(path.name), path.name)):
        if path.is_dir() and "=" in path.name:
            parts += parquet_files(path)
        elif path.is_file() and path.suffix.lower() in (".parquet", ".parq", ".pq"):
            parts.append(path)
    return parts


def unified(frames: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """Give an ordered category the levels of all of `frames`, so that they can be stacked."""
    levels: dict[str, dict[str, None]] = {}
    for frame in frames:
        for name, dtype in frame.schema.items():
            if isinstance(dtype, pl.Enum):
                levels.setdefault(name, {}).update(dict.fromkeys(dtype.categories))
    return [
        frame.with_columns(
            pl.col(name).cast(pl.String).cast(pl.Enum(list(levels[name])))
            for name, dtype in frame.schema.items()
            if isinstance(dtype, pl.Enum) and list(dtype.categories) != list(levels[name])
        )
        for frame in frames
    ]


@contextmanager
def refusing_bad_arrow(name: str) -> Iterator[None]:
    """Turn a failure of Polars or PyArrow into a message that names the file."""
    try:
        yield
    except (VolvizError, PermissionError, FileNotFoundError):
        raise
    except (
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
        *(OSError, ValueError, NotImplementedError),  # PyArrow's errors derive from these.
    ) as error:
        for sign, what in _RARE_TYPES.items():
            if sign in str(error) and not has_pyarrow():
                raise VolvizError(
                    f"{name} holds {what}, which need the extra formats. {INSTALL}"
                ) from None
        raise VolvizError(f"{name} is cut short or damaged.") from error


def _typed(key: pl.Series) -> pl.Series:
    """Return a partition key as numbers or dates, if each is spelled as one. 00501 is not."""
    key = key.replace("__HIVE_DEFAULT_PARTITION__", None)
    candidates = [key.cast(pl.Int64, strict=False), key.cast(pl.Float64, strict=False)]
    candidates.append(key.str.to_date("%Y-%m-%d", strict=False))
    return next((typed for typed in candidates if typed.cast(pl.String).equals(key)), key)
