"""AnnData: the object in Python, and .h5ad files by the format's specification, through h5py.

The `anndata` package is not needed: on Python 3.11 it would hold pandas back to version 2.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from volviz.table.blocks import Block, Matrix, is_sparse
from volviz.table.columns import Role
from volviz.table.formats.arrays import array_series, from_columns, from_matrix, from_pandas
from volviz.table.formats.raw import RawTable, part_notes, pick_part, unique_names
from volviz.table.formats.science.hdf5 import is_array, load, load_sparse, text_of
from volviz.table.model import Origin
from volviz.table.options import Reading

INDEX = "obs_names"
"""The column that holds the names of the cells, if the file gives it no name."""

_COMPONENTS = ("x_pca", "pca")

_Layer = Callable[[], tuple[Matrix, Sequence[str]]]
"""Loads a matrix and the names of its columns."""


def is_anndata_file(file: Any) -> bool:
    return "obs" in file and "var" in file


def is_anndata(source: Any) -> bool:
    return all(hasattr(type(source), part) for part in ("X", "obs", "obsm", "var_names"))


def read_h5ad(file: Any, reading: Reading, name: str, path: Path | None) -> RawTable:
    """Read `obs` as columns, X or a layer as a matrix, and each entry of `obsm` as a vector."""

    def layer(matrix: Any, genes: Any) -> tuple[Matrix, Sequence[str]]:
        return _matrix(matrix, name), _frame(genes, name)[0][1].cast(pl.String).to_list()

    stored = {"X": file["X"]} if file.get("X") else {}
    stored |= dict(file.get("layers", {}).items())
    layers: dict[str, _Layer] = {k: partial(layer, each, file["var"]) for k, each in stored.items()}
    if "raw/X" in file:
        layers["raw"] = partial(layer, file["raw/X"], file["raw/var"])
    obsm = file.get("obsm", {})
    if is_array(obsm):  # Before version 0.7 it was one array of records.
        vectors = {key: load(obsm, name)[key] for key in obsm.dtype.names}
    else:
        vectors = {key: _vector(node, name) for key, node in obsm.items()}
    table = _assembled(
        from_columns(_frame(file["obs"], name), name), layers, vectors, reading, name
    )
    return replace(table, origin=Origin(anndata=path))


def from_anndata(data: Any, reading: Reading, name: str) -> RawTable:
    """Read an AnnData object in the same way as its file."""

    def layer(owner: Any, key: str | None) -> tuple[Matrix, Sequence[str]]:
        matrix = owner.X if key is None else owner.layers[key]
        matrix = matrix.to_memory() if hasattr(matrix, "to_memory") else matrix
        return matrix.copy() if is_sparse(matrix) else np.array(matrix), list(owner.var_names)

    layers: dict[str, _Layer] = {} if data.X is None else {"X": partial(layer, data, None)}
    layers |= {key: partial(layer, data, key) for key in data.layers if key is not None}
    if data.raw is not None:
        layers["raw"] = partial(layer, data.raw, None)
    vectors = {k: v.copy() if is_sparse(v) else np.array(v) for k, v in data.obsm.items()}
    obs = from_pandas(data.obs.rename_axis(data.obs.index.name or INDEX), name)
    return _assembled(obs, layers, vectors, reading, name)


def with_matrices(table: RawTable, blocks: Sequence[Block]) -> RawTable:
    """Return `table` with `blocks` after its columns. A name that is taken gets a number."""
    parts = [[block.name] if block.is_vector else list(block.names) for block in blocks]
    written = [*table.frame.columns, *(label for part in parts for label in part)]
    names, notes = unique_names(written)
    rest, renamed = iter(names[table.frame.width :]), []
    for block, part in zip(blocks, parts, strict=True):
        if block.height != (table.frame.height if table.frame.width else blocks[0].height):
            raise ValueError("the parts have different numbers of rows")
        own = [next(rest) for _ in part]
        label, elements = (own[0], None) if block.is_vector else (block.name, own)
        renamed.append(Block(label, block.values, elements, is_vector=block.is_vector))
    return replace(table, blocks=tuple(renamed), notes=table.notes + notes)


def _assembled(
    obs: RawTable,
    layers: Mapping[str, _Layer],
    vectors: Mapping[str, Any],
    reading: Reading,
    name: str,
) -> RawTable:
    blocks = [
        Block(key, values, is_vector=True)
        for key, values in vectors.items()
        if values is not None
        and values.ndim == 2
        and values.shape[1]
        and values.dtype.kind in "iuf"
    ]
    notes = []
    if layers:
        key = pick_part(reading.sheet or "1", list(layers), name, "layer")
        values, genes = layers[key]()
        if len(genes) != values.shape[1]:
            raise ValueError("var does not fit the matrix")
        if len(genes):
            matrix = from_matrix(values, name, list(map(str, genes)), key)
            blocks += matrix.blocks
            notes = matrix.notes + ([] if reading.sheet else part_notes(key, list(layers), "layer"))
    # Whoever names a layer wants that clustered, and not the components of another.
    stored = [key for key in vectors if key.lower() in _COMPONENTS and not reading.sheet]
    roles: dict[str, Role] = dict.fromkeys(stored, "components")
    kinds = {obs.frame.columns[0]: "text"}
    return with_matrices(replace(obs, notes=obs.notes + notes, roles=roles, kinds=kinds), blocks)  # type: ignore[arg-type]


def _matrix(node: Any, name: str) -> Matrix:
    if is_array(node):
        return load(node, name)
    layout = text_of(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format")))
    rows, width = map(int, node.attrs.get("shape", node.attrs.get("h5sparse_shape")))
    return load_sparse(node, (rows, width), name, by_row=layout.startswith("csr"))


def _vector(node: Any, name: str) -> Matrix | None:
    if is_array(node) or "indptr" in node:
        return _matrix(node, name)
    if "_index" not in node.attrs:
        return None
    numbers = [series for _, series in _frame(node, name)[1:] if series.dtype.is_numeric()]
    return np.column_stack([series.to_numpy() for series in numbers]) if numbers else None


def _frame(node: Any, name: str) -> list[tuple[str, pl.Series]]:
    """Return the index of a stored frame, and then its columns."""
    if is_array(node):
        records, uns = load(node, name), node.file.get("uns", {})
        return [
            (
                INDEX if key == "index" else key,
                _category(records[key], load(levels, name))
                if (levels := uns.get(f"{key}_categories")) is not None
                else array_series(records[key], name),
            )
            for key in records.dtype.names or ()
        ]
    index = text_of(node.attrs["_index"])
    keys = dict.fromkeys([index, *map(text_of, np.atleast_1d(node.attrs.get("column-order", [])))])
    return [(INDEX if key == "_index" else key, _series(node[key], name)) for key in keys]


def _series(node: Any, name: str) -> pl.Series:
    if not is_array(node):
        if "codes" in node:
            return _category(load(node["codes"], name), _series(node["categories"], name))
        return array_series(np.ma.array(load(node["values"], name), mask=node["mask"][()]), name)
    if "categories" in node.attrs:  # Version 0.7 refers to them.
        return _category(load(node, name), load(node.file[node.attrs["categories"]], name))
    return array_series(load(node, name), name)


def _category(codes: Any, labels: Any) -> pl.Series:
    levels = unique_names(map(str, labels))[0]
    picks = pl.Series(codes.astype(np.int64)).replace(-1, None)
    return pl.Series(levels, dtype=pl.Enum(levels)).gather(picks)
