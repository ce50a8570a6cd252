"""What a flat figure shows, as plain arrays.

The browser and Matplotlib each read a Chart, which is why they agree. Everything in a cell lies in
the unit square, with y up.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.ticks import Ticks
from volviz.base.arrays import Floats
from volviz.drawing.picture import Colors, Legend, Theme

Side: TypeAlias = Literal["left", "right", "top", "bottom"]


@dataclass(frozen=True, eq=False)
class Spots:
    places: NDArray[np.float32]  # (2, n)
    colors: Colors
    radius: float  # As a share of the cell's mean side.


@dataclass(frozen=True, eq=False)
class Pixels:
    colors: Colors  # (height, width, 4), from the top.


@dataclass(frozen=True, eq=False)
class Bars:
    edges: Floats
    heights: Floats
    colors: Colors


@dataclass(frozen=True, eq=False)
class Areas:
    colors: Colors  # One for each of the chart's `outlines`.


Mark: TypeAlias = Spots | Pixels | Bars | Areas


@dataclass(frozen=True, eq=False)
class Cell:
    form: str
    columns: tuple[str, ...]  # Across and, unless it shows one column, up.
    description: str
    mark: Mark
    aspect: float | None = None  # Width over height, if it must not be stretched.
    ticks: dict[Side, Ticks] = field(default_factory=dict)


class ClassStrip(NamedTuple):
    """One column's classes. Numbers have a label between classes, and categories one under each."""

    title: str
    colors: tuple[str, ...]
    labels: tuple[str, ...]


@dataclass(frozen=True)
class ClassKey:
    title: str
    colors: tuple[tuple[str, ...], ...]  # By the class up, then by the class across.
    both: bool  # Whether any cell is coloured by two columns.
    strips: tuple[ClassStrip, ...]


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    theme: Theme
    headings: tuple[str, ...]  # Over each column of cells.
    row_headings: tuple[str, ...]
    cells: tuple[Cell, ...]  # Row by row.
    lit: tuple[Mark, ...]  # The selected rows, drawn over each cell. Empty without a selection.
    outlines: list[list[Floats]]  # The rings of each region, if there are areas.
    key: ClassKey | None
    legends: tuple[Legend, ...]
    caption: tuple[str, ...]
