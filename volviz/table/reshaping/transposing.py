"""Turning a table whose rows are features, such as genes, into one whose rows are samples."""

import re

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.table.blocks import Block
from volviz.table.column_names import names_feature, names_sample
from volviz.table.columns import Column, elements_of, scalar_columns
from volviz.table.features.column_group import ColumnGroup
from volviz.table.formats.raw import check_width, unique_names
from volviz.table.model import Note, Table
from volviz.table.notes import listed

_FEATURE_IDS = (
    r"^(?:ENS[A-Z]*[GTP]\d{6}|FBgn\d|AT\dG\d{5}|WBGene\d|cg\d{8}|ILMN_\d|(?:OTU|ASV)_?\d)|_at$"
)
_ANNOTATIONS = re.compile(r"(?i)(?:gene[ _]?)?(?:length|start|end|chr|entrez.*|id)|gene[ _]?id")


def transpose(table: Table) -> Table:
    """Return the table with a row for each number column, and a column for each row."""
    check_width(len(table) + 1, f"Transposed, {table.name}")
    matrix = next(iter(table.matrices.values()), None)
    label = _label_column(table)
    numbers = matrix or [
        column
        for column in scalar_columns(table.columns)
        if column.kind == "number"
        and column is not label
        and not _ANNOTATIONS.fullmatch(column.name)
    ]
    if not numbers:
        raise VolvizError(f"{table.name} has no number columns to turn into rows.")
    group = ColumnGroup(numbers)
    values = group.read(slice(0, len(table))).T
    if not group.is_sparse and all(column.series.dtype.is_integer() for column in numbers[:1_000]):
        is_exact = (values % 1 == 0).all() and np.abs(values).max() < 2**53
        values = values.astype(np.int64) if is_exact else values
    written = label.cells(np.arange(len(table))) if label else [""] * len(table)
    written = [cell or f"row_{row}" for row, cell in enumerate(written, start=1)]
    (first, *names), notes = unique_names(["sample", *written])
    samples = Column(pl.Series(first, [column.name for column in numbers]), "text")
    block = Block(label.name if label else "matrix", values, names, is_vector=False)

    text = f"Transposed the table: its {counted(len(numbers), 'number column')} are now the rows."
    taken = {label, *numbers}
    if lost := [c.name for c in table.columns if taken.isdisjoint(scalar_columns([c]))]:
        text += f" That leaves out {listed(lost)}."
    notes = [*table.notes, Note(text, "transpose"), *notes]
    return Table(table.name, [samples, *elements_of(block)], notes)


def suggest_transposing(table: Table) -> list[Note]:
    """Return a note if the rows are named like features, or the columns like samples."""
    first, numbers = table.columns[0], [c for c in table.columns if c.kind == "number"]
    if first.kind != "text" or len(numbers) < max(3, 0.6 * len(table.columns)):
        return []
    if len(table) < 3 * len(numbers):
        return []
    has_ids = first.series.head(100).cast(pl.String).str.contains(_FEATURE_IDS).sum() > 50
    are_samples = sum(names_sample(column.name) for column in numbers) >= 0.8 * len(numbers)
    if not (has_ids or are_samples or names_feature(first.name)):
        return []
    text = (
        f"The {len(table):,} rows look like features of {counted(len(numbers), 'sample')}. "
        "Unless the table is transposed, the features are clustered and not the samples."
    )
    return [Note(text, "transpose", advice=True)]


def _label_column(table: Table) -> Column | None:
    """Return the column that names the rows: the first that is no measurement."""
    first = table.columns[0]
    if first.kind == "number" and (names_feature(first.name) or _ANNOTATIONS.fullmatch(first.name)):
        return first
    return next((c for c in table.columns if c.kind in ("text", "category", "date")), None)
