"""The rule for rows that a program gives: by position, as booleans, or as ranges of columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from volviz.analysis.fitted import Fitted
from volviz.base.errors import VolvizError
from volviz.scene.rules import And, Range, Rows, Rule


def rule_for_rows(fitted: Fitted, rows: Any) -> Rule | None:
    """Return the rule for `rows`, or None if there are none. Of a sample, it picks those in it."""
    if isinstance(rows, Mapping):
        ranges = tuple(_range(fitted, name, ends) for name, ends in rows.items())
        return And(rules=ranges) if ranges else None
    given, count = np.asarray([] if rows is None else rows), fitted.dataset.file_rows
    if given.dtype.kind == "b" and given.shape == (count,):
        given = np.flatnonzero(given)
    if not given.size:
        return None
    if given.ndim != 1 or given.dtype.kind not in "iu":
        raise VolvizError(
            f"Give rows as positions counted from 0, as {count:,} booleans, or as a dictionary of "
            "ranges, such as {'depth': (10, None)}."
        )
    if len(outside := given[(given < 0) | (given >= count)]):
        raise VolvizError(
            f"There is no row {outside[0]}. They are counted from 0 to {count - 1:,}."
        )
    return Rows(rows=tuple(fitted.dataset.rows_at(given).tolist()))


def _range(fitted: Fitted, name: str, ends: Any) -> Range:
    column = fitted.table.column(name).name
    try:
        low, high = ends
        return Range(column=column, low=low, high=high)
    except (TypeError, ValueError):
        raise VolvizError(
            f'The range of "{name}" must be (low, high), with None for an open end, not {ends!r}.'
        ) from None
