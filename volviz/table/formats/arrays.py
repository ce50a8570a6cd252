"""NumPy files, and the arrays and frames of a Python session."""

import io
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from math import prod
from tokenize import TokenError
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.table.blocks import Block, Matrix, is_sparse
from volviz.table.formats.arrow_types import to_polars
from volviz.table.formats.libraries import refusing_damage
from volviz.table.formats.raw import (
    RawTable,
    check_size,
    check_width,
    part_notes,
    pick_part,
    unique_names,
)
from volviz.table.formats.text.records import from_records, to_series
from volviz.table.model import Origin
from volviz.table.notes import Note, listed
from volviz.table.options import Reading

_WIDE = 2_000
_OWN_TYPES = ({date}, {datetime}, {time}, {timedelta}, {bytes}, {Decimal})


def read_numpy(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read a .npy file, or the arrays of a .npz file that have the same number of rows."""
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except (ValueError, EOFError, MemoryError, SyntaxError, TokenError) as error:
        if "allow_pickle" in str(error):
            raise VolvizError(
                f"{name} holds Python objects, which are unsafe to load: save it as numbers."
            ) from error
        raise VolvizError(f"{name} is cut short or damaged.") from error
    if {"format", "shape", "data"} <= arrays.keys() and arrays["format"].dtype.kind in "SU":
        return _read_sparse(data, arrays, name)
    if len(arrays) == 1:
        return from_array(arrays.popitem()[1], name)
    if reading.sheet is not None:
        return from_array(arrays[pick_part(reading.sheet, list(arrays), name, "array")], name)

    tabular = {key: array for key, array in arrays.items() if np.ndim(array) in (1, 2)}
    if not tabular:
        raise VolvizError(f"{name} has no array with one or two dimensions.")
    largest = max(tabular, key=lambda key: tabular[key].size)
    fitting = {key: array for key, array in tabular.items() if len(array) == len(tabular[largest])}
    if len(fitting) == 1:
        table = from_array(tabular[largest], name)
        return replace(table, notes=part_notes(largest, list(arrays), "array"))
    table = from_columns(
        [pair for item in fitting.items() for pair in array_columns(*item, name)], name
    )
    if others := [key for key in arrays if key not in fitting]:
        table.notes.append(Note(f"Left out arrays of another shape: {listed(others)}.", "sheet"))
    return table


def _read_sparse(data: bytes, arrays: dict[str, Any], name: str) -> RawTable:
    from scipy import sparse

    with refusing_damage(name, "a sparse matrix"):
        check_size(arrays["shape"].tolist(), name, arrays["data"].size)
        table = from_matrix(sparse.load_npz(io.BytesIO(data)), name)
    note = Note(f"Read {name} as one sparse matrix.", is_revision=True)
    return replace(table, notes=[note])


def from_matrix(
    values: Matrix, name: str, names: Sequence[str] | None = None, label: str = "matrix"
) -> RawTable:
    """Return the table whose columns are held together in one array, which may be sparse."""
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise VolvizError(f"{name} is not a two-dimensional matrix of real numbers.")
    check_size(values.shape, name, values.nnz if is_sparse(values) else None)
    if hasattr(values, "check_format"):  # An index out of range would crash the process.
        values.check_format(full_check=True)
    unique, notes = unique_names([""] * values.shape[1] if names is None else names)
    block = Block(label, values, unique, is_vector=False)
    return RawTable(pl.DataFrame(), notes, is_typed=True, blocks=(block,))


def read_object(source: Any, name: str) -> RawTable:
    """Read a pandas or Polars frame, a dictionary of columns, a list of records or an array."""
    if isinstance(source, pl.LazyFrame):
        source = source.collect()
    if isinstance(source, pl.Series):
        source = source.to_frame()
    if isinstance(source, pl.DataFrame):
        return from_columns([(s.name, s) for s in source.get_columns()], name)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
        return from_pandas(pandas.DataFrame(source), name)
    pyarrow = sys.modules.get("pyarrow")
    if pyarrow and isinstance(source, pyarrow.Table | pyarrow.RecordBatch):
        columns = [(s.name, s) for s in to_polars(pyarrow.table(source))]
        return replace(from_columns(columns, name), origin=Origin(source.schema))
    if hasattr(source, "__arrow_c_stream__"):
        return read_object(pl.DataFrame(source), name)
    if isinstance(source, list) and source and all(isinstance(row, dict) for row in source):
        return from_records(source, name)
    if isinstance(source, Mapping):
        arrays = {str(key): _as_array(cells) for key, cells in source.items()}
        return from_columns(
            [pair for item in arrays.items() for pair in array_columns(*item, name)], name
        )
    if is_sparse(source):
        return from_matrix(source.copy(), name)
    if not hasattr(source, "__array__") and not isinstance(source, list | tuple):
        raise VolvizError(
            f"Cannot read a {type(source).__name__} as a table. Pass a path, a frame or an array."
        )
    return from_array(_as_array(source), name)


def _as_array(cells: Any) -> NDArray[Any]:
    try:
        return np.asanyarray(cells)
    except ValueError as error:
        raise VolvizError("The rows of the table have different lengths.") from error


def from_array(array: NDArray[Any], name: str) -> RawTable:
    if array.ndim == 2 and array.shape[1] > _WIDE and array.dtype.kind in "iuf":
        is_masked = np.ma.isMaskedArray(array)
        values = np.ma.filled(array.astype(float), np.nan) if is_masked else np.array(array)
        return from_matrix(values, name)
    return from_columns(array_columns("", array, name), name)


def array_columns(label: str, array: NDArray[Any], name: str) -> list[tuple[str, pl.Series]]:
    """Return the named columns of an array with one row for each record."""
    if array.ndim not in (1, 2):
        raise VolvizError(
            f"{name} has the shape {array.shape}, but a table needs (rows, columns). Reshape it."
        )
    if array.dtype.names:
        return [
            pair
            for field in array.dtype.names
            for pair in array_columns(f"{label}.{field}".lstrip("."), array[field], name)
        ]
    if array.ndim == 1:
        return [(label, array_series(array, name))]
    check_width(array.shape[1], name)
    if label and array.shape[1] and array.dtype.kind in "iuf":
        return [(label, vector_series(array))]
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    return [
        (label and f"{label}.{index}", array_series(column, name))
        for index, column in enumerate(array.T, start=1)
    ]


def vector_series(array: NDArray[Any]) -> pl.Series:
    """Return an array of numbers as a column with one vector for each of its rows."""
    if np.ma.is_masked(array):
        array = np.ma.filled(array.astype(np.promote_types(array.dtype, "f4")), np.nan)
    array = np.array(array, array.dtype.newbyteorder("="), order="C")
    return pl.Series(array.reshape(len(array), prod(array.shape[1:])))


def array_series(array: NDArray[Any], name: str) -> pl.Series:
    if np.ma.isMaskedArray(array):
        return array_series(np.ma.getdata(array), name).scatter(
            np.flatnonzero(np.ma.getmask(array)), None
        )
    kind = array.dtype.kind
    if kind in "cV":
        raise VolvizError(f"{name} holds {array.dtype.name} values. Convert them to real numbers.")
    if kind in "mM":
        return pl.Series(array.astype(f"{kind}8[us]"))
    if kind == "S":
        array = np.char.decode(array, errors="replace")
    if kind == "O" and len(array) and all(_is_like(cell, array[0]) for cell in array):
        return vector_series(np.stack(list(array)))
    if kind in "OSUT":
        if set(map(type, cells := array.tolist())) == {str}:
            with suppress(UnicodeError):
                return pl.Series(cells, dtype=pl.String)
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
        cells = [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in cells]
        if {type(cell) for cell in cells if cell is not None} in _OWN_TYPES:
            return pl.Series(cells, strict=False)
        return to_series(cells)
    if kind == "f" and array.itemsize != 4:
        return pl.Series(np.array(array, np.float64))
    # The copy keeps later changes to the caller's array out of the table.
    return pl.Series(np.array(array, array.dtype.newbyteorder("=")))


def _is_like(cell: Any, first: Any) -> bool:
    """Say whether `cell` is a vector of numbers with the shape of the `first` cell."""
    is_vector = isinstance(cell, np.ndarray) and cell.size > 0 and cell.dtype.kind in "iuf"
    return is_vector and cell.shape == np.shape(first)


def from_pandas(frame: Any, name: str) -> RawTable:
    """Convert column by column: Polars' own conversion needs PyArrow and refuses mixed cells."""
    check_width(frame.shape[1], name)
    if frame.shape[1] > _WIDE and frame.dtypes.map(str).str.startswith("Sparse").all():
        table = from_matrix(frame.sparse.to_coo(), name, list(map(str, frame.columns)))
        return replace(table, frame=from_pandas(frame.iloc[:, :0], name).frame)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for label, cells in frame.items():
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind != "O":
            series = array_series(cells.to_numpy(), name)
        elif getattr(cells.dtype, "tz", None):
            naive = cells.dt.tz_convert(None).to_numpy()
            series = array_series(naive, name).dt.replace_time_zone("UTC")
            with suppress(pl.exceptions.PolarsError):  # Polars has no zone for a bare offset.
                series = series.dt.convert_time_zone(str(cells.dtype.tz))
        elif cells.dtype.name.startswith("period"):
            series = array_series(cells.dt.to_timestamp().to_numpy(), name)
        elif cells.dtype.name == "category":
            levels = unique_names(map(str, cells.cat.categories))[0]
            codes = pl.Series(cells.cat.codes.to_numpy()).replace(-1, None)
            series = pl.Series(levels, dtype=pl.Enum(levels)).gather(codes)
        else:
            series = array_series(np.asarray(cells.astype(object).where(cells.notna(), None)), name)
        parts = label if isinstance(label, tuple) else (label,)
        columns.append((".".join(str(part) for part in parts if part != ""), series))
    return from_columns(columns, name)


def from_columns(columns: list[tuple[str, pl.Series]], name: str) -> RawTable:
    check_width(len(columns), name)
    if len({len(series) for _, series in columns}) > 1:
        raise VolvizError("The columns of the table have different lengths.")
    names, notes = unique_names(label for label, _ in columns)
    frame = pl.DataFrame(
        [series.alias(new) for new, (_, series) in zip(names, columns, strict=True)]
    )
    return RawTable(frame, notes, likely_decimal="point", is_typed=True)
