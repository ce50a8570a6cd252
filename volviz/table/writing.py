"""Writing a table, with results beside its columns."""

import codecs
import shutil
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import polars as pl
import polars.selectors as cs

from volviz.base.errors import VolvizError
from volviz.base.files import replacing
from volviz.base.progress import report, waiting
from volviz.table.blocks import Block, is_sparse
from volviz.table.columns import Vector
from volviz.table.formats.arrow_types import as_written, to_arrow
from volviz.table.formats.flattening import bytes_as_text, fields_of
from volviz.table.formats.large_parquet import cells_per_row
from volviz.table.formats.libraries import library
from volviz.table.formats.raw import unique_names
from volviz.table.formats.science.anndata_writing import write_anndata
from volviz.table.formats.workbook_writing import write_workbook
from volviz.table.model import Note, Origin, Table, series_of
from volviz.table.notes import listed
from volviz.table.parsing.vectors import as_json

_FORMULA_START = r"^\s*[=+\-@]|^[\t\r]"
_PLAIN_NUMBER = r"^-[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?$"
SEPARATORS = {".csv": ",", ".tsv": "\t"}
ANNDATA = ".h5ad"
SUFFIXES = (*SEPARATORS, ".parquet", ".xlsx", ANNDATA)

MOST_DENSE_CELLS = 100_000_000
"""A sparse matrix with more cells than this is written only to an .h5ad file."""

_GROUP_CELLS = 2**22
_UNKNOWN = Origin()


def with_results(table: Table, results: dict[str, pl.Series]) -> pl.DataFrame:
    """Return the table's columns as they came in, then `results`.

    A column in the way of a result gets ``_input`` added. A column whose cells held more than their
    values is followed by the rest, as ``NAME_text``.
    """
    reserved = {name.casefold() for name in results}
    too_large = _too_large(table)
    columns = [
        column
        for column in table.columns
        if not column.is_field and getattr(column, "block", None) not in too_large
    ]
    plain = iter(series_of(column for column in columns if column.original is None))
    given = [next(plain) if column.original is None else column.original for column in columns]
    taken = reserved | {column.name.casefold() for column in table.columns}

    def unused(name: str, suffix: str) -> str:
        while name.casefold() in taken:
            name += suffix
        taken.add(name.casefold())
        return name

    kept = []
    for column, series in zip(columns, given, strict=True):
        name = series.name if isinstance(series.dtype, pl.Struct) else column.name
        name = unused(name, "_input") if name.casefold() in reserved else name
        kept.append(series.alias(name))
        if column.remainder is not None:
            kept.append(column.remainder.alias(unused(name, "_text")))
    return pl.DataFrame([*kept, *(series.alias(name) for name, series in results.items())])


def output_notes(table: Table, path: Path) -> list[Note]:
    """Return a note on what of `table` a file of this name will not hold."""
    if path.suffix.lower() == ANNDATA or not (blocks := _too_large(table)):
        return []
    names = listed(block.name for block in blocks)
    return [Note(f"Wrote no cells of the sparse matrix {names}. An .h5ad file would keep them.")]


def check_table_suffix(path: Path) -> None:
    """Refuse a name that cannot be written, before any work is done."""
    if path.suffix.lower() not in SUFFIXES:
        raise VolvizError(f"Cannot write {path}: end its name with one of {', '.join(SUFFIXES)}.")
    if path.suffix.lower() == ANNDATA:
        library("h5py", path.name, "an AnnData file")


def write_rows(table: Table, annotate: Callable[[Table], pl.DataFrame], path: Path) -> None:
    """Write a table with its results, which `annotate` adds to any of its columns."""
    if path.suffix.lower() != ANNDATA:
        return write_table(annotate(table), path, table.origin)
    check_table_suffix(path)
    report(f"Writing {path.name}")
    with replacing(path) as draft:
        return write_anndata(table, annotate, draft)


def write_table(frame: pl.DataFrame, path: Path, origin: Origin = _UNKNOWN) -> None:
    """Write `frame` in the format that `path` ends with. A failure leaves an earlier file whole."""
    check_table_suffix(path)
    suffix = path.suffix.lower()
    report(f"Writing {path.name}")
    with replacing(path) as draft:
        try:
            if suffix in SEPARATORS:
                write_text(frame, draft, origin, SEPARATORS[suffix])
                mark_encoding(draft)
            elif suffix == ".parquet":
                write_parquet(frame, draft, origin)
            elif suffix == ".xlsx":
                write_workbook(as_scalars(frame, origin), draft)
            else:
                raise VolvizError(f"Cannot write {path}: only a whole table can be an .h5ad file.")
        except pl.exceptions.PolarsError as error:
            raise OSError(str(error).splitlines()[0]) from error


def write_text(
    frame: pl.DataFrame, path: Path, origin: Origin, separator: str, *, header: bool = True
) -> None:
    safe = defuse_formulas(as_scalars(frame, origin))
    write = partial(safe.write_csv, path, separator=separator, include_header=header)
    waiting("Writing the table", write)


def mark_encoding(path: Path) -> None:
    """Start a text file with a byte-order mark unless it is ASCII: Excel needs that for UTF-8."""
    with path.open("rb") as file:
        if all(block.isascii() for block in iter(lambda: file.read(2**22), b"")):
            return
    with replacing(path) as draft, draft.open("wb") as marked, path.open("rb") as file:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(file, marked)


def write_parquet(frame: pl.DataFrame, path: Path, origin: Origin) -> None:
    if origin.arrow_schema is None:
        write = partial(frame.write_parquet, path, row_group_size=_group_rows(frame))
        return waiting("Writing the table", write)
    return write_parquet_batches([frame], path, origin)


def write_parquet_batches(frames: Iterable[pl.DataFrame], path: Path, origin: Origin) -> None:
    """Write frames of one schema as one file, with the Arrow types that their columns came in."""
    from pyarrow import ArrowException, parquet

    with ExitStack() as stack:
        writer = None
        try:
            for frame in frames:
                batch = to_arrow(frame, _fields(frame, origin), origin.arrow_schema.metadata)
                writer = writer or stack.enter_context(
                    parquet.ParquetWriter(path, batch.schema, compression="zstd")
                )
                step = _group_rows(frame) or 2**20
                for start in range(0, max(len(batch), 1), step):
                    report("Writing the table", start / max(len(batch), 1))
                    writer.write_table(batch.slice(start, step))
        except (ArrowException, ValueError) as error:
            raise OSError(str(error).splitlines()[0]) from error


def _group_rows(frame: pl.DataFrame) -> int | None:
    """Return how many long rows to encode at once, which takes several times their memory."""
    width = sum(cells_per_row(frame.lazy()).values())
    return max(_GROUP_CELLS // width, 2_000) if width > 100 else None


def as_scalars(frame: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    """Return `frame` for a format without nested, binary or rare types: those become text."""
    fields, columns = _fields(frame, origin), list[pl.Series]()
    for whole in frame.get_columns():
        whole = as_written(whole, fields[whole.name]) if whole.name in fields else whole
        columns += map(_as_scalar, fields_of(whole))
    if len({series.name for series in columns}) < len(columns):
        names = unique_names(series.name for series in columns)[0]
        columns = [series.alias(name) for series, name in zip(columns, names, strict=True)]
    return pl.DataFrame(columns)


def defuse_formulas(frame: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before each text and name that a spreadsheet would run as a formula."""
    names = pl.Series(frame.columns).str.replace(_FORMULA_START, "'$0").to_list()
    for index, name in enumerate(frame.columns):
        while names[index] != name and names.count(names[index]) > 1:
            names[index] = "'" + names[index]
    texts = (cs.string() | cs.categorical() | cs.enum()).as_expr().cast(pl.String)
    is_number = texts.str.contains(_PLAIN_NUMBER)
    safe = frame.with_columns(
        pl.when(is_number).then(texts).otherwise(texts.str.replace(_FORMULA_START, "'$0"))
    )
    safe.columns = names
    return safe


def _too_large(table: Table) -> list[Block]:
    blocks = [*table.matrices, *(c.block for c in table.columns if isinstance(c, Vector))]
    return [b for b in blocks if is_sparse(b.values) and prod(b.values.shape) > MOST_DENSE_CELLS]


def _fields(frame: pl.DataFrame, origin: Origin) -> dict[str, Any]:
    """Return the source's Arrow field for each column of `frame` that came from it."""
    if origin.arrow_schema is None:
        return {}
    source = list(origin.arrow_schema)
    names = unique_names(field.name for field in source)[0]
    known, present, fields = set(names), set(frame.columns), {}
    for name, field in zip(names, source, strict=True):
        moved = name + "_input"
        while moved in known:
            moved += "_input"
        fields[moved if moved in present else name] = field
    return fields


def _as_scalar(series: pl.Series) -> pl.Series:
    dtype = series.dtype
    if isinstance(dtype, pl.BaseExtension):
        return _as_scalar(series.ext.storage())
    if dtype == pl.Binary:
        return bytes_as_text(series)
    if dtype == pl.Duration:  # As decimal seconds, with every digit.
        unit = {"ms": "0.001", "us": "0.000001", "ns": "0.000000001"}[dtype.time_unit]  # type: ignore[attr-defined]
        exact = pl.Decimal(38, len(unit) - 2)
        return series.to_physical().cast(exact) * pl.Series([unit]).cast(exact)
    if dtype == pl.Time:
        return series.dt.to_string("%H:%M:%S%.f")
    if dtype == pl.Object:
        return pl.Series(series.name, [c if c is None else str(c) for c in series], pl.String)
    return as_json(series) if dtype.is_nested() else series
