"""A map as a surface on the stage: columns across, a measure up, and rows towards the viewer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree
from skimage.measure import find_contours

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Axis
from volviz.analysis.som.measures import Measure, measure
from volviz.analysis.som.table_map import TableMap, table_map
from volviz.analysis.ticks import Ticks, ticks
from volviz.base.arrays import Floats
from volviz.methods.som.lattice import Lattice

_HALF_HEIGHT = 0.3
_SAMPLES = 300  # Of the surface, along the map's longer side.
_RAY_STEPS = 4_000


@dataclass(frozen=True, eq=False)
class MapSurface:
    """A map with a height at each neuron. Places on it are (n, 2), in the lattice's units."""

    lattice: Lattice
    measure: Measure
    axes: tuple[Axis, Axis, Axis]
    heights: Floats
    """The stage's y on a regular (depth, across) grid that spans the axes."""

    def lift(self, places: NDArray[np.floating]) -> Floats:
        """Return the (n, 3) points of the surface above some places."""
        across, _, depth = self.axes
        cells = (places - self._corner) / self._step
        y = map_coordinates(self.heights, cells.T[::-1], order=1, mode="nearest")
        return np.column_stack([across.to_stage(places[:, 0]), y, depth.to_stage(places[:, 1])])

    def normals(self, places: NDArray[np.floating]) -> Floats:
        across, depth = (
            self.lift(places + step) - self.lift(places - step) for step in np.diag(self._step)
        )
        normals = np.cross(depth, across)
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def isoline(self, value: float) -> Floats:
        """Return the (segments, 2, 2) places at which the measure has some value."""
        lines = find_contours(self.heights, self.axes[1].to_stage(np.array(value)))
        cells = [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
        return self._corner + self._step * np.concatenate([np.empty((0, 2, 2)), *cells])[..., ::-1]

    def neuron_on_ray(self, origin: Floats, direction: Floats) -> int | None:
        """Return the neuron where a line of sight first meets the surface, from either side."""
        direction = direction / np.linalg.norm(direction)
        points = origin + np.outer(np.linspace(-2, 2, _RAY_STEPS) - origin @ direction, direction)
        halves = np.array([self.axes[0].half, self.axes[2].half])
        extent = self._step * (np.array(self.heights.shape[::-1]) - 1)
        places = self._corner + (points[:, ::2] / halves + 1) / 2 * extent
        crossings = np.flatnonzero(np.diff(points[:, 1] > self.lift(places)[:, 1]))
        neurons = self.lattice.neurons_at(places[crossings])
        return next((int(neuron) for neuron in neurons if neuron >= 0), None)

    @property
    def _corner(self) -> Floats:
        return np.array([self.axes[0].low, self.axes[2].low])

    @property
    def _step(self) -> Floats:
        far = np.array([self.axes[0].high, self.axes[2].high])
        return (far - self._corner) / (np.array(self.heights.shape[::-1]) - 1)


def build_surface(lattice: Lattice, measure: Measure) -> MapSurface:
    """Return the surface through each neuron's value. One that has none takes its nearest's."""
    low, high = measure.span
    slack = 0.04 * (high - low)
    marks = ticks(low, high, measure.column, about=4)
    up = Axis(measure.title, "", low - slack, high + slack, _HALF_HEIGHT, marks)
    heights, known = np.zeros(len(lattice)), np.isfinite(measure.values)
    if known.any():
        nearest = KDTree(lattice.positions[known]).query(lattice.positions)[1]
        heights = up.to_stage(measure.values[known][nearest])
    across, depth = map_axes(lattice)
    xs, ys = (
        np.linspace(axis.low, axis.high, 2 + round(_SAMPLES * axis.half))
        for axis in (across, depth)
    )
    return MapSurface(lattice, measure, (across, up, depth), lattice.smoothed(heights, xs, ys))


def map_axes(lattice: Lattice) -> tuple[Axis, Axis]:
    """Return the axes of the map's columns and rows, on one scale."""
    corners = lattice.patches.reshape(-1, 2)
    (left, back), (right, front) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    longest = max(right - left, front - back)
    rows, columns = lattice.shape
    row_marks = _numbered(rows, lattice.row_height)
    return (
        Axis("Map column", "", left, right, (right - left) / longest, _numbered(columns, 1)),
        Axis("Map row", "", back, front, (front - back) / longest, row_marks),
    )


def _numbered(count: int, spacing: float) -> Ticks:
    marks = ticks(1, count, about=min(max(count - 1, 1), 5))
    return [((number - 1) * spacing, text) for number, text in marks]


def map_surface(fitted: Fitted, among: NDArray[np.bool_] | None) -> MapSurface:
    """Return the map's surface, whose height is measured on the rows of a mask, or on all."""
    return fitted.cached(_surface, table_map(fitted), fitted.scene.som_view.som_height, among)


def _surface(som: TableMap, height: str, among: NDArray[np.bool_] | None) -> MapSurface:
    return build_surface(som.lattice, measure(som, height, among))
