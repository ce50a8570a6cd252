"""Rows next to a header that are neither it nor data: units, rules, details and summaries."""

import re
from collections.abc import Sequence
from itertools import takewhile

from volviz.table.formats.layout.rows import Row, RowProfile, is_units, variety
from volviz.table.parsing.cells import VALUES, CellType, is_unit, shape_of

_DETAIL_ROWS = 20


def after_details(rows: Sequence[Row], start: int, profile: RowProfile) -> int:
    """Return the row after lines such as "Unit, USD" that describe the series of a table."""
    if 0 not in profile.shapes:
        return start
    shapes = [shape_of(row[0]) if row else CellType.EMPTY for row in rows[start:]]
    end = next((index for index, shape in enumerate(shapes) if shape in VALUES), 0)
    details = [rows[start + index] for index in range(end) if shapes[index] is CellType.WORD]
    worded = sum(profile.count(row)[1] > 1 for row in details)
    if end > _DETAIL_ROWS or not worded or len({row[0] for row in details}) < 2:
        return start
    if shapes[end : end + _DETAIL_ROWS].count(CellType.WORD):
        return start
    return start + 1 + max(index for index in range(end) if shapes[index] is CellType.WORD)


def after_subheadings(rows: Sequence[Row], start: int, profile: RowProfile) -> int:
    """Return the row after the units, rules and second names that follow a header."""
    end = start
    if not profile.shapes and profile.width == 1:  # In a list of words, "s" and "in" are no units.
        return start + bool(re.fullmatch(r"[-=]{3,}", "".join(*rows[start : start + 1] or [""])))
    for index in range(start, min(start + 6, len(rows))):
        row = rows[index]
        if not any(row) or profile.is_comment(row):
            continue
        values, words = profile.count(row)
        # A rule is as long as its column is wide, and some columns are narrow.
        is_rule = all(re.fullmatch(r":?[-=+]*:?", cell) for cell in row) and any(
            len(cell.strip(":")) > 2 for cell in row
        )
        only_units = all(is_unit(cell) for cell in row if cell)
        recurs = any(
            shape_of(row[at]) is CellType.WORD and row[at : at + 1] == other[at : at + 1]
            for other in rows[index + 3 : index + 200]
            for at in profile.shapes
            if at < len(row) and other != row
        )
        # Right below a full header, one word throughout, such as "refused", is a record's answer.
        one_word = variety([row[at] for at in profile.shapes if at < len(row)]) == 1
        is_answer = words == 1 or (one_word and index == start and all(rows[start - 1]))
        is_heading = words > values and not recurs and (not is_answer or is_units(row))
        if not (is_rule or is_heading or (only_units and not values and not recurs)):
            break
        end = index + 1
    return end


def index_names(names: Row, row: Row) -> list[str]:
    """Return the names of the first columns, if `row` holds only those.

    Below a header of several rows, pandas gives the names of its index a row of their own.
    """
    given = list(takewhile(bool, row))
    is_alone = 0 < len(given) < len(names) - 1 and not any(row[len(given) :])
    return given if is_alone and all(shape_of(cell) is CellType.WORD for cell in given) else []


def follows_summary(rows: Sequence[Row], index: int, profile: RowProfile) -> bool:
    """Say whether row `index` is a header right below a table of one row, on the site or run."""
    if not 2 <= index < len(rows) - 1 or not profile.is_data(rows[index + 1]):
        return False
    names, row = rows[index - 2], rows[index]
    figures = [profile.count(other)[0] for other in rows[index - 2 : index + 1]]
    return (
        figures[0] == figures[2] == 0
        and figures[1] > 2
        and variety(row) >= profile.count(row)[1] == len(profile.shapes)
        and row != names
        and not is_units(row)
    )
