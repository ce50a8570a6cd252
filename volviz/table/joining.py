"""Matching a table's rows with shapes, by a key."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import VolvizError, counted
from volviz.table.model import Column, Table
from volviz.table.shapes import ShapeFile
from volviz.table.wording import listed, match_name

_MOST_CANDIDATES = 100
_WHOLE_NUMBER = re.compile(r"0*(\d+)(\.0*)?")


@dataclass(frozen=True, eq=False)
class Join:
    """Shapes that share a key form one *region*. A shape without a key is a region of its own."""

    column: Column
    region_of_shape: NDArray[np.intp]
    region_of_row: NDArray[np.intp]  # -1 where the key is missing or matches nothing.
    facts: tuple[str, ...]


def join_shapes(
    table: Table, file: ShapeFile, column: str | None = None, key: str | None = None
) -> Join:
    """Join on `column` and the property `key`. What is not given is whatever matches most."""
    known = list(dict.fromkeys(name for properties in file.properties for name in properties))
    if not known:
        raise VolvizError(f"The shapes in {file.name} have no properties to match rows with.")
    names = known if key is None else [match_name(key, known, file.name, "property")]
    columns = [table.column(column)] if column else _candidates(table)
    keys = {name: _ShapeKeys(file, name) for name in names[:_MOST_CANDIDATES]}
    cells = {c: _texts(c.series.drop_nulls().unique()).to_list() for c in columns}
    matches = [(c, name, keys[name].match(c, cells[c])) for c in columns for name in keys]
    if not any(regions for _, _, regions in matches):
        raise VolvizError(
            f"No value of {listed(c.name for c in columns) or table.name} names a shape in "
            f"{file.name} by {listed(names)}. Choose with --key-column and --key-property."
        )
    chosen, name, regions = max(matches, key=lambda match: len(set(match[2].values())))
    of_row = _texts(chosen.series).replace_strict(regions, default=-1, return_dtype=pl.Int64)
    region_of_row, region_of_shape = of_row.fill_null(-1).to_numpy(), keys[name].regions

    facts = [f"shapes joined on {chosen.name}" + ("" if name == chosen.name else f" = {name}")]
    if lost := int(np.count_nonzero(region_of_row < 0)):
        strays = sorted(set(cells[chosen]) - regions.keys())
        which = f" ({counted(len(strays), 'unmatched key')}: {listed(strays, 3)})" if strays else ""
        facts.append(f"{counted(lost, 'row')} without a shape{which}")
    if unused := int(np.count_nonzero(~np.isin(region_of_shape, list(regions.values())))):
        facts.append(f"{counted(unused, 'shape')} without a row")
    if file.skipped:
        facts.append(f"{counted(file.skipped, 'feature')} without an area left out")
    return Join(chosen, region_of_shape, region_of_row, tuple(facts))


class _ShapeKeys:
    """The values of one property."""

    def __init__(self, file: ShapeFile, name: str) -> None:
        values = [properties.get(name) for properties in file.properties]
        self._exact: dict[str, int] = {}
        self._numeric = not any(isinstance(value, str) for value in values)
        firsts = [
            shape if value is None else self._exact.setdefault(str(value).strip(), shape)
            for shape, value in enumerate(values)
        ]
        self.regions = np.unique(firsts, return_inverse=True)[1]
        self._exact = {text: int(self.regions[shape]) for text, shape in self._exact.items()}
        self._by_number = {_as_number(text): region for text, region in self._exact.items()}

    def match(self, column: Column, cells: list[str]) -> dict[str, int]:
        """Return the region of each cell that has one.

        "01" and "1" are different keys, unless one side holds numbers and so has lost its zeros.
        """
        if self._numeric or column.series.dtype.is_numeric():
            found = ((cell, self._by_number.get(_as_number(cell))) for cell in cells)
        else:
            found = ((cell, self._exact.get(cell)) for cell in cells)
        return {cell: region for cell, region in found if region is not None}


def _candidates(table: Table) -> list[Column]:
    def whole(column: Column) -> bool:
        return not column.series.dtype.is_float() or bool((column.series % 1 == 0).all())

    return [c for c in table.columns if c.kind != "date" and whole(c)][:_MOST_CANDIDATES]


def _texts(series: pl.Series) -> pl.Series:
    return series.cast(pl.String).str.strip_chars()


def _as_number(text: str) -> str:
    found = _WHOLE_NUMBER.fullmatch(text)
    return found[1] if found else text
