"""Rows of text, and how an ordinary one looks in a given table.

The columns that mostly hold numbers or dates are the guide: a row with values in them is data,
and a row with words in them is a heading.
"""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median

import polars as pl

from volviz.table.parsing.cells import VALUES, CellType, is_unit, shape_of

Row = Sequence[str]
"""Trimmed cells, with "" for an empty one."""

COMMENT = r"^(?:#|//|%|!|;;|```|~~~)"
_PROFILE_COLUMNS = 200
_PROFILE_CELLS = 3_000


class RowProfile:
    """What an ordinary row of a table looks like."""

    def __init__(self, rows: Sequence[Row]) -> None:
        rows = [row for row in rows if any(row)]
        rows = [row for row in rows if not re.match(COMMENT, row[0])] or rows
        self.width = modal_width(rows)
        body = [row for row in rows if len(row) == self.width]
        body = body[:: max(1, len(body) * min(self.width, _PROFILE_COLUMNS) // _PROFILE_CELLS)]
        self.filled = median(sum(map(bool, row)) for row in body[len(body) // 2 :])
        self.shapes: dict[int, CellType] = {}
        """The usual shape of each column that holds values."""
        self.always_filled = []
        for index in range(min(self.width, _PROFILE_COLUMNS)):
            counts = Counter(shape_of(row[index]) for row in body)
            values = sum(counts[shape] for shape in VALUES)
            late = [shape_of(row[index]) in VALUES for row in body[-2:]]
            if values and (values >= counts[CellType.WORD] or (len(body) < 8 and all(late))):
                self.shapes[index] = max(VALUES, key=counts.__getitem__)
            elif counts[CellType.EMPTY] <= 0.05 * len(body):
                self.always_filled.append(index)

    def count(self, row: Row) -> tuple[int, int]:
        """Return how many values and how many words `row` has in the columns of values."""
        shapes = [shape_of(row[index]) for index in self.shapes if index < len(row)]
        return sum(shape in VALUES for shape in shapes), shapes.count(CellType.WORD)

    def is_comment(self, row: Row) -> bool:
        """Say whether `row` is a comment, and not data that starts with #N/A or #ff0000."""
        if not row or not re.match(COMMENT, row[0]):
            return False
        if len(row) != self.width or not any(row[1:]):
            return True
        values, words = self.count(row)
        return shape_of(row[0]) is not CellType.MISSING and (0 in self.shapes or words > values)

    def is_data(self, row: Row) -> bool:
        values, words = self.count(row)
        return values > 0 and values >= words and not self.is_comment(row)

    def is_heading(self, row: Row) -> bool:
        values, words = self.count(row)
        return words > values and not self.is_comment(row)

    def is_thin(self, row: Row) -> bool:
        """Say whether `row` has too few cells to be typical, like "Exported:, 2020-01-01"."""
        filled = sum(map(bool, row))
        return filled < self.filled and filled <= max(2, self.filled / 2)


def variety(row: Row) -> int:
    """Return the number of different cells in `row`."""
    return len(set(row) - {""})


def is_units(row: Row) -> bool:
    """Say whether most cells of `row` are units."""
    cells = [cell for cell in row if cell]
    return sum(map(is_unit, cells)) > len(cells) / 2


def modal_width(rows: Sequence[Row]) -> int:
    """Return the length of the rows that hold most of the cells."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width] - 0.9) * width, default=0)


def as_rows(frame: pl.DataFrame) -> list[list[str]]:
    """Return the rows of a frame as text."""
    return [["" if cell is None else str(cell).strip() for cell in row] for row in frame.rows()]


def as_frame(rows: Sequence[Row], width: int) -> pl.DataFrame:
    """Return rows of one length as a frame with numbered columns, and null for an empty cell."""
    schema = {str(index): pl.String for index in range(width)}
    return pl.DataFrame([[cell or None for cell in row] for row in rows], schema, orient="row")
