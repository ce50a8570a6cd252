"""One table from a file of many named arrays, such as HDF5 or MATLAB."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import prod
from posixpath import basename, dirname
from typing import Any, NamedTuple

import numpy as np

from volviz.base.errors import VolvizError
from volviz.table.blocks import is_sparse
from volviz.table.formats.arrays import array_columns, from_array, from_columns, from_matrix
from volviz.table.formats.raw import RawTable, check_size, pick_part
from volviz.table.notes import Note, listed


class StoredArray(NamedTuple):
    """An array that is not loaded yet.

    Attributes
    ----------
    fields : the number of fields in each element
    stored : the number of values that it holds, if it is sparse
    """

    shape: tuple[int, ...]
    load: Callable[[], Any]
    unit: str | None = None
    fields: int = 1
    stored: int | None = None

    @property
    def size(self) -> int:
        return prod(self.shape) * self.fields


def from_named_arrays(arrays: Mapping[str, StoredArray], wanted: str | None, name: str) -> RawTable:
    """Read the `wanted` array or group, or else the largest array and its like-sized neighbours.

    The first axis of an array runs over the rows, and its other axes are laid out flat.
    """
    arrays = {key: array for key, array in arrays.items() if array.shape and array.size}
    if not arrays:
        raise VolvizError(f"{name} holds no array of numbers or text.")
    candidates = list(arrays)
    if wanted is not None:
        groups = [group for group in dict.fromkeys(map(dirname, arrays)) if group]
        part = pick_part(wanted.lstrip("/"), [*arrays, *groups], name, "array")
        candidates = [key for key in arrays if part in (key, dirname(key))]
    main = max(candidates, key=lambda key: arrays[key].size)
    rows = arrays[main].shape[0]
    chosen = [
        key
        for key in candidates
        if dirname(key) == dirname(main) and arrays[key].shape[0] == rows
        and (key == main or arrays[key].stored is None)
    ]  # fmt: skip
    for key in chosen:
        check_size((*arrays[key].shape, arrays[key].fields), name, arrays[key].stored)

    loaded = {basename(key): _flat(arrays[key].load()) for key in chosen}
    if is_sparse(values := loaded[basename(main)]):
        table = from_matrix(loaded.pop(basename(main)), name, label=basename(main))
        beside = [pair for item in loaded.items() for pair in array_columns(*item, name)]
        table = replace(table, frame=from_columns(beside, name).frame)
    elif len(loaded) == 1 and (values.ndim > 1 or values.dtype.names):
        table = from_array(values, name)
    else:
        columns = [pair for item in loaded.items() for pair in array_columns(*item, name)]
        table = from_columns(columns, name)
    notes = []
    if others := [key for key in candidates if key not in chosen]:
        notes.append(Note(f"Read {listed(chosen)}, not {listed(others)}.", "sheet"))
    units = {basename(key): unit for key in chosen if (unit := arrays[key].unit)}
    return replace(table, notes=notes + table.notes, units=units)


def _flat(values: Any) -> Any:
    if is_sparse(values) or values.ndim == 1:
        return values
    values = np.reshape(values, (len(values), -1))
    return values[:, 0] if values.shape[1] == 1 else values
