"""Cells that are geographic maps: of shapes, or of points."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.cache import lazy
from volviz.analysis.cluster_column import ClusterColumn
from volviz.analysis.matrix.filling import in_box
from volviz.analysis.matrix.geography import Points, RegionMap
from volviz.analysis.matrix.variables import Variable
from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError
from volviz.charts.cell_plots import CellContext, CellPlot, Places, class_counts
from volviz.charts.chart import Areas, Mark, Pixels
from volviz.charts.paint import blend, classed, classed_rows, pick, spots
from volviz.scene import rules


def map_of(across: Variable, up: Variable, context: CellContext) -> CellPlot:
    if isinstance(context.geography, RegionMap):
        return Choropleth(across, up, context, context.geography)
    if isinstance(context.geography, Points):
        return PointMap(across, up, context, context.geography)
    raise VolvizError(
        "A map needs places. Give a GeoJSON file of shapes, or a longitude and a latitude column."
    )


class _Map(CellPlot):
    name = "map"

    @property
    def by_cluster(self) -> bool:
        is_of_clusters = self._second is None and isinstance(self.up.column, ClusterColumn)
        return is_of_clusters or self.context.maps_by_cluster

    @property
    def classed(self) -> tuple[Variable, ...]:
        return () if self.by_cluster else self.variables

    @property
    def description(self) -> str:
        if self.by_cluster:
            return "Map of the clusters"
        return f"Map of {' and '.join(variable.name for variable in self.variables)}"

    @property
    def _second(self) -> Variable | None:
        return None if self.across is self.up else self.across


@dataclass(frozen=True, eq=False)
class Choropleth(_Map):
    regions: RegionMap

    def mark(self, rows: Indices) -> Mark:
        of_row = self.regions.join.region_of_row[rows]
        if self.by_cluster:
            palette, leaves = self.context.leaf_colors, self.context.leaves[rows]
            votes = class_counts(of_row, len(self.regions.rings), leaves, len(palette) - 1)
            colors = pick(palette, np.where(votes.any(axis=1), votes.argmax(axis=1), -1))
        else:
            across = self._typical_class(self._second, rows, of_row) if self._second else None
            up = self._typical_class(self.up, rows, of_row)
            colors = classed(self.up.class_count, up, across)
        colors[np.bincount(of_row + 1, minlength=len(colors) + 1)[1:] == 0, 3] = 0
        return Areas(colors)

    def enclosed(self, box: Floats) -> rules.Rule:
        return self._rule(np.flatnonzero(in_box(self.regions.centers.T, box)).tolist())

    def clicked(self, point: Floats, reach: Floats, rows: Indices) -> rules.Rule | None:
        regions = self.regions.at(*point)
        return self._rule(regions) if regions else None

    def near(self, point: Floats, reach: Floats, rows: Indices) -> Indices:
        """The rows of the region under the point come first, however far its middle is."""
        under = rows[np.isin(self.regions.join.region_of_row[rows], self.regions.at(*point))]
        around = super().near(point, reach, rows)
        return np.concatenate([under, around[~np.isin(around, under)]])

    @property
    def places(self) -> Places:
        centers = np.vstack([self.regions.centers, [np.nan, np.nan]]).astype(np.float32)
        x, y = centers.T[:, self.regions.join.region_of_row]
        return x, y

    @property
    def aspect(self) -> float:
        return self.regions.aspect

    @lazy
    def facts(self) -> tuple[str, ...]:
        sizes = np.bincount(self.regions.join.region_of_row[self.context.rows] + 1)[1:]
        shared = "a shape with several rows shows their median class, or commonest category"
        return self.regions.facts + (shared,) * bool((sizes > 1).any())

    def _typical_class(
        self, variable: Variable, rows: Indices, of_row: Indices
    ) -> NDArray[np.intp]:
        regions, classes = len(self.regions.rings), variable.classes[rows]
        counts = class_counts(of_row, regions, classes, variable.class_count)
        totals = counts.sum(axis=1, keepdims=True)
        votes = counts if variable.column.levels else 2 * counts.cumsum(axis=1) >= totals
        return np.where(totals[:, 0] > 0, votes.argmax(axis=1), -1)

    def _rule(self, regions: list[int]) -> rules.Rule:
        join = self.regions.join
        keys = join.column.series.filter(pl.Series(np.isin(join.region_of_row, regions)))
        return rules.OneOf(column=join.column.name, values=tuple(keys.unique().sort().cast(str)))


@dataclass(frozen=True, eq=False)
class PointMap(_Map):
    points: Points

    def mark(self, rows: Indices) -> Mark:
        context = self.context
        if self.by_cluster:
            colors = pick(context.leaf_colors, context.leaves[rows])
        else:
            colors = classed_rows(rows, self.up, self._second)
        if not context.dense:
            places = self.points.places[:, rows]
            return spots(places, colors, len(context.rows), context.dot_size)
        longest = np.clip(context.side, 48, 400)
        shape = np.ceil(longest * np.minimum([self.aspect, 1 / self.aspect], 1)).astype(int)
        return Pixels(blend(*self.places, rows, colors, tuple(shape))[0])

    def enclosed(self, box: Floats) -> rules.Rule:
        return rules.And(rules=self.points.ranges(box))

    @property
    def places(self) -> Places:
        return self.points.places[0], self.points.places[1]

    @property
    def aspect(self) -> float:
        return self.points.aspect

    @property
    def facts(self) -> tuple[str, ...]:
        binned = "each pixel of a map blends the colours of its rows"
        return self.points.facts + (binned,) * self.context.dense
