"""NumPy files, and the arrays and frames of a Python session."""

import io
import sys
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from tokenize import TokenError
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.table.formats.raw import RawTable, check_width, part_notes, pick_part, unique_names
from volviz.table.formats.text.records import from_records, to_series
from volviz.table.notes import Note, listed
from volviz.table.options import Reading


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
    if len(arrays) == 1:
        return _from_array(arrays.popitem()[1], name)
    if reading.sheet is not None:
        return _from_array(arrays[pick_part(reading.sheet, list(arrays), name, "array")], name)

    tabular = {key: array for key, array in arrays.items() if np.ndim(array) in (1, 2)}
    if not tabular:
        raise VolvizError(f"{name} has no array with one or two dimensions.")
    largest = max(tabular, key=lambda key: tabular[key].size)
    fitting = {key: array for key, array in tabular.items() if len(array) == len(tabular[largest])}
    if len(fitting) == 1:
        table = _from_array(tabular[largest], name)
        return replace(table, notes=part_notes(largest, list(arrays), "array"))
    table = _from_columns(
        [pair for item in fitting.items() for pair in _columns(*item, name)], name
    )
    if others := [key for key in arrays if key not in fitting]:
        table.notes.append(Note(f"Left out arrays of another shape: {listed(others)}.", "sheet"))
    return table


def read_object(source: Any, name: str) -> RawTable:
    """Read a pandas or Polars frame, a dictionary of columns, a list of records or an array."""
    if isinstance(source, pl.LazyFrame):
        source = source.collect()
    if isinstance(source, pl.Series):
        source = source.to_frame()
    if isinstance(source, pl.DataFrame):
        return _from_columns([(series.name, series) for series in source], name)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
        return _from_pandas(pandas.DataFrame(source), name)
    if hasattr(source, "__arrow_c_stream__"):
        return read_object(pl.DataFrame(source), name)
    if isinstance(source, list) and source and all(isinstance(row, dict) for row in source):
        return from_records(source, name)
    if isinstance(source, Mapping):
        arrays = {str(key): _as_array(cells) for key, cells in source.items()}
        return _from_columns(
            [pair for item in arrays.items() for pair in _columns(*item, name)], name
        )
    if hasattr(source, "toarray"):
        check_width(source.shape[-1], name)
        source = source.toarray()
    if not hasattr(source, "__array__") and not isinstance(source, list | tuple):
        raise VolvizError(
            f"Cannot read a {type(source).__name__} as a table. Pass a path, a frame or an array."
        )
    return _from_array(_as_array(source), name)


def _as_array(cells: Any) -> NDArray[Any]:
    try:
        return np.asanyarray(cells)
    except ValueError as error:
        raise VolvizError("The rows of the table have different lengths.") from error


def _from_array(array: NDArray[Any], name: str) -> RawTable:
    return _from_columns(_columns("", array, name), name)


def _columns(label: str, array: NDArray[Any], name: str) -> list[tuple[str, pl.Series]]:
    """Return the named columns of an array with one row for each record."""
    if array.ndim not in (1, 2):
        raise VolvizError(
            f"{name} has the shape {array.shape}, but a table needs (rows, columns). Reshape it."
        )
    if array.dtype.names:
        return [
            pair
            for field in array.dtype.names
            for pair in _columns(f"{label}.{field}".lstrip("."), array[field], name)
        ]
    if array.ndim == 1:
        return [(label, _series(array, name))]
    check_width(array.shape[1], name)
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    return [
        (label and f"{label}.{index}", _series(column, name))
        for index, column in enumerate(array.T, start=1)
    ]


def _series(array: NDArray[Any], name: str) -> pl.Series:
    if np.ma.isMaskedArray(array):
        return _series(np.ma.getdata(array), name).scatter(
            np.flatnonzero(np.ma.getmask(array)), None
        )
    kind = array.dtype.kind
    if kind in "cV":
        raise VolvizError(f"{name} holds {array.dtype.name} values. Convert them to real numbers.")
    if kind in "mM":
        return pl.Series(array.astype(f"{kind}8[us]"))
    if kind == "S":
        array = np.char.decode(array, errors="replace")
    if kind in "OSUT":
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in array.tolist()]
        cells = [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in cells]
        if {type(cell) for cell in cells if cell is not None} in ({date}, {datetime}):
            return pl.Series(cells, strict=False)
        return to_series(cells)
    if kind == "f" and array.itemsize != 4:
        return pl.Series(np.array(array, np.float64))
    # The copy keeps later changes to the caller's array out of the table.
    return pl.Series(np.array(array, array.dtype.newbyteorder("=")))


def _from_pandas(frame: Any, name: str) -> RawTable:
    """Convert column by column: Polars' own conversion needs PyArrow and refuses mixed cells."""
    check_width(frame.shape[1], name)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for label, cells in frame.items():
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind != "O":
            series = _series(cells.to_numpy(), name)
        elif getattr(cells.dtype, "tz", None):
            naive = cells.dt.tz_convert(None).to_numpy()
            series = _series(naive, name).dt.replace_time_zone("UTC")
        elif cells.dtype.name == "category":
            levels = unique_names(map(str, cells.cat.categories))[0]
            codes = pl.Series(cells.cat.codes.to_numpy()).replace(-1, None)
            series = pl.Series(levels, dtype=pl.Enum(levels)).gather(codes)
        else:
            series = _series(np.asarray(cells.astype(object).where(cells.notna(), None)), name)
        parts = label if isinstance(label, tuple) else (label,)
        columns.append((".".join(str(part) for part in parts if part != ""), series))
    return _from_columns(columns, name)


def _from_columns(columns: list[tuple[str, pl.Series]], name: str) -> RawTable:
    check_width(len(columns), name)
    if len({len(series) for _, series in columns}) > 1:
        raise VolvizError("The columns of the table have different lengths.")
    names, notes = unique_names(label for label, _ in columns)
    frame = pl.DataFrame(
        [series.alias(new) for new, (_, series) in zip(names, columns, strict=True)]
    )
    return RawTable(frame, notes, likely_decimal="point")
