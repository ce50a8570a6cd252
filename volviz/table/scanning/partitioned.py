"""Partitioned output: writing a scanned table chunk by chunk, to a folder or one file."""

import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from volviz.base.errors import VolvizError
from volviz.base.files import cannot_write, check_destination, replacing
from volviz.base.progress import Cancelled, report
from volviz.base.signals import unwinding_on_signals
from volviz.table.formats.workbook_writing import SHEET_ROWS
from volviz.table.model import Origin, Table
from volviz.table.scanning.scan import Scan
from volviz.table.writing import (
    ANNDATA,
    SEPARATORS,
    check_table_suffix,
    mark_encoding,
    write_parquet,
    write_parquet_batches,
    write_table,
    write_text,
)

Results = Callable[[int, Table], pl.DataFrame]
"""Gives the rows to write for the chunk with an index."""


def write_joined(scan: Scan, results: Results, path: Path) -> None:
    """Write one file, whole or not at all."""
    check_table_suffix(path)
    check_destination(path)
    suffix = path.suffix.lower()
    if suffix == ANNDATA:
        raise VolvizError(
            f"Cannot write {path} from a table that is scanned. Write .parquet or .csv, or hold "
            "the whole table by raising --sample-rows."
        )
    with _draft_folder(path) as folder:
        parts = _write_parts(scan, results, folder, suffix if suffix in SEPARATORS else ".arrow")
        if suffix == ".xlsx":
            rows = _scan_parts(parts)
            if rows.select(pl.len()).collect().item() > SHEET_ROWS:
                raise VolvizError(f"A sheet holds {SHEET_ROWS:,} rows. Write .csv or .parquet.")
            write_table(rows.collect(), path, scan.origin)
            return
        with replacing(path) as draft:
            if suffix == ".parquet":
                _join_parquet(parts, draft, f"Writing {path.name}", scan.origin)
            else:
                _join_text(parts, draft, f"Writing {path.name}")
                mark_encoding(draft)


def write_folder(scan: Scan, results: Results, path: Path) -> None:
    """Write a folder of Parquet parts, whole or not at all. No row passes through this process."""
    with new_folder(path) as folder:
        _write_parts(scan, results, folder, ".parquet")


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yield a draft folder, and move it to `path` if the block succeeds."""
    check_folder(path)
    with _draft_folder(path) as folder:
        yield folder
        with suppress(FileNotFoundError):
            path.rmdir()
        folder.rename(path)


def check_folder(path: Path) -> None:
    if not path.parent.is_dir():
        raise VolvizError(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise VolvizError(f"Cannot write parts to {path}: it must be a new or an empty folder.")


@contextmanager
def _draft_folder(path: Path) -> Iterator[Path]:
    folder = path.absolute().with_name(f".volviz-{secrets.token_hex(4)}")
    with unwinding_on_signals():
        try:
            folder.mkdir()
            yield folder
        except OSError as error:
            raise cannot_write(path, error) from error
        finally:
            # Once it is renamed, a chunk that is still running cannot add a part behind our back.
            with suppress(OSError):
                folder = folder.rename(folder.with_name(folder.name + "-old"))
            shutil.rmtree(folder, ignore_errors=True)


def _write_parts(scan: Scan, results: Results, folder: Path, suffix: str) -> list[Path]:
    work = partial(_write_part, results, scan.origin, folder, suffix)
    parts = list(scan.map(work, "Labelling every row"))
    for leftover in set(folder.iterdir()) - set(parts):  # From a worker that died.
        leftover.unlink(missing_ok=True)
    return parts


def _write_part(
    results: Results, origin: Origin, folder: Path, suffix: str, index: int, chunk: Table
) -> Path:
    if not folder.is_dir():
        raise VolvizError(f"A Dask worker cannot see the folder {folder.parent}, to write there.")
    frame, path = results(index, chunk), folder / f"part-{index:05}{suffix}"
    draft = folder / f".{secrets.token_hex(4)}"  # It may be run twice, if a worker is thought dead.
    try:
        if suffix in SEPARATORS:
            write_text(frame, draft, origin, SEPARATORS[suffix], header=index == 0)
        elif suffix == ".parquet":
            write_parquet(frame, draft, origin)
        else:
            frame.write_ipc(draft, compression="lz4")
    except pl.exceptions.PolarsError as error:
        raise OSError(str(error).splitlines()[0]) from error
    draft.replace(path)
    return path


def _scan_parts(parts: list[Path]) -> pl.LazyFrame:
    """A folder's name is no pattern, though it may look like one: ``out [2026]``."""
    return pl.concat([pl.scan_ipc(part, glob=False) for part in parts], how="vertical_relaxed")


def _join_text(parts: list[Path], path: Path, activity: str) -> None:
    with path.open("wb") as joined:
        for index, part in enumerate(parts):
            report(activity, index / len(parts))
            joined.write(part.read_bytes())
            part.unlink()


def _join_parquet(parts: list[Path], path: Path, activity: str, origin: Origin) -> None:
    schema = _scan_parts(parts).collect_schema()
    # Polars asks for the frames on a thread of its own, and wraps what is raised there.
    context, cancelled = copy_context(), list[Cancelled]()

    def frames(*_: Any) -> Iterator[pl.DataFrame]:
        for index, part in enumerate(parts):
            try:
                context.run(report, activity, index / len(parts))
            except Cancelled as stop:
                cancelled.append(stop)
                return
            yield pl.read_ipc(part.read_bytes()).cast(schema)
            part.unlink()

    try:
        if origin.arrow_schema is None:
            pl.io.plugins.register_io_source(frames, schema=schema).sink_parquet(path)
        else:
            write_parquet_batches(frames(), path, origin)
    except pl.exceptions.PolarsError as error:
        raise OSError(str(error).splitlines()[0]) from error
    if cancelled:
        raise cancelled[0]
