"""Where on a map each row lies: in a shape, or at a point. A map fills the unit square, y up."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.cache import lazy
from volviz.analysis.fitted import Fitted
from volviz.analysis.matrix.map_projection import projection_for
from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError, counted
from volviz.base.progress import report
from volviz.methods.polygons import in_polygon
from volviz.scene.rules import Range
from volviz.table.model import Column, Table
from volviz.table.shapes.geojson import ShapeFile, read_shapes
from volviz.table.shapes.joining import Join, join_shapes

_MARGIN = 0.04
_FINENESS = 4_000  # Corners that are closer than this share of the map are merged.
_LEAST_SPAN = 0.01  # Degrees.
_NAMES = {"longitude": {"longitude", "lon", "long", "lng"}, "latitude": {"latitude", "lat"}}


@dataclass(frozen=True, eq=False)
class RegionMap:
    rings: list[list[Floats]]  # Per region. Outsides run anticlockwise, and holes clockwise.
    centers: Floats
    aspect: float
    join: Join
    facts: tuple[str, ...]

    def at(self, x: float, y: float) -> list[int]:
        """Return the regions that hold a point."""
        (lows, highs), (across, up) = self._bounds, np.array([[x], [y]])
        around = np.flatnonzero(((lows <= (x, y)) & (highs >= (x, y))).all(axis=1))
        return [
            region
            for region in around.tolist()
            if sum(int(in_polygon(across, up, ring)[0]) for ring in self.rings[region]) % 2
        ]

    @lazy
    def _bounds(self) -> tuple[Floats, Floats]:
        corners = [np.concatenate(rings) for rings in self.rings]
        return np.array([c.min(axis=0) for c in corners]), np.array(
            [c.max(axis=0) for c in corners]
        )


@dataclass(frozen=True, eq=False)
class Points:
    """An equirectangular map, true to scale at its middle, so that a box on it is two ranges."""

    columns: tuple[Column, Column]
    places: NDArray[np.float32]  # (2, n), NaN where a row has none.
    corner: Floats
    size: Floats  # In degrees.
    wrapped: bool  # Western longitudes are drawn 360° farther east, beyond the date line.
    aspect: float
    facts: tuple[str, ...]

    def ranges(self, box: Floats) -> tuple[Range, Range]:
        """Return the rules for a box of the map, given by its (2, 2) lower and upper corner."""
        (west, south), (east, north) = (self.corner + box * self.size).round(6).tolist()
        longitude, latitude = (column.name for column in self.columns)
        across = Range(column=longitude, low=west, high=east)
        if self.wrapped and west > 180:
            across = Range(column=longitude, low=west - 360, high=east - 360)
        elif self.wrapped and east > 180:
            across = Range(column=longitude, low=east - 360, high=west, outside=True)
        return across, Range(column=latitude, low=south, high=north)


def geography(fitted: Fitted) -> RegionMap | Points | None:
    settings, table = fitted.scene.matrix, fitted.table
    if settings.shapes is not None:
        file = fitted.cached(_read, settings.shapes)
        return fitted.cached(_regions, table, file, settings.key_column, settings.key_property)
    longitude = _degrees(table, "longitude", settings.longitude)
    latitude = _degrees(table, "latitude", settings.latitude)
    if longitude is None or latitude is None:
        return None
    points = fitted.cached(_points, longitude, latitude, fitted.crop)
    if points is None and (settings.longitude or settings.latitude):
        raise VolvizError(
            f'Most values of "{longitude.name}" and "{latitude.name}" are not degrees on Earth.'
        )
    return points


def _read(path: Path) -> ShapeFile:
    report(f"Reading {path.name}")
    return read_shapes(path)


def _regions(table: Table, file: ShapeFile, column: str | None, key: str | None) -> RegionMap:
    report("Joining the shapes")
    join = join_shapes(table, file, column, key)
    corners = np.concatenate([polygon.outside for shape in file.shapes for polygon in shape])
    project, name = projection_for(corners)
    corner, size = _frame(project(corners).T, 1e-9)

    def outline(ring: Floats, turn: int) -> Floats:
        ring = np.round((project(ring) - corner) / size * _FINENESS) / _FINENESS
        ring = ring[np.append(True, np.diff(ring, axis=0).any(axis=1))]
        return ring if turn * _area(ring) > 0 else ring[::-1]

    rings: list[list[Floats]] = [[] for _ in range(join.region_of_shape.max() + 1)]
    for region, shape in zip(join.region_of_shape, file.shapes, strict=True):
        for outside, holes in shape:
            rings[region] += [outline(outside, 1), *(outline(hole, -1) for hole in holes)]
    centers = np.array([_centroid(max(parts, key=_area)) for parts in rings])
    return RegionMap(rings, centers, float(size[0] / size[1]), join, (*join.facts, name))


def _cross_products(ring: Floats) -> Floats:
    following = np.roll(ring, -1, axis=0)
    return ring[:, 0] * following[:, 1] - following[:, 0] * ring[:, 1]


def _area(ring: Floats) -> float:
    return float(_cross_products(ring).sum() / 2)


def _centroid(ring: Floats) -> Floats:
    if (area := _area(ring)) < _FINENESS**-2:
        return ring.mean(axis=0)
    return _cross_products(ring) @ (ring + np.roll(ring, -1, axis=0)) / (6 * area)


def _degrees(table: Table, which: str, name: str | None) -> Column | None:
    if name is not None:
        if (column := table.column(name)).kind != "number":
            raise VolvizError(f'The {which} must be a number column, and "{column.name}" is not.')
        return column
    for column in table.columns:
        words = re.sub("(?<=[a-z])(?=[A-Z])", " ", column.name).lower()
        if column.kind == "number" and _NAMES[which] & set(re.findall("[a-z]+", words)):
            return column
    return None


def _points(longitude: Column, latitude: Column, crop: Indices | None) -> Points | None:
    rows = slice(None) if crop is None else crop
    degrees = np.stack([longitude.values, latitude.values])
    known = ~np.isnan(degrees[:, rows]).any(axis=0)
    degrees[:, ~((np.abs(degrees[0]) <= 360) & (np.abs(degrees[1]) <= 90))] = np.nan
    placed = ~np.isnan(degrees[0, rows])
    if 2 * np.count_nonzero(placed) <= np.count_nonzero(known):
        return None
    east = degrees[0, rows][placed]
    wrapped = bool(east.max() <= 180 and np.ptp(east % 360) < np.ptp(east) - 30)
    if wrapped:
        degrees[0] %= 360
    drawn = degrees[:, rows][:, placed]
    corner, size = _frame(drawn, _LEAST_SPAN)
    shrink = max(np.cos(np.radians(corner[1] + size[1] / 2)), 0.1)
    spans = (
        f"{column.name} {column.format(values.min())} to {column.format(values.max())}"
        for column, values in zip((longitude, latitude), drawn, strict=True)
    )
    facts = [f"maps span {' and '.join(spans)}"]
    if lost := len(placed) - int(np.count_nonzero(placed)):
        facts.append(f"{counted(lost, 'row')} without a place")
    places = ((degrees - corner[:, None]) / size[:, None]).astype(np.float32)
    aspect = float(size[0] * shrink / size[1])
    return Points((longitude, latitude), places, corner, size, wrapped, aspect, tuple(facts))


def _frame(points: Floats, least: float) -> tuple[Floats, Floats]:
    """Return the lower corner and the size of a box around (2, n) points, never a mere sliver."""
    low, high = points.min(axis=1), points.max(axis=1)
    size = np.maximum(high - low, max(least, (high - low).max() / 5)) * (1 + 2 * _MARGIN)
    return (low + high - size) / 2, size
