"""Which columns are worth clustering when the user names none."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.table.column_names import (
    abbreviates_calendar_part,
    names_calendar_part,
    names_identifier,
    names_label,
    names_serial,
    names_year,
)
from volviz.table.model import Column, Note, Table
from volviz.table.notes import listed

MAX_LEVELS = 50
"""A column with more levels than this is not one-hot encoded unless it is named."""

_SPARSE_SHARE = 0.7


def choose_columns(
    table: Table, rows: NDArray[np.intp] | None, *, one_hot: bool, exclude: tuple[str, ...]
) -> tuple[list[Column], list[Note]]:
    """Return the columns that hold measurements, and a note for each reason to leave some out."""
    excluded = {table.column(name) for name in exclude}
    left_out: dict[str, list[Column]] = defaultdict(list)
    chosen: list[Column] = []
    for column in table.columns:
        if column.kind == "number" and column not in excluded:
            reason = _why_not_measured(column, table, rows)
            (left_out[reason] if reason else chosen).append(column)
        elif column.kind == "date" and column not in excluded:
            left_out["dates"].append(column)

    # A date tells when a row was measured, so it counts only if there is little else.
    if len(chosen) < 2:
        chosen += left_out.pop("parts of a date", [])
    chosen, left_out["too often missing"] = _split_sparse(chosen, len(table))

    notes = []
    if one_hot or not chosen:
        categories = [
            column
            for column in table.columns
            if column.kind == "category" and column not in excluded and len(column.levels) > 1
        ]
        left_out["too many levels"] = [c for c in categories if len(c.levels) > MAX_LEVELS]
        categories = [column for column in categories if len(column.levels) <= MAX_LEVELS]
        if categories and not one_hot:
            text = "No column holds measurements, so the categories are clustered."
            notes.append(Note(text, "columns"))
        chosen += categories
    for last_resort in ("labels", "row numbers", "identifiers", "constant", "dates"):
        chosen = chosen or left_out.pop(last_resort, [])
    if not chosen:
        raise VolvizError(
            f"{table.name} has no numbers, dates or categories to cluster. If a column holds "
            "numbers, say so with --column-kinds NAME=number."
        )

    for reason, columns in left_out.items():
        if columns:
            names = listed(column.name for column in columns)
            notes.append(Note(f"Left out of the clustering ({reason}): {names}.", "columns"))
    kept = set(chosen)
    return [column for column in table.columns if column in kept], notes


def _why_not_measured(column: Column, table: Table, rows: NDArray[np.intp] | None) -> str | None:
    series = column.series if rows is None else column.series.gather(rows)
    if column.missing:
        series = series.filter(series.is_finite())
    if series.is_empty():
        return "empty"
    # Most columns prove themselves in their first rows, which spares a pass over the rest.
    head = series.head(1_000).cast(float).to_numpy()
    if head.min() == head.max() and series.min() == series.max():
        return "constant"
    if (head != np.round(head)).any():
        return None

    name = column.name
    if names_calendar_part(name) or (names_year(name) and 1000 <= head.min() <= head.max() <= 2200):
        return "parts of a date"
    if abbreviates_calendar_part(name, (other.name for other in table.columns)):
        return "parts of a date"
    if _counts_rows(column, named_so=names_serial(name)):
        return "row numbers"
    if names_identifier(name):
        return "identifiers"
    if names_label(name) and series.n_unique() <= MAX_LEVELS:
        return "labels"
    return None


def _counts_rows(column: Column, *, named_so: bool) -> bool:
    """Say whether a column of whole numbers only tells rows apart."""
    count = len(column.series)
    head = column.numbers(0, 1_000)
    if column.missing or count < 5 or len(np.unique(head)) < len(head):
        return False
    values = column.numbers()
    steps = np.diff(values)
    if (steps == 1).all() or (named_so and (steps > 0).all()):
        return True
    # Row numbers that were shuffled, or thinned a little by a filter.
    dense = count >= 30 and np.ptp(values) < 1.2 * count
    return bool((dense or (named_so and count >= 30)) and column.series.n_unique() == count)


def _split_sparse(columns: list[Column], rows: int) -> tuple[list[Column], list[Column]]:
    """Return the columns that are nearly as full as the fullest, and the rest."""
    filled = sorted((rows - column.missing for column in columns), reverse=True)
    if len(filled) < 2:
        return columns, []
    needed = _SPARSE_SHARE * filled[0]
    if filled[1] < needed:  # A picture of one column is worse than one with some gaps.
        needed = min(needed, rows / 2)
    return (
        [column for column in columns if rows - column.missing >= needed],
        [column for column in columns if rows - column.missing < needed],
    )
