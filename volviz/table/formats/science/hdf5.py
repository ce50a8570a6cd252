"""HDF5 files of no particular kind, and what the readers of the particular kinds share."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.blocks import Matrix
from volviz.table.formats.arrays import array_series, from_columns
from volviz.table.formats.libraries import library, refusing_damage
from volviz.table.formats.raw import RawTable, check_size, part_notes, pick_part
from volviz.table.formats.science.named_arrays import StoredArray, from_named_arrays
from volviz.table.notes import Note, listed
from volviz.table.options import Reading

_PIECE_CELLS = 2**23


@contextmanager
def open_hdf5(source: Path | bytes, name: str, what: str) -> Iterator[Any]:
    """Yield the open file, unless it takes data from other files, which the user did not name."""
    h5py = library("h5py", name, what)
    with (
        refusing_damage(name, what),
        h5py.File(io.BytesIO(source) if isinstance(source, bytes) else source, "r") as file,
    ):
        linked = file.visititems_links(
            lambda key, link: key if isinstance(link, h5py.ExternalLink) else None
        )
        outside = [key for key, each in datasets(file).items() if each.external or each.is_virtual]
        if found := linked or next(iter(outside), None):
            raise VolvizError(
                f'{name} takes "{found:.60}" from another file, which volviz does not follow: '
                "save a copy that holds its own data."
            )
        yield file


def datasets(group: Any) -> dict[str, Any]:
    """Return every array below `group`, under its path."""
    found: dict[str, Any] = {}
    group.visititems(lambda key, node: found.update({key: node}) if is_array(node) else None)
    return found


def is_array(node: Any) -> bool:
    return hasattr(node, "dtype") and hasattr(node, "shape")


def load(dataset: Any, name: str) -> NDArray[Any]:
    """Return an array, with its text decoded."""
    check_size(dataset.shape, name)
    if dataset.dtype.kind in "OS" and dataset.id.get_type().get_class() == 3:  # H5T_STRING
        return np.asarray(dataset.asstr("utf-8", "replace")[()], object)
    return _in_pieces(dataset, name)


def _in_pieces(dataset: Any, name: str) -> NDArray[Any]:
    """Read an array with pauses, in which progress is shown and the work can be cancelled."""
    if dataset.size <= _PIECE_CELLS or dataset.dtype.kind not in "biuf":
        return np.asarray(dataset[()])
    values, chunk = np.empty(dataset.shape, dataset.dtype), (dataset.chunks or (1,))[0]
    step = max(_PIECE_CELLS * len(values) // values.size // chunk, 1) * chunk
    for start in range(0, len(values), step):
        report(f"Reading {name}", start / len(values))
        dataset.read_direct(values, span := np.s_[start : start + step], span)
    return values


def load_sparse(group: Any, shape: tuple[int, int], name: str, *, by_row: bool) -> Matrix:
    """Return the matrix of a group with the arrays data, indices and indptr."""
    from scipy import sparse

    check_size(shape, name, group["data"].size)
    parts = []
    for key in ("data", "indices", "indptr"):
        check_size((1,), name, group[key].size)
        parts.append(_in_pieces(group[key], name))
    matrix = (sparse.csr_array if by_row else sparse.csc_array)(tuple(parts), shape)
    matrix.check_format(full_check=True)  # An index out of range would crash the process.
    return matrix


def text_of(value: Any) -> str:
    """Return an attribute as text."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def read_arrays(file: Any, reading: Reading, name: str) -> RawTable:
    """Read a frame that pandas stored, or else arrays."""
    if frames := [key for key, node in file.items() if "pandas_type" in getattr(node, "attrs", ())]:
        key = pick_part(reading.sheet or "1", frames, name, "frame")
        table = _read_pandas(file[key], name)
        notes = [] if reading.sheet else part_notes(key, frames, "frame")
        return replace(table, notes=notes + table.notes)
    arrays = {
        key: StoredArray(
            dataset.shape,
            partial(_masked, dataset, name),
            text_of(dataset.attrs.get("units", dataset.attrs.get("unit", ""))),
            len(dataset.dtype.names or "1"),
        )
        for key, dataset in datasets(file).items()
        if dataset.dtype.kind in "biufS" or dataset.dtype.names or _is_text(dataset)
    }
    return from_named_arrays(arrays, reading.sheet, name)


def _is_text(dataset: Any) -> bool:
    return (dataset.dtype.metadata or {}).get("vlen") in (str, bytes)


def _masked(dataset: Any, name: str) -> NDArray[Any]:
    values, fill = load(dataset, name), dataset.attrs.get("_FillValue")
    return values if fill is None else np.ma.masked_array(values, values == fill)


def _read_pandas(group: Any, name: str) -> RawTable:
    """Read the columns of numbers. pandas pickles the others, and a pickle can run code."""
    if "axis0" not in group or "axis1" not in group:
        raise VolvizError(
            f"{name} is a pandas store whose columns are described by pickles, which are unsafe to "
            "load: save the frame as Parquet."
        )
    columns, pickled = dict[str, pl.Series](), []
    for block in range(int(group.attrs["nblocks"])):
        labels = list(map(str, load(group[f"block{block}_items"], name)))
        stored = group[f"block{block}_values"]
        if stored.dtype.kind in "biuf" and stored.ndim == 2 and "value_type" not in stored.attrs:
            cells = (array_series(values, name) for values in load(stored, name).T)
            columns |= dict(zip(labels, cells, strict=True))
        else:
            pickled += labels
    order = [label for label in map(str, load(group["axis0"], name)) if label in columns]
    index = ("index", array_series(load(group["axis1"], name), name))
    table = from_columns([index, *((label, columns[label]) for label in order)], name)
    text = f"Left out {listed(pickled)}, which only pandas can load. Parquet would keep them."
    return replace(
        table, notes=table.notes + [Note(text)] * bool(pickled), roles={"index": "index"}
    )
