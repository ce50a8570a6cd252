"""Splitting text line by line, and accounting for each line that has too many or too few cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.base.progress import report
from volviz.table.formats.layout.header import Header
from volviz.table.formats.layout.rows import COMMENT, Row, as_frame
from volviz.table.formats.text.dialect import SPACES, WIDE_SPACES, Dialect, split_aligned
from volviz.table.notes import Note
from volviz.table.options import Reading
from volviz.table.parsing.cells import VALUES, CellType, shape_of

_BATCH_ROWS = 20_000
_TAIL_LINES = 50


class LineSplitter:
    """The lines below a header, which has `lines_above` lines up to its end."""

    def __init__(
        self, lines: list[str], lines_above: int, header: Header, reading: Reading, name: str
    ) -> None:
        self.lines = lines
        self.lines_above = lines_above
        self.profile = header.profile
        self.width = len(header.names)
        self.name = name
        filled = [index for index, line in enumerate(lines) if line.strip()]
        footer = filled[-reading.footer_rows :] if reading.footer_rows else []
        self.footer_start = min(footer, default=len(lines))
        records = (i for i in filled[-_TAIL_LINES:] if self._is_record(lines[i].split()))
        self.last_line = max(filled, default=0) + 1
        self.last_spaced_record = max(records, default=0) + 1

    def split(self, dialect: Dialect) -> tuple[pl.DataFrame, list[Note]]:
        """Return the rows as text, and notes on those that had to be mended."""
        short_lines: list[int] = []
        # Between spaces, a spare column takes the column_notes that follow some rows.
        width = self.width + (dialect.delimiter in (SPACES, WIDE_SPACES))
        rows = (row + [""] * (width - len(row)) for row in self._rows(dialect, short_lines))
        frames = [as_frame([], width)]
        try:
            while batch := list(islice(rows, _BATCH_ROWS)):
                frames.append(as_frame(batch, width))
                report("Reading the file", min(1, len(frames) * _BATCH_ROWS / len(self.lines)))
        except csv.Error:
            body, notes = self.split(replace(dialect, broken_quotes=True))
            return body, [Note("Some quotes are unbalanced, so each line is one row."), *notes]
        except VolvizError:
            if dialect.delimiter not in (SPACES, WIDE_SPACES) or not (aligned := self._aligned()):
                raise
            note = Note("Cut the lines into columns where all of them are blank.", "delimiter")
            return as_frame(aligned, self.width), [note]
        return pl.concat(frames), self._notes(short_lines)

    def _rows(self, dialect: Dialect, short_lines: list[int]) -> Iterator[list[str]]:
        spaced = dialect.delimiter in (SPACES, WIDE_SPACES)
        for line, row in dialect.split(self.lines):
            if len(row) >= self.width and not any(row[self.width :]):
                yield row[: self.width]
                continue
            if spaced and self._ends_in_remark(row):
                yield [*row[: self.width], " ".join(row[self.width :])]
                continue
            # Between spaces, nothing shows which cell is missing, unless the data end there.
            is_last = line in (self.last_line, self.last_spaced_record)
            fillable = len(row) < self.width and (not spaced or is_last)
            if line > self.footer_start or not self._is_record(row):
                row = row if fillable and not spaced else [self.lines[line - 1].strip()]
            elif fillable:
                short_lines.append(line)
            else:
                raise VolvizError(
                    f"Line {self.lines_above + line:,} of {self.name} has "
                    f"{counted(len(row), 'cell')}, but the table has "
                    f"{counted(self.width, 'column')}. Mend that line, or check --delimiter, "
                    "--header-row and --footer-rows."
                )
            yield row

    def _ends_in_remark(self, row: Row) -> bool:
        """Say whether `row` is a whole record of values with words after it, like "revised"."""
        if len(row) <= self.width or self.width - 1 not in self.profile.shapes:
            return False
        values, words = self.profile.count(row)
        return values > 1 and not words and shape_of(row[self.width]) is CellType.WORD

    def _is_record(self, row: Row) -> bool:
        """Tell a damaged row of data from a line of prose that happens to hold the delimiter."""
        if self.profile.is_comment(row):
            return False
        if not self.profile.shapes:
            return len(row) > 1
        values = sum(shape_of(cell) in VALUES for cell in row)
        if len(row) < self.width:
            return self.profile.is_data(row) or values > len(self.profile.shapes) / 2
        return values >= 0.7 * len(self.profile.shapes) and len(row) <= 2 * self.width + values

    def _aligned(self) -> list[list[str]] | None:
        lines = [line for line in self.lines[: self.footer_start] if not re.match(COMMENT, line)]
        rows = split_aligned(lines, self.width) if lines else None
        footer = [
            [line.strip(), *[""] * (self.width - 1)] for line in self.lines[self.footer_start :]
        ]
        return rows and rows + footer

    def _notes(self, short_lines: list[int]) -> list[Note]:
        if not short_lines:
            return []
        if short_lines == [self.last_line]:
            return [Note("The last row is incomplete: the file may be cut short.", "footer_rows")]
        rows, first = counted(len(short_lines), "short row"), self.lines_above + short_lines[0]
        return [
            Note(f"Filled up {rows} with missing values, the first on line {first:,}.", "delimiter")
        ]
