"""Several files with the same columns, as one table."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.blocks import Block, is_sparse
from volviz.table.formats.columnar import unified
from volviz.table.formats.raw import RawTable, unique_names
from volviz.table.model import Origin
from volviz.table.notes import Note, listed

_NO_TABLES = ("", ".toml", ".md", ".png", ".jpg", ".pdf", ".html", ".py", ".r", ".log", ".wsp")


def tables_in(folder: Path) -> list[Path]:
    """Return a folder's files of its commonest kind, with run 2 before run 10."""
    files = [
        path
        for path in folder.iterdir()
        if path.is_file() and path.name[0] not in "._~" and path.suffix.lower() not in _NO_TABLES
    ]
    if not files:
        raise VolvizError(f"{folder} is a folder without Parquet files or other tables.")
    kind = Counter(sorted(path.suffix.lower() for path in files)).most_common(1)[0][0]
    return sorted((p for p in files if p.suffix.lower() == kind), key=lambda p: (len(p.name), p))


def stack(tables: Sequence[RawTable], paths: Sequence[Path]) -> RawTable:
    """Return the rows of all `tables`, with a column that names the file of each."""
    labels = [path.name for path in paths]
    if len(set(labels)) < len(labels):
        common = os.path.commonpath([path.absolute().parent for path in paths])
        labels = [path.absolute().relative_to(common).as_posix() for path in paths]
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise VolvizError(f"{repeated[0]} is given twice.")
    first = tables[0]
    for table, label in zip(tables, labels, strict=True):
        _check_columns(table, label, first, labels[0])

    name = unique_names([*_names(first), "file"])[0][-1]
    picks = np.repeat(range(len(tables)), [table.height for table in tables])
    files = pl.Series(name, labels, pl.Enum(labels)).gather(picks)
    columns = _stacked_frames([table.frame.select(first.frame.columns) for table in tables])
    notes = list(dict.fromkeys(note for table in tables for note in table.notes))
    text = f'Read {len(tables):,} files as one table. The column "{name}" says which a row is from.'
    return replace(
        first,
        frame=pl.DataFrame([*columns, files]),
        notes=[Note(text), *notes],
        is_typed=all(table.is_typed for table in tables),
        originals=dict(_stacked_cells(tables, "originals")),
        compensated=_stacked_cells(tables, "compensated"),
        value_labels=_stacked_cells(tables, "value_labels"),
        blocks=tuple(map(_stacked_blocks, zip(*(t.blocks for t in tables), strict=True))),
        origin=Origin(first.origin.arrow_schema),
    )


def _names(table: RawTable) -> list[str]:
    return [*table.frame.columns, *(name for block in table.blocks for name in block.names)]


def _check_columns(table: RawTable, label: str, first: RawTable, first_label: str) -> None:
    own, wanted = dict.fromkeys(_names(table)), dict.fromkeys(_names(first))
    lacking, extra = [n for n in wanted if n not in own], [n for n in own if n not in wanted]
    faults = [f"lacks {listed(lacking)}"] * bool(lacking) + [f"has {listed(extra)}"] * bool(extra)
    if not faults and [b.names for b in table.blocks] != [b.names for b in first.blocks]:
        faults = ["has them in another order"]
    if faults:
        raise VolvizError(
            f"{label} has different columns from {first_label}: it {' and '.join(faults)}. "
            "To put files side by side, use --join."
        )


def _stacked_frames(frames: list[pl.DataFrame]) -> list[pl.Series]:
    try:
        return pl.concat(unified(frames), how="vertical_relaxed").get_columns()
    except pl.exceptions.PolarsError as error:
        reason = str(error).splitlines()[0]
        raise VolvizError(f"The files hold a column in types that do not mix: {reason}.") from None


def _stacked_cells(tables: Sequence[RawTable], attribute: str) -> dict[str, pl.Series]:
    """Stack what some of the tables have beside a column. The others give the column itself."""
    keys = dict.fromkeys(key for table in tables for key in getattr(table, attribute))
    stacked = {}
    for key in keys:
        parts = [getattr(table, attribute).get(key) for table in tables]
        frames = [
            (_stand_in(table.frame[key], attribute) if part is None else part).to_frame(key)
            for table, part in zip(tables, parts, strict=True)
        ]
        stacked[key] = _stacked_frames(frames)[0]
    return stacked


def _stand_in(series: pl.Series, attribute: str) -> pl.Series:
    return pl.Series(dtype=pl.String).clear(len(series)) if attribute == "value_labels" else series


def _stacked_blocks(blocks: Sequence[Block]) -> Block:
    parts, first = [block.values for block in blocks], blocks[0]
    if any(map(is_sparse, parts)):
        from scipy import sparse

        values = sparse.vstack([sparse.csr_array(part) for part in parts], format="csr")
    else:
        values = np.concatenate(parts)
    return Block(first.name, values, first.names, is_vector=first.is_vector)
