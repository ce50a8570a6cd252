"""What every reader returns, and the rules for names and sizes that they share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import prod

import polars as pl

from volviz.base import limits
from volviz.base.errors import VolvizError
from volviz.table.blocks import Block
from volviz.table.columns import Role
from volviz.table.model import Origin
from volviz.table.notes import Note, listed, match_name
from volviz.table.options import DecimalMark, Kind


@dataclass(frozen=True, eq=False)
class RawTable:
    """The rows of a table with their final names, before text is parsed."""

    frame: pl.DataFrame
    notes: list[Note] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    kinds: dict[str, Kind] = field(default_factory=dict)
    likely_decimal: DecimalMark | None = None
    comma_columns: tuple[str, ...] = ()
    """The columns that are numbers already, and were written with a decimal comma."""
    is_typed: bool = False
    """Whether the source has types of its own, so that its text is given back as text."""
    originals: dict[str, pl.Series | None] = field(default_factory=dict)
    """What to give back in place of a column. None marks the later fields of a struct."""
    value_labels: dict[str, pl.Series] = field(default_factory=dict)
    compensated: dict[str, pl.Series] = field(default_factory=dict)
    roles: dict[str, Role] = field(default_factory=dict)
    blocks: tuple[Block, ...] = ()
    """Matrices and vectors, which follow the columns of `frame` and need no parsing."""
    origin: Origin = field(default_factory=Origin)

    @property
    def height(self) -> int:
        return self.blocks[0].height if self.blocks else self.frame.height


def check_width(count: int, name: str) -> None:
    """Refuse a table with too many columns."""
    if count > limits.MAX_COLUMNS:
        raise VolvizError(
            f"{name} has {count:,} columns, and the limit is {limits.MAX_COLUMNS:,}. "
            "If its rows and columns are swapped, transpose it."
        )


def check_size(shape: Sequence[int], name: str, stored: int | None = None) -> None:
    """Refuse an array by the shape that its file declares, before any memory is set aside.

    Parameters
    ----------
    stored : the number of values that a sparse array holds
    """
    check_width(prod(shape[1:]), name)
    count = prod(shape) if stored is None else stored
    if count > limits.MAX_VALUES:
        raise VolvizError(f"{name} holds {count:,} values, and the limit is {limits.MAX_VALUES:,}.")
    if shape and shape[0] > limits.MAX_HELD_ROWS:
        raise VolvizError(
            f"{name} has {shape[0]:,} rows, and the limit is {limits.MAX_HELD_ROWS:,}, "
            "except for Parquet and CSV."
        )


def unique_names(written: Iterable[str]) -> tuple[list[str], list[Note]]:
    """Return distinct, tidy names: ``column_3`` if one is unnamed, ``x_2`` if repeated."""
    tidy = [" ".join(name.replace("\ufeff", "").split()) for name in written]
    taken = set(tidy)
    names: dict[str, None] = {}
    copies: dict[str, int] = {}
    invented = []
    for position, given in enumerate(tidy, start=1):
        name = stem = given or f"column_{position}"
        if re.fullmatch(r"\*|\^.*\$", name):  # Polars would take it for a pattern.
            name = stem = f"({name})"
        while name in names or (name != given and name in taken):
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem}_{copies[stem]}"
        names[name] = None
        if name != given:
            invented.append(name)
    if not invented or not any(tidy):
        return list(names), []
    return list(names), [Note(f"Unnamed or repeated columns are called {listed(invented)}.")]


def pick_part(wanted: str, parts: Sequence[str], owner: str, noun: str) -> str:
    """Return the sheet, member or array that `wanted` names, or numbers from 1."""
    if wanted not in parts and wanted.isdecimal() and 1 <= int(wanted) <= len(parts):
        return parts[int(wanted) - 1]
    return match_name(wanted, parts, owner, noun)


def part_notes(chosen: str, parts: Sequence[str], noun: str) -> list[Note]:
    """Return the note on a part that was chosen among several."""
    others = [part for part in parts if part != chosen]
    return [Note(f'Read the {noun} "{chosen}", not {listed(others)}.', "sheet")] if others else []
