"""Finding the header and the first row of data among titles, comments and units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from volviz.base.errors import VolvizError, counted
from volviz.table.formats.layout.rows import Row, RowProfile, is_units, variety
from volviz.table.formats.layout.subheadings import (
    after_details,
    after_subheadings,
    follows_summary,
    index_names,
)
from volviz.table.notes import Note
from volviz.table.options import Reading
from volviz.table.parsing.cells import CellType, shape_of

HEAD_ROWS = 1_000
_PREAMBLE_ROWS = 300
_PREAMBLE_RECORDS = 40


@dataclass(frozen=True)
class Header:
    """The top of a table."""

    names: list[str]
    """As written, one for each column: some may be empty or repeated."""
    units: list[str]
    cells: Row
    """The header row itself, by which a repeat of it is known."""
    data_start: int
    profile: RowProfile
    notes: list[Note]


def find_header(rows: Sequence[Row], reading: Reading, name: str) -> Header:
    """Find the names, the units and the start of the data in a table's first rows."""
    stated = reading.header_row
    if stated and not any(map(any, rows[stated - 1 : stated])):
        raise VolvizError(f"Row {stated} of {name} is empty. Check --header-row.")
    below = rows[(stated or 0) + (reading.skip_rows or 0) :]
    profile = RowProfile(below if any(map(any, below)) else rows)
    if stated is None and (position := _guess_header_row(rows, profile)) is not None:
        return _header_at(position, rows, profile, reading)
    if stated:
        return _header_at(stated - 1, rows, profile, reading)
    return _without_header(rows, profile, reading)


def _without_header(rows: Sequence[Row], profile: RowProfile, reading: Reading) -> Header:
    notes = []
    if reading.header_row is None:
        notes.append(Note("Found no header, so the columns are numbered.", "header_row"))
    start = reading.skip_rows or 0
    if reading.skip_rows is None and profile.shapes:
        start = _first_data_row(rows, profile)
        # Full rows above the first value are records too, with their values missing.
        while start and not (
            profile.is_thin(rows[start - 1]) or profile.is_comment(rows[start - 1])
        ):
            start -= 1
        start = max(start, after_details(rows, 0, profile))
        if any(map(any, rows[:start])):
            notes.append(Note(f"Skipped {counted(start, 'row')} above the data.", "skip_rows"))
    width = max([profile.width, *map(len, rows[start : start + 1])])
    return Header([""] * width, [], (), start, profile, notes)


def _header_at(position: int, rows: Sequence[Row], profile: RowProfile, reading: Reading) -> Header:
    notes = []
    names = _uncommented(rows[position], profile.width)
    if all(re.fullmatch("'.*'", name) for name in names):
        names = [name[1:-1] for name in names]
    if reading.header_row is None and any(map(any, rows[:position])):
        text = f"Took row {position + 1} as the header, and skipped what is above it."
        notes.append(Note(text, "header_row"))
        is_joinable = not follows_summary(rows, position, profile)
        if is_joinable and _completes(rows[position - 1], names, profile):
            names = _joined(rows[position - 1], names)
    elif reading.header_row is None and profile.is_data(names):
        notes.append(
            Note("Took the first row as the header, although it holds values.", "header_row")
        )

    if reading.skip_rows is None:
        start = after_subheadings(rows, after_details(rows, position + 1, profile), profile)
    else:
        start = position + 1 + reading.skip_rows
    below = [row for row in rows[position + 1 : start] if any(row) and not profile.is_comment(row)]
    if below and reading.skip_rows is None:
        text = f"Took {counted(len(below), 'row')} below the header as units or names, not data."
        notes.append(Note(text, "skip_rows"))
    if below and not is_units(below[0]) and _completes(below[0], names, profile):
        names = _joined(names, below.pop(0))
    # Under one row of names, such a row may be a record with nothing measured.
    is_layered = (position > 0 and any(rows[position - 1][1:])) or start > position + 1
    if reading.skip_rows is None and is_layered and not names[0]:
        for at in range(position + 1, min(start + 1, len(rows))):
            if (index := index_names(names, rows[at])) and not any(names[: len(index)]):
                names, start = [*index, *names[len(index) :]], max(start, at + 1)
                below = [row for row in below if row is not rows[at]]
                notes.append(Note(f"Took row {at + 1} as part of the header.", "skip_rows", True))
                break
    units = next(filter(is_units, below), below[0] if len(below) == 1 else [])
    units = [re.sub(r"^(?:(?i:units?):?|[-=:]+)$|^[\[(](.*)[\])]$", r"\1", unit) for unit in units]
    # The user may have skipped rows of data, and nothing shows which units a short row lacks.
    if any(map(profile.is_data, below)) or len(units) < min(len(names), profile.width):
        units = []

    if len(names) == profile.width - 1 and any(row[-1] for row in rows[start:] if row):
        names = ["", *names]  # R writes no name over its row names.
        notes.append(Note("The header is one name short, so the first column is the unnamed one."))
    names += [""] * (profile.width - len(names))
    return Header(names, units, rows[position], start, profile, notes)


def _guess_header_row(rows: Sequence[Row], profile: RowProfile) -> int | None:
    if not profile.shapes:
        return _header_of_words(rows, profile)
    first = _first_data_row(rows, profile)
    above = [index for index in range(first) if profile.is_heading(rows[index])]
    above = [index for index in above if _covers(rows[index], profile, 0.5)]
    if above and follows_summary(rows, above[-1], profile):
        return above[-1]
    complete = above and _covers(rows[above[-1]], profile, 1) and variety(rows[above[-1]]) > 1
    if not complete and _labels_columns(rows[first], rows[first + 1 : first + 30], profile):
        return first
    if not above:
        comments = [index for index in range(first) if profile.is_comment(rows[index])]
        for index in reversed(comments):
            names = _uncommented(rows[index], profile.width)
            if len(names) == profile.width and profile.is_heading(names) and not is_units(names):
                return index
        return None

    # Only the rows since the last empty one belong to the header.
    block = above[-1:]
    for index in reversed(above[:-1]):
        if all(map(any, rows[index : block[0]])):
            block.insert(0, index)
    # A logger's first line describes the station, in more cells than the table has columns.
    fitting = [index for index in block if not any(rows[index][profile.width :])]
    if fitting and variety(rows[fitting[0]]) == profile.width and not is_units(rows[fitting[0]]):
        block = fitting
    # In a list of details that goes on below its last full row, the first one names the series.
    trailing = rows[block[-1] + 1 : after_details(rows, block[0] + 1, profile)]
    if len(block) > 3 and any(any(row) and not is_units(row) for row in trailing):
        return block[0]
    richest = max(variety(rows[index]) for index in block)
    candidates = [index for index in block if variety(rows[index]) >= 0.75 * richest]
    for index in range(candidates[0] + 1, first):
        if is_units(rows[index]):
            return max(candidate for candidate in candidates if candidate < index)
    if len(profile.shapes) > 1 and profile.width == 2:  # A line such as "Source,Lab 3" fits too.
        return candidates[-1]
    # Of two full rows, the upper has the names, unless it is a sentence with commas in it.
    return max(candidates, key=lambda index: (not _is_prose(rows[index]), variety(rows[index])))


def _header_of_words(rows: Sequence[Row], profile: RowProfile) -> int | None:
    """Return the header of a table without values: its first full row, unless that recurs."""
    full = [
        i for i, row in enumerate(rows) if not (profile.is_thin(row) or profile.is_comment(row))
    ]
    if not full:
        return None
    first, later = (
        rows[full[0]],
        [rows[index] for index in full[1:] if rows[index] != rows[full[0]]],
    )
    recurring = sum(any(row[i : i + 1] == [cell] for row in later) for i, cell in enumerate(first))
    return None if recurring > len(first) / 2 else full[0]


def _first_data_row(rows: Sequence[Row], profile: RowProfile) -> int:
    """Return the first row of values that is not part of a preamble above a later header."""
    first = next((index for index, row in enumerate(rows) if profile.is_data(row)), 0)
    rows = rows[: first + _PREAMBLE_ROWS]
    headed = any(
        profile.is_heading(row) and _covers(row, profile, 1) and not profile.is_thin(row)
        for row in rows[:first]
    )
    if headed and follows_summary(rows, first + 1, profile):
        return first + 2
    if headed and all(map(any, rows[first:])):
        return first

    data = [index for index, row in enumerate(rows) if profile.is_data(row)]
    for index in range(first + 1, max(data, default=0)):
        row, after_gap = rows[index], not any(rows[index - 1])
        earlier = [rows[at] for at in data if first <= at < index]
        if not earlier or len(earlier) > _PREAMBLE_RECORDS:
            continue
        after_details = (
            not headed and all(map(profile.is_thin, earlier)) and not profile.is_thin(row)
        )
        if profile.is_heading(row) and _covers(row, profile, 0.8) and row not in rows[:index]:
            after_summary = len(earlier) * 10 <= len(data) and len(profile.shapes) > 1
            if after_details or (after_gap and (after_summary or not headed)):
                first, headed = min(at for at in data if at > index), True
        elif after_details and index in data:
            narrower = all(len(other) < profile.width for other in earlier)
            if narrower or _labels_columns(row, rows[index + 1 : index + 30], profile):
                first = index
    return first


def _labels_columns(row: Row, below: Sequence[Row], profile: RowProfile) -> bool:
    """Say whether a row of values is a header: years, dates, wavelengths or 0, 1, 2."""
    below = [other for other in below if len(other) >= profile.width and profile.is_data(other)]
    filled = [index for index in profile.shapes if index < len(row) and row[index]]
    if not below or not filled:
        return False
    shapes = {index: shape_of(row[index]) for index in filled}
    odd = [
        index
        for index in filled
        if shapes[index] is not CellType.MISSING
        and all(shape_of(other[index]) is not shapes[index] for other in below)
    ]
    numbered = [index for index in filled if shapes[index] is CellType.NUMBER]

    def are_years(cells: Row) -> bool:
        return all(re.fullmatch(r"(1[5-9]|2[01])\d\d", cells[index]) for index in numbered)

    def are_ordered(cells: Row) -> bool:
        try:
            steps = [b - a for a, b in pairwise(float(cells[index]) for index in numbered)]
        except ValueError:
            return False
        return all(step > 0 for step in steps) or all(step < 0 for step in steps)

    written = [row[index] for index in numbered]
    if len(odd) > len(filled) / 2 or (
        odd and all(map(str.isdecimal, written)) and are_ordered(row)
    ):
        return True
    if len(written) > 1 and written == [str(number) for number in range(len(written))]:
        return len(written) > 3 or any("." in other[numbered[0]] for other in below)
    if written and are_years(row) and len(set(written)) == len(written):
        return not any(map(are_years, below))
    over_fractions = all(map(str.isdecimal, written)) and all(
        "." in other[index] for other in below for index in numbered
    )
    enough = len(written) >= (3 if over_fractions else 8)
    return enough and are_ordered(row) and not any(map(are_ordered, below))


def _covers(row: Row, profile: RowProfile, share: float) -> bool:
    """Say whether `row` has a name over that share of the columns of values."""
    if profile.width < 3 and any(row[profile.width + 1 :]):  # A sentence with commas.
        return False
    if sum(map(bool, row)) < 2 and (profile.filled > 2 or len(row) != profile.width):  # A title.
        return False
    # The first column may hold row numbers, under an empty name or under none.
    row = ["", *row] if len(row) == profile.width - 1 else row
    wanted = [index for index in profile.shapes if index or len(profile.shapes) == 1]
    return sum(any(row[index : index + 1]) for index in wanted) >= share * len(wanted)


def _is_prose(row: Row) -> bool:
    return ": " in row[0] or row[0].endswith(":") or row[0].count(" ") > 3


def _uncommented(row: Row, width: int) -> list[str]:
    """Return the names in ``# x, y``. In ``#, name`` and ``# of legs``, the # is part of one."""
    if re.fullmatch(r"#+|%|//|!", row[0]):
        return list(row[1:] if len(row) > width else row)
    return [re.sub(r"^(#+|//) ?(?! ?of )", "", row[0]), *row[1:]]


def _completes(other: Row, names: Row, profile: RowProfile) -> bool:
    """Say whether a second header row is needed to tell the columns of `names` apart."""
    if len(other) != len(names) or variety(other) < 2 or not profile.is_heading(other):
        return False
    counts = Counter(names)
    return any(
        counts[name] > 1 if name else bool(cell) for name, cell in zip(names, other, strict=True)
    )


def _joined(groups: Row, names: Row) -> list[str]:
    """Join two header rows. A merged cell has its text in its first column only."""
    joined, group = [], ""
    for upper, lower in zip(groups, names, strict=True):
        group = upper or (group if lower else "")
        joined.append(lower if lower == group else f"{group} {lower}".strip())
    return joined
