"""Which columns are worth clustering when the user names none."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError
from volviz.table.column_names import numbered_stem
from volviz.table.columns import Column, Element, Vector, scalar_columns
from volviz.table.features.auto_scaling import SERIES, Evidence
from volviz.table.features.bookkeeping import split_bookkeeping, why_not_measured
from volviz.table.model import Note, Table
from volviz.table.options import Features

MAX_LEVELS = 50
"""A column with more levels than this is not one-hot encoded unless it is named."""

SUMMED_UP, BESIDE_VECTOR = "summed up by the components", "beside the vector"

_SPARSE_SHARE = 0.7
_LONG_VECTOR = 8
_WIDE, _ENDS = 500, 30
_ROLE_REASONS = {
    "instrument": "time and scatter",
    "scatter": "time and scatter",
    "unstained": "no marker",
    "index": "identifiers",
    "coordinate": "coordinates",
}


@dataclass(frozen=True)
class ColumnChoice:
    """The scalar columns to cluster, and the others under the reason to leave them out."""

    chosen: list[Column]
    left_out: dict[str, list[Column]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def choose_columns(
    table: Table, rows: Indices | None, features: Features, exclude: tuple[str, ...]
) -> ColumnChoice:
    """Return the columns that hold measurements."""
    excluded = {table.column(name) for name in exclude}
    is_earlier = features.column_choice == "earlier"
    candidates = scalar_columns(table.columns) if is_earlier else table.columns
    left_out: dict[str, list[Column]] = defaultdict(list)
    left_out["labels"] += excluded
    candidates = [column for column in candidates if column not in excluded]
    numbers = [column for column in candidates if column.kind == "number"]
    left_out["dates"] += (column for column in candidates if column.kind == "date")

    notes = []
    if is_earlier:
        chosen = _measured(numbers, table, rows, left_out, ends=len(numbers))
    else:
        vectors = [c for c in candidates if isinstance(c, Vector) and c.missing < len(table)]
        wants_matrix = table.matrices and (features.components == 0 or features.scaling == "counts")
        stored = [v for v in vectors if v.role == "components" and not wants_matrix][:1]
        chosen = _choose_numbers(numbers, vectors, stored, table, rows, left_out)
        if stored and table.matrices:
            matrix = next(iter(table.matrices)).name
            text = (
                f'Used the principal components that the file has, and not its matrix "{matrix}".'
            )
            notes.append(Note(text, "columns"))
    chosen, left_out["too often missing"] = _split_sparse(chosen, len(table))

    if features.one_hot or not chosen:
        categories = [c for c in candidates if c.kind == "category" and len(c.levels) > 1]
        left_out["too many levels"] = [c for c in categories if len(c.levels) > MAX_LEVELS]
        categories = [column for column in categories if len(column.levels) <= MAX_LEVELS]
        if categories and not features.one_hot:
            text = "No column holds measurements, so the categories are clustered."
            notes.append(Note(text, "columns"))
        chosen += categories
    for last_resort in ("labels", "row numbers", "identifiers", "constant", "dates"):
        chosen = chosen or [c for c in left_out.pop(last_resort, []) if c not in excluded]
    if not chosen:
        raise VolvizError(
            f"{table.name} has no numbers, dates or categories to cluster. If a column holds "
            "numbers, say so with --column-kinds NAME=number."
        )

    kept = set(chosen)
    placed = kept.union(*left_out.values())
    for column in candidates:
        if column not in placed and not isinstance(column, Vector):
            left_out["empty" if column.missing == len(table) else "not numbers"].append(column)
    in_order = [column for column in scalar_columns(table.columns) if column in kept]
    return ColumnChoice(in_order, {why: some for why, some in left_out.items() if some}, notes)


def _choose_numbers(
    numbers: list[Column],
    vectors: list[Vector],
    stored: list[Vector],
    table: Table,
    rows: Indices | None,
    left_out: dict[str, list[Column]],
) -> list[Column]:
    """Return a matrix, a vector or a series of columns if there is one, and else all measured."""
    first = next(iter(table.matrices), None)
    matrix: list[Column] = [c for c in numbers if isinstance(c, Element) and c.block is first]
    plain = [c for c in numbers if not (isinstance(c, Element) and c.block is first)]
    if stored:
        left_out[SUMMED_UP] = matrix
        main, reason = scalar_columns(stored), "beside the components"
    elif matrix:
        main, reason = matrix, "beside the matrix"
    else:
        plain = _without_roles(plain, left_out)
        plain, bookkeeping = split_bookkeeping(_measured(plain, table, rows, left_out), table)
        for why, columns in bookkeeping.items():
            left_out[why] += columns
        longest = max(vectors, key=lambda vector: len(vector.elements), default=None)
        if longest is not None and len(longest.elements) >= min(_LONG_VECTOR, len(plain) + 1):
            stored, main, reason = [longest], list(longest.elements), BESIDE_VECTOR
        elif main := _series(plain, np.arange(len(table)) if rows is None else rows):
            reason = "beside the series"
        else:
            return plain + scalar_columns(vectors)
    taken = {*main, *stored}
    left_out[reason] = [column for column in (*plain, *vectors) if column not in taken]
    return main


def _without_roles(columns: list[Column], left_out: dict[str, list[Column]]) -> list[Column]:
    """Leave out what the file itself marks as no measurement, unless too little would remain."""
    for role, reason in _ROLE_REASONS.items():
        rest = [column for column in columns if column.role != role]
        if sum(column.role not in _ROLE_REASONS for column in rest) >= (
            2 if role in ("scatter", "unstained") else 1
        ):
            left_out[reason] += (column for column in columns if column.role == role)
            columns = rest
    return columns


def _measured(
    numbers: Sequence[Column],
    table: Table,
    rows: Indices | None,
    left_out: dict[str, list[Column]],
    ends: int = _ENDS,
) -> list[Column]:
    """Of a wide table only the ends are examined: in between, ID2 and MARCH1 are genes."""
    chosen: list[Column] = []
    for index, column in enumerate(numbers):
        is_inside = len(numbers) > _WIDE and ends <= index < len(numbers) - ends
        reason = None if is_inside else why_not_measured(column, table, rows)
        (left_out[reason] if reason else chosen).append(column)
    # A date tells when a row was measured, so it counts only if there is little else.
    return chosen + (left_out.pop("parts of a date", []) if len(chosen) < 2 else [])


def _series(columns: list[Column], rows: Indices) -> list[Column]:
    """Return the elements of an embedding that was saved as numbered columns, beside a few more.

    So too for a short one, if all the others were joined to it from another file.
    """
    stems = [numbered_stem(column.name) for column in columns]
    stem = next(iter(Counter(stems).most_common(1)), (None,))[0]
    series = [c for c, own in zip(columns, stems, strict=True) if own == stem is not None]
    others = set(columns) - set(series)
    if not others or len(series) < _LONG_VECTOR:
        return []
    if all(column.role == "joined" for column in others):
        return series
    is_long = len(series) >= max(SERIES, 10 * len(others))
    return series if is_long and Evidence(series, rows, ()).share_a_unit() else []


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
