"""The one way in: a file, a frame or an array becomes a `Table`."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.model import Column, Table
from volviz.table.options import Reading

_registered: dict[str, Callable[[Path], pl.DataFrame]] = {}


def register_format(suffixes: Iterable[str], reader: Callable[[Path], pl.DataFrame]) -> None:
    """Let `read_table` open files that end with one of `suffixes`, such as ``.vtu``."""
    _registered.update(dict.fromkeys((suffix.lower() for suffix in suffixes), reader))


def read_table(source: Any, reading: Reading = Reading()) -> Table:  # noqa: B008
    """Read a path, a pandas or Polars frame, or an array."""
    if isinstance(source, Table):
        return source
    name = "The table"
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        name = path.name
        if not path.exists():
            raise VolvizError(f"There is no file {path}.")
        if path.suffix in _registered:
            frame = _registered[path.suffix](path)
        elif path.suffix == ".parquet":
            frame = pl.read_parquet(path)
        else:
            frame = pl.read_csv(
                path, null_values="NA", try_parse_dates=True, infer_schema_length=None
            )
    else:
        frame = pl.DataFrame(np.asarray(source) if isinstance(source, list) else source)
    return Table(
        name,
        (
            Column(
                s,
                "number"
                if s.dtype.is_numeric()
                else "date"
                if s.dtype.is_temporal()
                else "category",
            )
            for s in frame
        ),
    )
