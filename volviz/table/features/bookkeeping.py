"""Recognising the numbers that keep track of rows, and do not measure them."""

from collections import defaultdict

import numpy as np

from volviz.base.arrays import Indices
from volviz.table.column_names import (
    abbreviates_calendar_part,
    coordinate_pair,
    names_bookkeeping,
    names_calendar_part,
    names_field_identifier,
    names_identifier,
    names_julian_day,
    names_label,
    names_layout,
    names_scatter,
    names_serial,
    names_time,
    names_year,
    uncertain_name,
)
from volviz.table.columns import Column
from volviz.table.model import Table

_MOST_CLASSES = 50
_MANY_MEASUREMENTS = 10
_WIDE, _ENDS = 500, 30


def why_not_measured(column: Column, table: Table, rows: Indices | None) -> str | None:
    """Return why a number column is no measurement, judged on its own, or None if it is one."""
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
    if names_label(name) and series.n_unique() <= _MOST_CLASSES:
        return "labels"
    return None


def _counts_rows(column: Column, *, named_so: bool) -> bool:
    """Say whether a column of whole numbers only tells rows apart."""
    count = len(column)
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


def split_bookkeeping(
    columns: list[Column], table: Table
) -> tuple[list[Column], dict[str, list[Column]]]:
    """Return the columns that remain, and the batches, times and the like under their reasons."""
    examined = columns if len(columns) <= _WIDE else columns[:_ENDS] + columns[-_ENDS:]
    has_scatter = sum(names_scatter(column.name) for column in examined) > 0
    found: dict[str, list[Column]] = defaultdict(list)
    names = {column.name for column in table.columns}
    for column in examined:
        if reason := _why_bookkeeping(column, table, has_scatter=has_scatter):
            found[reason].append(column)
        elif uncertain_name(column.name) in names:
            found["uncertainties"].append(column)
    rest = len(columns) - sum(map(len, found.values()))
    for reason in ("earlier layouts", "uncertainties", "time and scatter", "time"):
        if rest < 2:  # Better than nothing.
            rest += len(found.pop(reason, []))
    if not rest:
        return columns, {}
    # In a table whose columns are called a to z, x and y are two more of them.
    is_lettered = sum(len(column.name) == 1 and column.name.islower() for column in examined) > 3
    if rest >= _MANY_MEASUREMENTS + 2 and not is_lettered:
        pair = coordinate_pair(column.name for column in examined)
        found["coordinates"] = [column for column in examined if column.name in pair]
    gone = set().union(*found.values())
    return [column for column in columns if column not in gone], found


def _why_bookkeeping(column: Column, table: Table, *, has_scatter: bool) -> str | None:
    name = column.name
    if names_layout(name):
        return "earlier layouts"
    if has_scatter and (names_scatter(name) or names_time(name)):
        return "time and scatter"
    if names_julian_day(name) or (names_time(name) and (_is_clock(column) or _has_date(table))):
        return "time"
    if column.as_labels is not column:
        return "labels"
    head = column.numbers(0, 1_000)
    head = head[~np.isnan(head)]
    if not len(head) or (head % 1).any():
        return None
    is_too_long = column.series.dtype.is_integer() and np.abs(head).min() >= 1e15
    if is_too_long or names_field_identifier(name) or names_bookkeeping(name):
        return "identifiers"
    return None


def _has_date(table: Table) -> bool:
    return any(column.name.lower() == "date" for column in table.columns)


def _is_clock(column: Column) -> bool:
    """Say whether a column runs forwards from row to row, starting again only now and then."""
    steps = np.diff(column.numbers(0, 100_000))
    return bool(np.mean(steps < 0) < 0.05)
