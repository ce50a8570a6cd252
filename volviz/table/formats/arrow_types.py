"""The Arrow types that Polars lacks or would change, and the way back to them in output.

Each such type is read as a stand-in that loses nothing. PyArrow does both conversions.
"""

import json
import re
from contextlib import suppress
from typing import Any

import polars as pl

from volviz.table.formats.libraries import has_library

_OFFSET = re.compile(r"([-+])(\d\d):?(\d\d)")


def has_pyarrow() -> bool:
    return has_library("pyarrow")


def needs_stand_ins(schema: Any) -> bool:
    """Say whether Polars cannot be left to read a table of this PyArrow schema by itself."""
    import pyarrow as pa

    return any(
        _stand_in(field.type) != field.type
        or _period(field)
        or (pa.types.is_dictionary(field.type) and field.type.ordered)
        for field in schema
    )


def to_polars(table: Any) -> list[pl.Series]:
    """Return the columns of a PyArrow table."""
    pairs = zip(table.schema, table.columns, strict=True)
    return [_to_series(field, cells).alias(field.name) for field, cells in pairs]


def to_arrow(frame: pl.DataFrame, fields: dict[str, Any], metadata: Any) -> Any:
    """Return a PyArrow table in which the columns named in `fields` have those types again."""
    import pyarrow as pa

    table = frame.to_arrow()
    arrays, schema = [], []
    for field, cells in zip(table.schema, table.columns, strict=True):
        if (wanted := fields.get(field.name)) is not None:
            with suppress(pa.ArrowException):  # The files of a folder may differ in a type.
                cells = _restored(cells, wanted)
                field = pa.field(field.name, cells.type, metadata=wanted.metadata)
        arrays.append(cells)
        schema.append(field)
    kept = {key: value for key, value in (metadata or {}).items() if key != b"ARROW:schema"}
    return pa.Table.from_arrays(arrays, schema=pa.schema(schema, kept))


def as_written(series: pl.Series, field: Any) -> pl.Series:
    """Return a stand-in as text where it would otherwise lose its zone or its period."""
    if frequency := _period(field):
        labels = _periods(series, frequency).astype(str)
        return pl.Series(series.name, list(labels), pl.String, strict=False).set(
            series.is_null(), None
        )
    zone = getattr(field.type, "tz", None)
    if series.dtype != pl.Datetime or not (found := _OFFSET.fullmatch(zone or "")):
        return series
    sign, hours, minutes = found.groups()
    local = series.dt.convert_time_zone("UTC").dt.offset_by(f"{sign.strip('+')}{hours}h{minutes}m")
    return local.dt.to_string(f"%Y-%m-%dT%H:%M:%S%.f{sign}{hours}:{minutes}")


def _stand_in(kind: Any) -> Any:
    """Return the type to cast to for Polars, or None if the cells must become text."""
    import pyarrow as pa

    types = pa.types
    if isinstance(kind, pa.BaseExtensionType):
        return _stand_in(kind.storage_type)
    if types.is_decimal256(kind):
        fits = kind.precision <= 38 and kind.scale >= 0
        return pa.decimal128(kind.precision, kind.scale) if fits else pa.string()
    if types.is_timestamp(kind) and _OFFSET.fullmatch(kind.tz or ""):
        return pa.timestamp(kind.unit, "UTC")
    if types.is_dictionary(kind):
        return kind if _is_text(kind.value_type) else _stand_in(kind.value_type)
    if types.is_run_end_encoded(kind):
        return _stand_in(kind.value_type)
    if types.is_union(kind) or types.is_interval(kind):
        return None
    inner = [_stand_in(kind.field(index).type) for index in range(kind.num_fields)]
    is_view = types.is_list_view(kind) or types.is_large_list_view(kind)
    if None in inner:
        return None
    if not is_view and inner == [kind.field(index).type for index in range(kind.num_fields)]:
        return kind
    if types.is_struct(kind):
        return pa.struct([field.with_type(new) for field, new in zip(kind, inner, strict=True)])
    if types.is_map(kind):
        return pa.map_(inner[0][0].type, inner[0][1].type)
    return pa.large_list(inner[0])


def _to_series(field: Any, cells: Any) -> pl.Series:
    import pyarrow as pa

    kind, stand_in = field.type, _stand_in(field.type)
    if stand_in is None:
        texts = [None if cell is None else str(cell) for cell in cells.to_pylist()]
        return pl.Series(texts, dtype=pl.String)
    if pa.types.is_dictionary(kind) and kind.ordered and _is_text(kind.value_type):
        parts = (chunk.dictionary.drop_null().to_pylist() for chunk in cells.chunks)
        levels = dict.fromkeys(level for part in parts for level in part)
        return pl.Series(cells.cast(pa.string())).cast(pl.Enum(list(levels)))
    series = pl.Series(_cast(cells, stand_in))
    if series.null_count() < cells.null_count:  # Polars 1 takes a missing map for an empty one.
        series = pl.select(pl.when(pl.Series(cells.is_valid())).then(series)).to_series()
    if frequency := _period(field):
        import pandas as pd

        ordinals = series.fill_null(pd.NaT.value).to_numpy()
        starts = pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).to_timestamp()
        return pl.Series(starts.to_numpy())
    return series


def _restored(cells: Any, field: Any) -> Any:
    import pyarrow as pa

    kind = field.type
    if frequency := _period(field):
        series = pl.Series(cells)
        cells = pa.array(_periods(series, frequency).asi8, mask=series.is_null().to_numpy())
    elif _stand_in(kind) is None:
        return cells
    elif pa.types.is_run_end_encoded(kind):  # Parquet has no such type.
        kind = kind.value_type
    return _cast(cells, kind)


def _cast(cells: Any, kind: Any) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    types, cells = pa.types, pa.chunked_array(cells) if isinstance(cells, pa.Array) else cells
    if cells.type == kind:
        return cells
    if isinstance(cells.type, pa.BaseExtensionType):
        storage = [chunk.storage for chunk in cells.chunks]
        return _cast(pa.chunked_array(storage, cells.type.storage_type), kind)
    if isinstance(kind, pa.BaseExtensionType):
        return kind.wrap_array(_cast(cells, kind.storage_type))
    if types.is_run_end_encoded(cells.type):
        return _cast(pc.run_end_decode(cells), kind)
    if types.is_dictionary(kind) and not types.is_dictionary(cells.type):
        return _cast(cells, kind.value_type).dictionary_encode().cast(kind)
    is_map_as_list = types.is_map(kind) and not types.is_map(cells.type)  # As Polars 1 holds it.
    if is_map_as_list or any(
        types.is_list_view(each) or types.is_large_list_view(each) for each in (cells.type, kind)
    ):
        return pa.chunked_array([pa.array(cells.to_pylist(), kind)])
    return cells.cast(kind)


def _is_text(kind: Any) -> bool:
    return str(kind) in ("string", "large_string", "string_view")


def _period(field: Any) -> str | None:
    """Return the frequency of a column of pandas periods, whether pandas is loaded or not."""
    if not has_library("pandas"):
        return None
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return None


def _periods(starts: pl.Series, frequency: str) -> Any:
    import pandas as pd

    return pd.DatetimeIndex(starts.to_numpy()).to_period(frequency)
