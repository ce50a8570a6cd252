"""Numbers such as -9999, which stand for "missing" because they lie far from all the others."""

import re
from collections.abc import Sequence

import numpy as np

from volviz.base.progress import counting
from volviz.table.columns import Column
from volviz.table.notes import ColumnNotes

_NINES = re.compile(r"-9+(\.9+)?|9{3,}(\.9+)?|-999\.25|-32768|-?9\.9+\d*e\+\d+|-?1e\+(20|3\d)")
_FEWEST_OTHERS = 5


def find_codes(
    columns: Sequence[Column], kept: Sequence[float], column_notes: ColumnNotes
) -> dict[str, tuple[float, ...]]:
    """Return the codes in each number column, and note those that are too doubtful to act on.

    Parameters
    ----------
    kept : numbers that the user says are no codes
    """
    suspects = [
        (column, extreme, *_judged(column, extreme))
        for column in counting("Checking the columns", columns)
        if column.kind == "number"
        for extreme in _suspect_extremes(column)
        if not any(np.isclose(extreme, number, rtol=1e-6) for number in kept)
    ]
    # A code that one column proves is believed in a column that has too little else to tell by.
    proved = {f"{extreme:.7g}" for _, extreme, is_sure, _ in suspects if is_sure}
    codes: dict[str, tuple[float, ...]] = {}
    for column, extreme, is_sure, is_likely in suspects:
        spelling = f"{extreme:.7g}"
        if is_sure or (spelling in proved and is_likely is not False):
            codes[column.name] = (*codes.get(column.name, ()), extreme)
        elif is_likely:
            text = (
                f"{spelling} in {{names}} looks like a code for missing, but was kept as a number."
            )
            column_notes.add(text, column.name, "missing_values")
    return codes


def _suspect_extremes(column: Column) -> list[float]:
    series = column.series
    if column.missing > series.null_count():
        series = series.filter(series.is_finite())
    extremes = dict.fromkeys([series.min(), series.max()])
    return [
        float(extreme)
        for extreme in extremes
        if isinstance(extreme, int | float)
        and (_NINES.fullmatch(f"{extreme:.7g}") or (extreme < 0 and extreme % 100 == 0))
    ]


def _judged(column: Column, extreme: float) -> tuple[bool, bool | None]:
    """Return whether `extreme` is surely a code, and whether it is likely to be, if that shows."""
    values = column.numbers()
    rest = values[~np.isnan(values) & (values != extreme)]
    count = len(values) - column.missing - len(rest)
    if len(rest) < _FEWEST_OTHERS or len(rest) + count < 10:
        return False, None
    gap, width = np.abs(rest - extreme).min(), np.ptp(rest)
    is_likely = bool(gap > width / 2 or extreme < 0 <= rest.min())
    if not _NINES.fullmatch(f"{extreme:.7g}"):
        return False, is_likely and count >= 3
    # Amounts may be far above zero, but not far below it.
    is_alone_below = extreme <= -999 and gap > 0.9 * -extreme and np.median(rest) >= 0
    is_far = abs(extreme) >= 99 and gap > (width if extreme <= -999 else 5 * width)
    return bool(is_far or is_alone_below), is_likely or bool(is_alone_below)
