"""From a table's columns to the matrix that is clustered."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError, counted
from volviz.table.features.default_columns import choose_columns
from volviz.table.features.scaling import (
    NumberScale,
    OneHot,
    Scaler,
    count_gaps,
    fit_number,
    fit_one_hot,
)
from volviz.table.model import Column, Note, Table
from volviz.table.notes import ColumnNotes, listed, name_key
from volviz.table.options import Features

_MAX_NAMED_LEVELS = 500
_AFFORDABLE_LOSS = 0.1


@dataclass(frozen=True, eq=False)
class FeatureMatrix:
    """The scaled columns of the rows that take part."""

    values: NDArray[np.float32]
    """(m, d), C-contiguous. Centred before rounding to float32, so a large offset costs nothing."""
    rows: NDArray[np.intp]
    """The m rows of the table, ascending."""
    names: tuple[str, ...]
    columns: tuple[Column, ...]
    notes: tuple[Note, ...]
    scaler: Scaler


def build_features(
    table: Table,
    features: Features,
    *,
    rows: NDArray[np.intp] | None = None,
    exclude: tuple[str, ...] = (),
) -> FeatureMatrix:
    """Choose, scale and weight the columns of `table`.

    Parameters
    ----------
    rows : the only rows to consider; by default, all
    exclude : columns that take part only if ``features.columns`` names them
    """
    if rows is not None:
        wanted = np.zeros(len(table), bool)
        wanted[rows] = True
        rows = np.flatnonzero(wanted)
        if not len(rows):
            raise VolvizError("There are no rows to cluster: the selection is empty.")
    notes: list[Note] = []
    named, unwanted = _spelled_out(table, features.columns)
    if named:
        columns = _checked(table, named)
    else:
        columns, notes = choose_columns(table, rows, one_hot=features.one_hot, exclude=exclude)
    columns = [column for column in columns if column not in unwanted]
    if not columns:
        raise VolvizError("--columns leaves no column to cluster.")

    rows, most_gaps, gap_notes = _settle_gaps(
        columns, np.arange(len(table)) if rows is None else rows, features
    )
    notes += gap_notes
    column_notes = ColumnNotes()
    scales: list[NumberScale | OneHot] = []
    for column in columns:
        if column.kind in ("number", "date"):
            scales.append(fit_number(column, rows, features.scaling, column_notes))
        else:
            scales.append(fit_one_hot(column, rows, features.scaling))
    notes += column_notes.notes()
    if constant := [scale.name for scale in scales if scale.factor == 0]:
        notes.append(Note(f"Constant, so without effect on the clusters: {listed(constant)}."))

    scaler = Scaler(tuple(scales), most_gaps)
    if features.scaling == "whiten":
        scaler = scaler.whitened(table, rows)
    if features.column_weights:
        weights = {table.column(name).name: w for name, w in features.column_weights.items()}
        per_feature = [weights.get(scale.name, 1.0) for scale in scales for _ in scale.names]
        if not any(per_feature):
            raise VolvizError("Every column has the weight 0. Raise one with --column-weights.")
        if unused := sorted(weights.keys() - {scale.name for scale in scales}):
            notes.append(Note(f"Weighted, but not clustered: {listed(unused)}.", "columns"))
        scaler = replace(scaler, weights=np.array(per_feature))
    values, rows = scaler.transform(table, rows)
    return FeatureMatrix(values, rows, scaler.names, tuple(columns), tuple(notes), scaler)


def _spelled_out(table: Table, names: tuple[str, ...]) -> tuple[list[Column], list[Column]]:
    """Return the columns named, and those left out by ``-name``. ``a:b`` is all from a to b."""
    own = {name_key(column.name) for column in table.columns}
    wanted: list[Column] = []
    unwanted: list[Column] = []
    for name in names:
        is_unwanted = name.startswith("-") and name_key(name) not in own
        name = name[1:] if is_unwanted else name
        ends = [name] if name_key(name) in own else name.split(":", 1)
        places = [table.columns.index(table.column(end)) for end in ends]
        (unwanted if is_unwanted else wanted).extend(table.columns[min(places) : max(places) + 1])
    return [column for column in dict.fromkeys(wanted) if column not in unwanted], unwanted


def _checked(table: Table, columns: list[Column]) -> list[Column]:
    for column in columns:
        if column.missing == len(table):
            raise VolvizError(f'"{column.name}" is empty. Leave it out of --columns.')
        if len(column.levels) > _MAX_NAMED_LEVELS:
            raise VolvizError(
                f'"{column.name}" holds {len(column.levels):,} different texts, too many to '
                f'cluster on. If they are numbers, use --column-kinds "{column.name}=number".'
            )
    return columns


def _settle_gaps(
    columns: list[Column], rows: NDArray[np.intp], features: Features
) -> tuple[NDArray[np.intp], int, list[Note]]:
    """Return the rows that take part, the most gaps that such a row may have, and notes."""
    gappy = sorted((column for column in columns if column.missing), key=lambda c: -c.missing)
    if not gappy:
        return rows, len(columns) // 2 if features.missing_rule == "fill" else 0, []

    gaps = count_gaps(gappy)[rows]
    rule = features.missing_rule
    if rule == "auto":
        rule = "drop" if np.count_nonzero(gaps) < _AFFORDABLE_LOSS * len(rows) else "fill"
    most_gaps = 0 if rule == "drop" else len(columns) // 2
    if features.missing_rule != "drop" and np.count_nonzero(gaps > most_gaps) > len(rows) / 2:
        most_gaps = len(columns) - 1
    kept = gaps <= most_gaps
    names = listed(column.name for column in gappy)
    if not kept.any():
        remedy = "--missing-rule fill, or other --columns" if rule == "drop" else "other --columns"
        raise VolvizError(f"Every row lacks values in {names}. Use {remedy}.")

    notes = []
    if lost := len(rows) - np.count_nonzero(kept):
        why = f"missing values in {names}" if rule == "drop" else "missing most of their values"
        notes.append(Note(f"Left out {counted(int(lost), 'row')} for {why}.", "missing_rule"))
    if filled := int(gaps[kept].sum()):
        where = counted(int(np.count_nonzero(gaps[kept])), "row")
        text = f"Filled {counted(filled, 'missing value')} of {names} with the median, in {where}."
        notes.append(Note(text, "missing_rule"))
    return rows[kept], most_gaps, notes
