"""The plots that a cell of a matrix can hold: histogram, scatter, density and space-fill."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.cache import lazy
from volviz.analysis.matrix.filling import Filling, in_box
from volviz.analysis.matrix.geography import Points, RegionMap
from volviz.analysis.matrix.variables import Variable
from volviz.base.arrays import Floats, Indices, Labels
from volviz.charts.chart import Bars, Mark, Pixels
from volviz.charts.paint import blend, classed, classed_rows, pick, spots
from volviz.drawing.picture import Colors, rgba
from volviz.methods.columns.bins import classify
from volviz.scene import rules
from volviz.scene.matrix import FillOrder

Places = tuple[NDArray[np.float32], NDArray[np.float32]]

_PLAIN_BAR = (0.6, 0.63, 0.68)  # Grey, because any hue would be taken for a cluster.
_FAINTEST_BIN = 0.4


@dataclass(frozen=True, eq=False)
class CellContext:
    """What the cells of one chart share."""

    rows: Indices  # Those that can be shown, whatever the conditions.
    side: int  # About how many pixels a cell is wide.
    dense: bool  # Whether there are too many rows for a dot each.
    dot_size: float
    row_colors: Colors | None  # None to colour scatter cells by class.
    ink: Floats  # Of density cells. It has no hue, which would be taken for a cluster's.
    curve: FillOrder
    filling: Callable[[Variable], Filling]
    jitter: Callable[[Variable, Variable], Places] | None
    geography: RegionMap | Points | None
    leaves: Labels
    leaf_colors: Colors  # The last is for a row with no cluster.
    maps_by_cluster: bool  # Whatever their columns are.


@dataclass(frozen=True, eq=False)
class CellPlot(ABC):
    """One cell. For a single column, `across` and `up` are the same."""

    name: ClassVar[str]
    across: Variable
    up: Variable
    context: CellContext

    @abstractmethod
    def mark(self, rows: Indices) -> Mark:
        """Draw some of the rows, each where it would be among all of them."""

    @abstractmethod
    def enclosed(self, box: Floats) -> rules.Rule:
        """Return the rule for a box, given by its (2, 2) lower and upper corner."""

    @property
    @abstractmethod
    def places(self) -> Places:
        """Where each row of the table is drawn, or NaN."""

    @property
    @abstractmethod
    def description(self) -> str: ...

    @property
    def axes(self) -> tuple[Variable | None, Variable | None]:
        """The columns whose values can be read across and up."""
        return None, None

    @property
    def classed(self) -> tuple[Variable, ...]:
        """The columns whose classes give the colours."""
        return self.variables

    @property
    def by_cluster(self) -> bool:
        """Whether it has the clusters' own colours, in place of classes."""
        return False

    @property
    def facts(self) -> tuple[str, ...]:
        """What the caption must say."""
        return ()

    @property
    def aspect(self) -> float | None:
        return None

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (self.up,) if self.across is self.up else (self.across, self.up)

    def near(self, point: Floats, reach: Floats, rows: Indices) -> Indices:
        """Return those of `rows` within an ellipse of radii `reach`, nearest first."""
        x, y = self.places
        distances = np.hypot((x[rows] - point[0]) / reach[0], (y[rows] - point[1]) / reach[1])
        inside = np.flatnonzero(distances <= 1)
        return rows[inside[np.argsort(distances[inside], kind="stable")]]

    def clicked(self, point: Floats, reach: Floats, rows: Indices) -> rules.Rule | None:
        nearest = self.near(point, reach, rows)[:1]
        return rules.Rows(rows=nearest.tolist()) if len(nearest) else None


class HistogramPlot(CellPlot):
    name = "histogram"

    def mark(self, rows: Indices) -> Mark:
        return Bars(self._edges, 0.94 * self._count(rows) / self._tallest, self._colors)

    def enclosed(self, box: Floats) -> rules.Rule:
        """Take whole bars."""
        first, last = np.searchsorted(self._edges[1:-1], box[:, 0])
        return self.up.between(self._edges[first], self._edges[last + 1])

    def clicked(self, point: Floats, reach: Floats, rows: Indices) -> rules.Rule | None:
        return self.enclosed(np.array([point, point]))

    @property
    def places(self) -> Places:
        return self.up.fractions, np.zeros_like(self.up.fractions)

    @property
    def description(self) -> str:
        return f"Histogram of {self.up.name}"

    @property
    def axes(self) -> tuple[Variable | None, Variable | None]:
        return self.across, None

    @property
    def classed(self) -> tuple[Variable, ...]:
        return self.variables if self.context.row_colors is None else ()

    @lazy
    def _edges(self) -> Floats:
        about = min(2 * len(self.context.rows) ** 0.4, self.context.side / 4, 80)
        return self.up.bin_edges(max(round(about), 5))

    @lazy
    def _bins(self) -> NDArray[np.int16]:
        return (1 + classify(self.up.fractions, self._edges[1:-1])).astype(np.int16)

    @lazy
    def _tallest(self) -> int:
        return max(int(self._count(self.context.rows).max()), 1)

    @lazy
    def _colors(self) -> Colors:
        """Each bar has the class of most of its rows."""
        bars, rows, count = len(self._edges) - 1, self.context.rows, self.up.class_count
        if not self.classed:
            return rgba(_PLAIN_BAR, bars)
        counts = class_counts(self._bins[rows] - 1, bars, self.up.classes[rows], count)
        return classed(count, counts.argmax(axis=1), None)

    def _count(self, rows: Indices) -> NDArray[np.intp]:
        return np.bincount(self._bins[rows], minlength=len(self._edges))[1:]


class ScatterPlot(CellPlot):
    name = "scatter"

    def mark(self, rows: Indices) -> Mark:
        (x, y), context = self.places, self.context
        if context.row_colors is None:
            colors = classed_rows(rows, self.up, self.across)
        else:
            colors = pick(context.row_colors, rows)
        if not context.dense:
            places = np.stack([x[rows], y[rows]])
            return spots(places, colors, len(context.rows), context.dot_size)
        image, counts = blend(x, y, rows, colors, self._shape)
        density = np.log(np.maximum(counts, 1)) / math.log(self._fullest)
        image[..., 3] = image[..., 3] * (_FAINTEST_BIN + (1 - _FAINTEST_BIN) * density)
        return Pixels(image)

    def enclosed(self, box: Floats) -> rules.Rule:
        if self.context.jitter:  # No range of true values holds just the dots in the box.
            return rules.Rows(rows=np.flatnonzero(in_box(self.places, box)).tolist())
        return rules.And(rules=(self.across.between(*box[:, 0]), self.up.between(*box[:, 1])))

    @lazy
    def places(self) -> Places:
        if jitter := self.context.jitter:
            return jitter(self.across, self.up)
        return self.across.fractions, self.up.fractions

    @property
    def description(self) -> str:
        return f"Scatter of {self.up.name} against {self.across.name}"

    @property
    def axes(self) -> tuple[Variable | None, Variable | None]:
        return self.across, self.up

    @property
    def classed(self) -> tuple[Variable, ...]:
        return self.variables if self.context.row_colors is None else ()

    @property
    def facts(self) -> tuple[str, ...]:
        binned = "scatter cells are binned: stronger colour means more rows, on a log scale"
        moved = "scatter positions are moved by Smart Jitter"
        return (binned,) * self.context.dense + (moved,) * bool(self.context.jitter)

    @lazy
    def _shape(self) -> tuple[int, int]:
        about = int(np.clip(self.context.side / 2.5, 32, 200))
        if self.context.jitter:
            return about, about
        return self.across.bin_count(about), self.up.bin_count(about)

    @lazy
    def _fullest(self) -> int:
        rows = self.context.rows
        counts = blend(*self.places, rows, np.zeros((len(rows), 4), np.uint8), self._shape)[1]
        return max(int(counts.max()), 2)


class DensityPlot(ScatterPlot):
    """A histogram in two dimensions, as cytometrists draw it."""

    name = "density"

    def mark(self, rows: Indices) -> Mark:
        counts = blend(*self.places, rows, np.zeros((len(rows), 4), np.uint8), self._shape)[1]
        shares = np.log(np.maximum(counts, 1)).ravel() / math.log(self._fullest)
        alphas = (counts.ravel() > 0) * density_alpha(shares)
        return Pixels(rgba(self.context.ink, counts.size, alphas).reshape(*counts.shape, 4))

    @property
    def description(self) -> str:
        return f"Density of {self.up.name} against {self.across.name}"

    @property
    def classed(self) -> tuple[Variable, ...]:
        return ()

    @property
    def facts(self) -> tuple[str, ...]:
        return ("density cells are on a log scale, each up to its own fullest bin",)


class SpaceFillPlot(CellPlot):
    name = "space-fill"

    def mark(self, rows: Indices) -> Mark:
        (x, y), block = self.places, self._block
        shape = tuple(math.ceil(side / block) for side in self._filling.shape)
        image, counts = blend(x, y, rows, classed_rows(rows, self.up), shape)
        # The root keeps a few selected rows in sight, among the many that share their pixel.
        image[..., 3] = 255 * np.sqrt(np.minimum(counts / (block - 0.5) ** 2, 1))
        return Pixels(image)

    def enclosed(self, box: Floats) -> rules.Rule:
        corners = box.round(5).ravel().tolist()
        return rules.InFill(column=self.across.name, order=self.context.curve, box=corners)

    def clicked(self, point: Floats, reach: Floats, rows: Indices) -> rules.Rule | None:
        return super().clicked(point, 0.71 / np.array(self._filling.shape), rows)

    @property
    def places(self) -> Places:
        return self._filling.places[0], self._filling.places[1]

    @property
    def description(self) -> str:
        return f"Space-fill ordered by {self.across.name} and coloured by {self.up.name}"

    @property
    def classed(self) -> tuple[Variable, ...]:
        return (self.up,)

    @property
    def facts(self) -> tuple[str, ...]:
        order = f"space-fills are in {self.context.curve} order of the heading above"
        blended = f"each of their pixels blends about {self._block**2:,} rows"
        return (f"{order}, coloured by the one at the left", *[blended] * (self._block > 1))

    @lazy
    def _filling(self) -> Filling:
        return self.context.filling(self.across)

    @property
    def _block(self) -> int:
        """How many squares lie along the side of a pixel."""
        return math.ceil(max(self._filling.shape) / self.context.side)


def density_alpha(shares: Floats) -> Floats:
    """Return the alpha of a bin, by its share of the log of the fullest one's count."""
    return 0.14 + 0.86 * shares**1.7


def class_counts(
    groups: NDArray[np.integer], group_count: int, classes: NDArray[np.integer], class_count: int
) -> NDArray[np.intp]:
    """Return how many rows each group has in each class. A row with a -1 counts nowhere."""
    cells = (groups.astype(np.intp) + 1) * (class_count + 1) + classes + 1
    counts = np.bincount(cells, minlength=(group_count + 1) * (class_count + 1))
    return counts.reshape(group_count + 1, -1)[1:, 1:]
