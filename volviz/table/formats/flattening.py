"""Flattening every Polars type to numbers, dates, booleans and text."""

import json
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from volviz.table.formats.raw import RawTable, check_width, unique_names


def flatten(table: RawTable, name: str) -> RawTable:
    """Return `table` with a column for each field of a struct and each element of a vector."""
    units = dict(table.units)
    units |= {key: "s" for key, dtype in table.frame.schema.items() if dtype == pl.Duration}
    columns = [part for series in table.frame for part in _flat_columns(series, name)]
    check_width(len(columns), name)
    names, notes = unique_names(series.name for series in columns)
    frame = pl.DataFrame([series.alias(new) for series, new in zip(columns, names, strict=True)])
    return replace(table, frame=frame, units=units, notes=table.notes + notes)


def _flat_columns(series: pl.Series, name: str) -> Iterator[pl.Series]:
    dtype = series.dtype
    if isinstance(dtype, pl.Struct):
        for field in series.struct.unnest():
            yield from _flat_columns(field.alias(f"{series.name}.{field.name}"), name)
    elif isinstance(dtype, pl.Array):
        yield from _flat_columns(series.arr.to_list(), name)
    elif isinstance(dtype, pl.List) and (length := _vector_length(series, dtype)):
        check_width(length, name)
        for index in range(length):
            element = series.list.get(index, null_on_oob=True)
            yield from _flat_columns(element.alias(f"{series.name}.{index + 1}"), name)
    elif dtype == pl.Duration:
        yield series.dt.total_microseconds() / 1e6
    elif dtype.is_decimal() or dtype == pl.Null:
        yield series.cast(pl.Float64)
    elif dtype == pl.Float16:
        yield series.cast(pl.Float32)
    elif dtype == pl.Time:
        yield series.cast(pl.String)
    elif (
        dtype.is_numeric()
        or dtype in (pl.String, pl.Boolean, pl.Date, pl.Datetime)
        or dtype in (pl.Categorical, pl.Enum)
    ):
        yield series
    else:
        yield pl.Series(series.name, [_as_text(cell) for cell in series.to_list()], pl.String)


def _vector_length(series: pl.Series, dtype: pl.List) -> int:
    """Return the length that all the lists of numbers in `series` share, or 0."""
    lengths = series.list.len().drop_nulls().unique()
    return int(lengths[0]) if dtype.inner.is_numeric() and len(lengths) == 1 else 0


def _as_text(cell: object) -> str | None:
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    if isinstance(cell, list | dict):
        return json.dumps(cell, ensure_ascii=False, default=str)
    return None if cell is None else str(cell)
