"""MATLAB files: up to version 7 through SciPy, and version 7.3, which is HDF5."""

import io
from collections.abc import Iterator, Mapping
from functools import partial
from math import prod
from typing import Any

import numpy as np

from volviz.base.errors import VolvizError
from volviz.table.blocks import is_sparse
from volviz.table.formats.libraries import refusing_damage
from volviz.table.formats.raw import RawTable, check_size
from volviz.table.formats.science.hdf5 import is_array, load_sparse, open_hdf5, text_of
from volviz.table.formats.science.named_arrays import StoredArray, from_named_arrays
from volviz.table.options import Reading

_WHAT = "a MATLAB file"


def read_matlab(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read arrays of numbers and of text, also from inside structs."""
    if data[512:516] == b"\x89HDF":
        with open_hdf5(data, name, _WHAT) as file:
            return _from_variables(dict(_stored_arrays(file, "", name)), reading, name)
    from scipy.io import loadmat, whosmat

    with refusing_damage(name, _WHAT):
        for _, shape, kind in whosmat(io.BytesIO(data)):
            check_size((1,), name, 0 if kind == "sparse" else prod(shape))
        variables = loadmat(io.BytesIO(data), simplify_cells=True, spmatrix=False)
        return _from_variables(dict(_loaded_arrays(variables, "")), reading, name)


def _from_variables(arrays: dict[str, StoredArray], reading: Reading, name: str) -> RawTable:
    if not arrays:
        raise VolvizError(
            f"{name} holds no plain array, and only MATLAB can read its tables and objects: "
            "export them with writetable or parquetwrite."
        )
    return from_named_arrays(arrays, reading.sheet, name)


def _loaded_arrays(variables: Mapping[str, Any], path: str) -> Iterator[tuple[str, StoredArray]]:
    for key, value in variables.items():
        if key.startswith("__"):
            continue
        if isinstance(value, dict):
            yield from _loaded_arrays(value, f"{path}{key}/")
        elif is_sparse(value):
            yield path + key, StoredArray(value.shape, value.copy, stored=value.nnz)
        elif isinstance(value, np.ndarray) and _is_plain(value):
            yield path + key, StoredArray(value.shape, value.view)


def _is_plain(array: Any) -> bool:
    if array.dtype.kind == "O":
        return all(isinstance(cell, str | int | float) for cell in array.flat)
    return array.dtype.kind in "biufU"


def _stored_arrays(group: Any, path: str, name: str) -> Iterator[tuple[str, StoredArray]]:
    """Yield the variables of version 7.3, which stores each array with its axes reversed."""
    for key, node in group.items():
        kind = text_of(node.attrs.get("MATLAB_class", ""))
        if key.startswith("#") or {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
            continue
        if "MATLAB_sparse" in node.attrs and "data" in node:
            shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
            parts = {"data": node["data"], "indices": node["ir"], "indptr": node["jc"]}
            load = partial(load_sparse, parts, shape, name, by_row=False)
            yield path + key, StoredArray(shape, load, stored=node["data"].size)
        elif not is_array(node) and path.count("/") < 10:
            yield from _stored_arrays(node, f"{path}{key}/", name)
        elif is_array(node) and kind != "char":
            sizes = tuple(size for size in node.shape[::-1] if size != 1)
            if node.dtype.kind in "biuf":
                yield path + key, StoredArray(sizes, partial(_numbers, node, sizes))
            elif kind == "cell" and len(sizes) == 1 and _is_text(node.file[node[0, 0]]):
                yield path + key, StoredArray(sizes, partial(_texts, node))


def _numbers(node: Any, shape: tuple[int, ...]) -> Any:
    return node[()].T.reshape(shape)


def _is_text(node: Any) -> bool:
    return text_of(node.attrs.get("MATLAB_class", "")) == "char"


def _texts(node: Any) -> Any:
    cells = (node.file[reference][()] for reference in node[()].flat)
    texts = [cell.astype("<u2").tobytes().decode("utf-16-le", "replace") for cell in cells]
    return np.array([text.strip("\0") for text in texts], object)
