"""Flattening every Polars type to numbers, dates, booleans, text and lists of numbers."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.formats.raw import RawTable, check_width, unique_names
from volviz.table.parsing.vectors import as_json


def flatten(table: RawTable, name: str) -> RawTable:
    """Return `table` with a column for each field of a struct, and no rare types.

    What is converted stays in ``originals``, to be given back in output.
    """
    frame = table.frame
    if all(map(_is_plain, set(frame.dtypes))):
        return table
    columns, sources = [], []
    for series in frame.get_columns():
        for index, part in enumerate(_flat_columns(series, name)):
            columns.append(part)
            sources.append(None if index else series)
    check_width(len(columns), name)
    names, notes = unique_names(series.name for series in columns)
    originals = {
        new: source
        for new, column, source in zip(names, columns, sources, strict=True)
        if source is not column
    }
    seconds = {key: "s" for key, dtype in frame.schema.items() if dtype == pl.Duration}
    return replace(
        table,
        frame=pl.DataFrame([series.alias(new) for series, new in zip(columns, names, strict=True)]),
        units=table.units | seconds,
        notes=table.notes + notes,
        originals=originals | table.originals,
    )


def fields_of(series: pl.Series) -> Iterator[pl.Series]:
    """Yield the fields of a struct under dotted names, or else the series itself."""
    if not isinstance(series.dtype, pl.Struct) or not series.dtype.fields:
        yield series
        return
    for field in series.struct.unnest():
        yield from fields_of(field.alias(f"{series.name}.{field.name}"))


def bytes_as_text(series: pl.Series) -> pl.Series:
    """Return binary cells as they read if they are printable ASCII, and else as 0x and hex."""
    digits = series.bin.encode("hex")
    is_readable = digits.str.contains("^(?:[2-6].|7[^f])*$") & ~digits.str.starts_with("3078")
    # The others are emptied, since Polars 1 checks the bytes even of a cell that is missing.
    readable = pl.when(is_readable).then(digits).otherwise(pl.lit("")).str.decode("hex")
    texts = pl.when(is_readable).then(readable.cast(pl.String)).otherwise("0x" + digits)
    return pl.select(texts).to_series().alias(series.name)


def _is_plain(dtype: pl.DataType) -> bool:
    inner = dtype
    while isinstance(inner, pl.Array):
        inner = inner.inner  # type: ignore[assignment]
    if isinstance(dtype, pl.List | pl.Array):
        return (dtype.inner if isinstance(dtype, pl.List) else inner).is_numeric()
    if dtype.is_numeric():
        return not dtype.is_decimal() and dtype != pl.Float16
    return dtype in (pl.String, pl.Boolean, pl.Date, pl.Datetime, pl.Time, pl.Categorical, pl.Enum)


def _flat_columns(whole: pl.Series, name: str) -> Iterator[pl.Series]:
    for series in fields_of(whole):
        dtype = series.dtype
        if _is_plain(dtype):
            yield series
        elif isinstance(dtype, pl.BaseExtension):
            if dtype.ext_name() == "pandas.period":
                raise VolvizError(
                    f'"{series.name}" in {name} holds pandas periods: convert them to dates.'
                )
            yield from _flat_columns(series.ext.storage(), name)
        elif dtype == pl.Duration:
            yield series.dt.total_microseconds() / 1e6
        elif isinstance(dtype, pl.Decimal) and not dtype.scale:
            yield series.cast(pl.Int64 if (dtype.precision or 38) <= 18 else pl.Int128)
        elif dtype.is_decimal() or dtype == pl.Null:
            yield series.cast(pl.Float64)
        elif dtype == pl.Float16:
            yield series.cast(pl.Float32)
        elif dtype == pl.Binary:
            yield bytes_as_text(series)
        elif dtype == pl.Object:
            texts = [None if cell is None else str(cell) for cell in series.to_list()]
            yield pl.Series(series.name, texts, pl.String)
        else:
            yield as_json(series)
