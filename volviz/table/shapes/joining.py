"""Matching a table's rows with shapes, by a key."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import VolvizError, counted
from volviz.table.model import Column, Table
from volviz.table.notes import listed, match_name
from volviz.table.shapes.geojson import ShapeFile

_MOST_CANDIDATES = 100
_TRIED_KEYS = 5_000  # Per column, while the key is being guessed.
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
    """Join on `column` and the property `key`. What is not given is whatever matches best."""
    known = list(dict.fromkeys(name for properties in file.properties for name in properties))
    if not known:
        raise VolvizError(f"The shapes in {file.name} have no properties to match rows with.")
    names = known if key is None else [match_name(key, known, file.name, "property")]
    columns = [table.column(column)] if column else _candidates(table)
    keys = {name: _ShapeKeys(file, name) for name in names[:_MOST_CANDIDATES]}
    most = None if len(columns) * len(keys) == 1 else _TRIED_KEYS + 2 * len(file.shapes)
    scores = {
        (cells.column, name): keys[name].score(cells)
        for cells in (_CellKeys(candidate, most) for candidate in columns)
        for name in keys
    }
    if not any(scores.values()):
        raise VolvizError(
            f"No value of {listed(c.name for c in columns) or table.name} names a shape in "
            f"{file.name} by {listed(names)}. Choose with --key-column and --key-property."
        )
    chosen, name = max(scores, key=scores.__getitem__)
    cells = _CellKeys(chosen)
    regions = keys[name].match(cells)
    of_row = _texts(chosen.series).replace_strict(regions, default=-1, return_dtype=pl.Int64)
    region_of_row, region_of_shape = of_row.fill_null(-1).to_numpy(), keys[name].regions

    facts = [f"shapes joined on {chosen.name}" + ("" if name == chosen.name else f" = {name}")]
    if lost := int(np.count_nonzero(region_of_row < 0)):
        strays = sorted(set(cells.texts) - regions.keys())
        which = f" ({counted(len(strays), 'unmatched key')}: {listed(strays, 3)})" if strays else ""
        facts.append(f"{counted(lost, 'row')} without a shape{which}")
    if unused := int(np.count_nonzero(~np.isin(region_of_shape, list(regions.values())))):
        facts.append(f"{counted(unused, 'shape')} without a row")
    if file.skipped:
        facts.append(f"{counted(file.skipped, 'feature')} without an area left out")
    return Join(chosen, region_of_shape, region_of_row, tuple(facts))


class _CellKeys:
    """The distinct cells of one column."""

    def __init__(self, column: Column, most: int | None = None) -> None:
        self.column = column
        distinct = column.series.drop_nulls().unique(maintain_order=True)
        self.texts: list[str] = _texts(distinct[:most]).to_list()
        self.numbers = list(map(_as_number, self.texts))
        self.counts_up = distinct.dtype.is_numeric() and bool((distinct.sort().diff() == 1).all())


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

    def match(self, cells: _CellKeys) -> dict[str, int]:
        """Return the region of each cell that has one.

        "01" and "1" are different keys, unless one side holds numbers and so has lost its zeros.
        """
        if self._numeric or cells.column.series.dtype.is_numeric():
            found = map(self._by_number.get, cells.numbers)
        else:
            found = map(self._exact.get, cells.texts)
        pairs = zip(cells.texts, found, strict=True)
        return {text: region for text, region in pairs if region is not None}

    def score(self, cells: _CellKeys) -> float:
        """Return how good a key the cells are: they should name many regions, and little else.

        Row numbers match the shapes' own numbers by accident, so they count for less.
        """
        regions = self.match(cells)
        share = len(regions) / max(len(cells.texts), 1)
        return len(set(regions.values())) * share * (0.5 if cells.counts_up else 1)


def _candidates(table: Table) -> list[Column]:
    def whole(column: Column) -> bool:
        return not column.series.dtype.is_float() or bool((column.series % 1 == 0).all())

    return [c for c in table.columns if c.kind != "date" and whole(c)][:_MOST_CANDIDATES]


def _texts(series: pl.Series) -> pl.Series:
    return series.cast(pl.String).str.strip_chars()


def _as_number(text: str) -> str:
    found = _WHOLE_NUMBER.fullmatch(text)
    return found[1] if found else text
