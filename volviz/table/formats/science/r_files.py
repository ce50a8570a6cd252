"""R's .rds and .RData files, through rdata, which parses them and evaluates nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.formats.arrays import from_array, from_matrix, from_pandas
from volviz.table.formats.libraries import library, refusing_damage
from volviz.table.formats.raw import RawTable, check_size, part_notes, pick_part, unique_names
from volviz.table.options import Reading

_WHAT = "an R data file"


def read_r(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read the largest data frame or matrix, or the one that is named. Factors keep their order."""
    rdata = library("rdata", name, _WHAT)
    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "factor": _factor, "ordered": _factor}
    constructors |= {"Date": _days, "POSIXct": _moments, "dgCMatrix": _SparseMatrix}
    with refusing_damage(name, _WHAT):
        parsed = rdata.parser.parse_data(data, extension=".rda" if data[:2] == b"RD" else ".rds")
        content = rdata.conversion.convert(parsed, constructors, default_encoding="utf-8")
        tables = dict(_tables(content, ""))
        if not tables:
            raise VolvizError(
                f"{name} holds no data frame or matrix. Save a Seurat or Bioconductor object as "
                ".h5ad."
            )
        if reading.sheet is not None and list(tables) != [""]:
            key, notes = pick_part(reading.sheet, list(tables), name, "object"), []
        else:
            key = max(tables, key=lambda key: prod(tables[key].shape))
            notes = part_notes(key, list(tables), "object")
        found = tables[key]
        check_size(
            found.shape, name, len(found.slots.x) if isinstance(found, _SparseMatrix) else None
        )
        if isinstance(found, _SparseMatrix):
            table = found.table(name)
        elif isinstance(found, np.ndarray):
            table = from_array(found, name)
        else:
            frame = found.to_pandas() if hasattr(found, "dims") else found
            if frame.index.dtype.kind not in "iu":
                frame = frame.rename_axis("row_names")
            table = from_pandas(
                frame.rename_axis(None) if frame.index.dtype.kind in "iu" else frame, name
            )
    return replace(table, notes=notes + table.notes)


class _SparseMatrix:
    """A dgCMatrix of the package Matrix, in which counts of single cells are usually saved."""

    ndim = 2

    def __init__(self, slots: Any, attributes: Mapping[str, Any]) -> None:
        self.slots, self.shape = slots, tuple(map(int, slots.Dim))

    def table(self, name: str) -> RawTable:
        from scipy import sparse

        parts = (np.asarray(part) for part in (self.slots.x, self.slots.i, self.slots.p))
        rows, columns = (
            None if labels is None else list(map(str, labels)) for labels in self.slots.Dimnames
        )
        table = from_matrix(sparse.csc_array(tuple(parts), self.shape), name, columns)
        return table if rows is None else replace(table, frame=pl.DataFrame({"row_names": rows}))


def _tables(content: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(content, Mapping):
        for key, item in content.items():
            yield from _tables(item, f"{path}.{key}".lstrip("."))
    elif getattr(content, "ndim", 0) == 2:
        yield path, content


def _factor(numbers: Any, attributes: Mapping[str, Any]) -> Any:
    """Convert in one step. rdata goes cell by cell, and takes a 0 for the last level."""
    import pandas as pd

    codes = np.maximum(np.ma.filled(numbers, 0), 0) - 1
    return pd.Categorical.from_codes(codes, unique_names(map(str, attributes["levels"]))[0])


def _days(days: Any, attributes: Mapping[str, Any]) -> Any:
    return _moments(np.ma.filled(np.ma.array(days, float), np.nan) * 86_400, attributes)


def _moments(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    microseconds = np.round(np.ma.filled(np.ma.array(seconds, float), np.nan) * 1e6)
    return microseconds.astype("timedelta64[us]") + np.datetime64(0, "us")
