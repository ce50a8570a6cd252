"""Parquet files and folders, and Arrow files and streams."""

from collections.abc import Callable
from pathlib import Path

import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.formats.arrays import read_object
from volviz.table.formats.raw import RawTable, check_width
from volviz.table.options import Reading


def read_parquet(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read one file, or every Parquet file in a folder and its ``key=value`` subfolders."""
    return _read(lambda: _collect(scan_parquet(source), name), name)


def read_arrow(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read an Arrow or Feather file."""
    # From bytes, since a mapped file that is later rewritten would crash the process.
    data = source.read_bytes() if isinstance(source, Path) else source
    reader = pl.read_ipc if data.startswith(b"ARROW1") else pl.read_ipc_stream
    return _read(lambda: reader(data), name)


def scan_parquet(source: Path | bytes) -> pl.LazyFrame:
    """Return the rows of a Parquet file or folder without reading them yet."""
    if isinstance(source, bytes) or not source.is_dir():
        return pl.scan_parquet(source, glob=False, hive_partitioning=False)
    files = parquet_files(source)
    if not files:
        raise VolvizError(f"{source} is a folder without Parquet files. Name one file in it.")
    partitioned = "=" in str(files[0].parent.relative_to(source))
    return pl.concat(
        [pl.scan_parquet(file, glob=False, hive_partitioning=partitioned) for file in files],
        how="diagonal_relaxed",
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


def _collect(scan: pl.LazyFrame, name: str) -> pl.DataFrame:
    check_width(len(scan.collect_schema()), name)
    return scan.collect()


def _read(load: Callable[[], pl.DataFrame], name: str) -> RawTable:
    try:
        frame = load()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise VolvizError(f"{name} is cut short or damaged.") from error
    return read_object(frame, name)
