"""How a text file separates its cells, and splitting its lines accordingly."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from volviz.base.errors import VolvizError
from volviz.table.formats.layout.rows import COMMENT, modal_width
from volviz.table.parsing.cells import VALUES, CellType, shape_of

SPACES, WIDE_SPACES, NOTHING = " ", "  ", "\x1f"
"""Any run of blanks; two or more, so that a cell may hold one; and a file of one column."""

DELIMITERS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "bar": "|",
    "space": SPACES,
    "spaces": WIDE_SPACES,
    "none": NOTHING,
}
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|\'([^\']*)\'(?!\S)|(\S+)')
_SPACED_NUMBERS = re.compile(r"^[-+\d.eE]+( +[-+\d.eE]+)+$")
_VECTOR = re.compile(r"[\[{](?: ?[-+]?[\d.][-+\d.eE]*,)+ ?[-+\d.eE]+[\]}]")
"""A vector in one cell, whose commas need no quotes unless the comma is the delimiter."""
_UNSPLIT = re.compile(rf"[;\t|]|{_SPACED_NUMBERS.pattern}")


@dataclass(frozen=True)
class Dialect:
    """The way cells are separated and quoted."""

    delimiter: str
    broken_quotes: bool = False
    """Whether quotes are unbalanced, so that none may reach past the end of its line."""

    @property
    def name(self) -> str:
        names = {delimiter: name for name, delimiter in DELIMITERS.items()}
        return names.get(self.delimiter, self.delimiter)

    def split(self, lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's trimmed cells, after the count of lines read up to its end.

        Raises `csv.Error` if the quotes are broken and `broken_quotes` is not set.
        """
        csv.field_size_limit(2**31 - 1)
        if self.broken_quotes or self.delimiter in (SPACES, WIDE_SPACES):
            yield from enumerate(map(self._split_line, lines), start=1)
            return
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]

    def _split_line(self, line: str) -> list[str]:
        if self.delimiter == SPACES:
            if '"' not in line and "'" not in line:
                return re.findall(r"[^ \t\n]+", line)
            return ["".join(parts).replace('""', '"') for parts in _SPACED_CELL.findall(line)]
        if self.delimiter == WIDE_SPACES:
            return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip()) if cell]
        line = line.replace('\\"', '""')
        if line.count('"') % 2:
            return [cell.strip().strip('"') for cell in line.split(self.delimiter)]
        row = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        return [cell.strip() for cell in row]


def named_delimiter(name: str) -> str:
    """Return the delimiter that the user means by `name`."""
    delimiter = {**DELIMITERS, "\\t": "\t", "pipe": "|"}.get(name.lower(), name)
    if delimiter != WIDE_SPACES and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise VolvizError(
            f'The delimiter "{name}" must be one character, or {", ".join(DELIMITERS)}.'
        )
    return delimiter


def split_head(lines: Sequence[str], delimiter: str) -> list[tuple[int, list[str]]]:
    """Split the first lines of a file, which may end inside a quoted cell."""
    rows = []
    try:
        for row in Dialect(delimiter).split(lines):
            rows.append(row)
    except csv.Error:
        if not rows or rows[-1][0] < 0.8 * len(lines) or len(lines) < 50:
            return list(Dialect(delimiter, broken_quotes=True).split(lines))
    return rows


def guess_delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter that gives rows of one length, with cells that make sense."""
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return stated[1]
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not re.match(COMMENT, line)] or lines
    lines = [_VECTOR.sub("0", line) for line in lines[: max(5, 300_000 // len(lines[-1]))]]
    # One column of numbers such as 1,5 shows only in its header, which has no comma.
    has_commas = "," not in lines[0] and any("," in line for line in lines)
    if has_commas and all(shape_of(line.strip()) is not CellType.WORD for line in lines[1:]):
        return NOTHING
    present = [mark for mark in DELIMITERS.values() if any(mark in line for line in lines)]
    # "100 200" may be one number, but not under two names.
    spaced = [line.strip() for line in lines[1:]]
    is_even = len({len(line.split()) for line in lines}) == 1
    if spaced and is_even and all(map(_SPACED_NUMBERS.match, spaced)):
        return SPACES
    return max([*present, NOTHING], key=lambda delimiter: _score(lines, delimiter))


def _score(lines: Sequence[str], delimiter: str) -> float:
    rows = [row for _, row in split_head(lines, delimiter)]
    width = modal_width(rows)
    if width < 2 and delimiter != NOTHING:
        return -2.0
    regular = [row for row in rows if len(row) == width]
    cells = [cell for row in regular[:: max(1, len(regular) // 30)] for cell in row[:40] if cell]
    sense = 0.0
    for cell in cells:
        shape = shape_of(cell)
        # "5 12 60" could be a date, but is far more often three numbers.
        if shape in VALUES and not (shape is CellType.DATE and _SPACED_NUMBERS.match(cell)):
            sense += 1 / len(cells)
        elif _UNSPLIT.search(cell):
            sense -= 1 / len(cells)
        elif "," in cell:
            sense -= 0.4 / len(cells)
    # Spaces are common inside cells, so they have to earn their place with values.
    prior = {SPACES: 0.0, WIDE_SPACES: 0.05, NOTHING: 0.1}.get(delimiter, 0.6)
    start = rows.index(regular[0])
    agreement = len(regular) / (len(rows) - start + min(start, 2))
    return (sense + prior) * agreement**2 * (1.0 if start else 1.25)


def split_aligned(lines: Sequence[str], width: int) -> list[list[str]] | None:
    """Cut lines where all of them are blank, if that gives `width` columns."""
    lines = [line.rstrip().expandtabs() for line in lines]
    used = [False] * max(map(len, lines))
    for line in lines:
        for word in re.finditer(r"\S+", line):
            used[word.start() : word.end()] = [True] * len(word[0])
    outline = "".join("x" if taken else " " for taken in used)
    for column in ("x+", "x+(?: x+)*"):
        spans = [found.span() for found in re.finditer(column, outline)]
        if len(spans) == width:
            return [[line[start:stop].strip() for start, stop in spans] for line in lines]
    return None
