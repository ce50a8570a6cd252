"""Writing .h5ad files: a copy of the source with the results in `obs`, or a new one."""

import io
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from volviz.base.progress import waiting
from volviz.table.blocks import Block, Matrix, is_sparse
from volviz.table.columns import Element, Vector
from volviz.table.formats.science.anndata import INDEX
from volviz.table.formats.science.hdf5 import is_array, text_of
from volviz.table.model import Table
from volviz.table.parsing.vectors import as_json


def write_anndata(table: Table, annotate: Callable[[Table], pl.DataFrame], path: Path) -> None:
    """Write `table` with the results that `annotate` adds to any of its columns."""
    results = annotate(Table(table.name, ()))
    if "cluster" in results.columns:  # Scanpy takes only a category for groups.
        numbers = results["cluster"].drop_nulls().unique().sort().cast(pl.String)
        results = results.with_columns(pl.col("cluster").cast(pl.String).cast(pl.Enum(numbers)))
    if (source := table.origin.anndata) is not None:
        waiting("Copying the matrix", partial(shutil.copyfile, source, path))
        with _writing(path, "r+") as file:
            if not is_array(file["obs"]):  # Else it is of a version before 0.7.
                return _add_results(file["obs"], results)
    with _writing(path, "w") as file:
        return _write_new(file, table, annotate, results)


class _QuietFile(io.FileIO):
    """Keeps a failed write from HDF5, which would print errors for every object that it holds."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return memoryview(data).nbytes

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


@contextmanager
def _writing(path: Path, mode: str) -> Iterator[Any]:
    import h5py

    with _QuietFile(path, "w+" if mode == "w" else "r+") as raw:
        try:
            with h5py.File(raw, mode) as file:
                yield file
        finally:
            if raw.failure:
                raise raw.failure


def _add_results(obs: Any, results: pl.DataFrame) -> None:
    order = list(map(text_of, np.atleast_1d(obs.attrs.get("column-order", []))))
    for series in results:
        if series.name in order:
            moved = series.name + "_input"
            while moved in obs:
                moved += "_input"
            obs.move(series.name, moved)
            order[order.index(series.name)] = moved
        _write_column(obs, series.name, series)
    obs.attrs["column-order"] = _texts([*order, *results.columns])


def _write_new(
    file: Any, table: Table, annotate: Callable[[Table], pl.DataFrame], results: pl.DataFrame
) -> None:
    plain = [column for column in table.columns if not isinstance(column, Element | Vector)]
    blocks = list(table.matrices)
    measured = [c for c in plain if c.kind == "number" and c.role != "joined"]
    if not blocks and measured:  # The numbers of an ordinary table are both X and columns of obs.
        values = np.column_stack([column.numbers() for column in measured])
        blocks = [Block("X", values, [column.name for column in measured], is_vector=False)]
    obs = annotate(Table(table.name, plain)).with_columns(results)

    first = obs.to_series()
    has_names = first.dtype == pl.String and first.drop_nulls().n_unique() == len(table)
    names = first if has_names else pl.int_range(len(table), eager=True).cast(str).alias(INDEX)
    _encoded(file, "anndata")
    _write_frame(file, "obs", names, obs.get_columns()[has_names:])
    genes = [gene for block in blocks for gene in block.names]
    _write_frame(file, "var", pl.Series(INDEX, genes, pl.String), [])
    if len(blocks) > 1 and any(is_sparse(block.values) for block in blocks):
        from scipy import sparse

        _write_matrix(file, "X", sparse.hstack([block.values for block in blocks], format="csr"))
    elif blocks:
        parts = [block.values for block in blocks]
        _write_matrix(file, "X", parts[0] if len(parts) == 1 else np.hstack(parts))
    obsm = _encoded(file.create_group("obsm"), "dict")
    for column in table.columns:
        if isinstance(column, Vector):
            _write_matrix(obsm, _key(obsm, column.name), column.block.values)


def _write_frame(parent: Any, key: str, index: pl.Series, columns: Iterable[pl.Series]) -> None:
    group = _encoded(parent.create_group(key), "dataframe", "0.2.0")
    group.attrs["_index"] = own = "_index" if index.name == INDEX else _key(group, index.name)
    _write_texts(group, own, index)
    order = []
    for series in columns:
        order.append(_key(group, series.name))
        _write_column(group, order[-1], series)
    group.attrs["column-order"] = _texts(order)


def _write_column(group: Any, key: str, series: pl.Series) -> None:
    dtype = series.dtype
    is_whole = (dtype.is_integer() and dtype != pl.Int128) or dtype == pl.Boolean
    if dtype.is_float() or (is_whole and not series.has_nulls()):
        _write_matrix(group, key, series.to_numpy())
    elif is_whole:
        kind = "nullable-boolean" if dtype == pl.Boolean else "nullable-integer"
        own = _encoded(group.create_group(key), kind)
        _write_matrix(own, "values", series.fill_null(strategy="zero").to_numpy())
        _write_matrix(own, "mask", series.is_null().to_numpy())
    else:  # Only a category can hold both text and gaps in every version of the format.
        if dtype != pl.Enum:
            is_plain = not dtype.is_nested() and dtype not in (pl.Binary, pl.Duration)
            texts = series.cast(pl.String) if is_plain else as_json(series)
            series = texts.cast(pl.Enum(texts.drop_nulls().unique().sort()))
        own = _encoded(group.create_group(key), "categorical", "0.2.0")
        own.attrs["ordered"] = False
        _write_texts(own, "categories", series.dtype.categories)  # type: ignore[attr-defined]
        _write_matrix(own, "codes", series.to_physical().cast(pl.Int32).fill_null(-1).to_numpy())


def _write_matrix(group: Any, key: str, values: Matrix) -> None:
    if not is_sparse(values):
        _encoded(group.create_dataset(key, data=values), "array", "0.2.0")
        return
    own = _encoded(group.create_group(key), "csr_matrix")
    own.attrs["shape"] = values.shape
    for part in ("data", "indices", "indptr"):
        own.create_dataset(part, data=getattr(values, part))


def _write_texts(group: Any, key: str, series: pl.Series) -> None:
    cells = _texts(series.str.replace_all("\0", "").to_list())
    _encoded(group.create_dataset(key, data=cells), "string-array", "0.2.0")


def _texts(cells: list[str]) -> Any:
    import h5py

    return np.array(cells, h5py.string_dtype())


def _key(group: Any, name: str) -> str:
    """Return a free name for a member of `group`. HDF5 would take a slash for a subgroup."""
    key = name.replace("/", "_").replace("\0", "")
    while key in ("", ".", "_index") or key in group:
        key += "_"
    return key


def _encoded(node: Any, kind: str, version: str = "0.1.0") -> Any:
    node.attrs["encoding-type"], node.attrs["encoding-version"] = kind, version
    return node
