"""Polar coordinates: one column is the angle, one the radius, and any third the height."""

import numpy as np

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Axis, Guides, Layout
from volviz.analysis.projections.radial import arc, blank_axes, bulk_values, round_layout
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.methods.projections.radial import POLAR_TURN, polar
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Table

# With a height, the disc lies on the floor: its y points away from the viewer.
_STANDING = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


def layout(fitted: Fitted) -> Layout:
    names = fitted.scene.radial.radial_columns
    return fitted.cached(_on_disc, fitted.table, fitted.features, names)


def _on_disc(table: Table, features: FeatureMatrix, names: tuple[str, ...]) -> Layout:
    columns = tuple(map(table.column, names)) or features.columns[:2]
    if len(columns) not in (2, 3):
        raise VolvizError(
            f"Polar coordinates take 2 or 3 columns, not {len(columns)}. Name the angle, the "
            "radius and any height with --radial-columns."
        )
    values, notes = bulk_values(columns, features)
    ranges = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    for column, low in zip(columns, ranges[0], strict=True):
        if np.isnan(low):
            raise VolvizError(f'"{column.name}" is empty, so it cannot be a polar coordinate.')
    axes = blank_axes(len(columns), f"angle: {columns[0].name}", f"radius: {columns[1].name}")
    guides, places = _polar_grid(columns, ranges[:, :2]), polar(values) @ np.eye(3)[: len(columns)]
    if len(columns) == 3:
        floor = np.array([0, axes[1].low, 0])
        labels = tuple((text, point @ _STANDING + floor) for text, point in guides.labels)
        guides, places = Guides(guides.segments @ _STANDING + floor, labels), places @ _STANDING
        axes[1] = _height_axis(columns[2], ranges[0, 2], ranges[1, 2], axes[1])
    return round_layout(table, features, places, guides, axes, notes)


def _polar_grid(columns: tuple[Column, ...], ranges: Floats) -> Guides:
    """Return a spoke for each round angle and an arc for each round radius, with their values."""

    def at(angle: float, radius: float) -> Floats:
        return np.append(polar(np.vstack([ranges, [angle, radius]]))[-1], 0)

    (first, inner), (last, outer) = ranges.tolist()
    segments, labels = [arc(1, POLAR_TURN)], []
    for angle, text in ticks(first, last, columns[0], about=8):
        towards = at(angle, outer) / np.linalg.norm(at(angle, outer))
        segments.append(np.outer([0.1, 1.03], towards)[None])
        labels.append((text, 1.04 * towards))
    gap = np.array([np.cos(POLAR_TURN), np.sin(POLAR_TURN), 0])
    for radius, text in ticks(inner, outer, columns[1], about=3):
        length = float(np.linalg.norm(at(first, radius)))
        segments.append(arc(length, POLAR_TURN))
        labels.append((text, length * gap))
    return Guides(np.concatenate(segments), tuple(labels))


def _height_axis(column: Column, low: float, high: float, blank: Axis) -> Axis:
    """Return the axis on which `low` and `high` are at −1 and 1 of the `blank` one's units."""
    half = (high - low) / 2 or 1.0
    ends = low + half * (1 + blank.low), low + half * (1 + blank.high)
    return Axis(column.name, "", *ends, blank.half, ticks(*ends, column, about=4))
