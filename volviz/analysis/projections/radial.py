"""What RadViz and polar coordinates share: a round frame, in place of numbered axes."""

from collections.abc import Sequence

import numpy as np

from volviz.analysis.layout import Axis, Guides, Layout, bulk_range
from volviz.base.arrays import Floats
from volviz.base.errors import counted
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Note, Table

_FLAT_HALVES, _SOLID_HALVES = (1.0, 0.7), (1.0, 0.8, 0.8)
_RIM = 0.86  # The unit circle's share of the shortest side, which leaves room for labels.
_ARC_STEPS = 96


def bulk_values(columns: Sequence[Column], features: FeatureMatrix) -> tuple[Floats, list[Note]]:
    """Return the (rows, columns) values, with far ones pulled in so that they squeeze nothing."""
    values = np.column_stack([column.values[features.rows] for column in columns])
    step = 1 + len(values) // 200_000
    low, high = np.transpose([bulk_range(column) for column in values[::step].T])
    far = int(((values < low) | (values > high)).any(axis=1).sum())
    note = Note(
        f"Far values of {counted(far, 'row')} are drawn at the end of their column's range."
    )
    return values.clip(low, high), [note] * bool(far)


def arc(radius: float, turn: float = 2 * np.pi) -> Floats:
    """Return the (segments, 2, 3) of an arc around the origin, in the plane of x and y."""
    angles = np.linspace(0, turn, _ARC_STEPS + 1)
    points = radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return np.stack([points[:-1], points[1:]], axis=1)


def round_layout(
    table: Table,
    features: FeatureMatrix,
    places: Floats,
    guides: Guides,
    axes: Sequence[Axis],
    notes: Sequence[Note],
) -> Layout:
    """Move (rows, 3) `places` and `guides` from the first axis's units onto the stage."""
    unit = axes[0].half / axes[0].high
    positions = np.full((len(table), 3), np.nan, np.float32)
    positions[features.rows] = np.where(np.isnan(places).any(axis=1, keepdims=True), np.nan, places)
    labels = tuple((text, unit * point) for text, point in guides.labels)
    return Layout(
        tuple(axes), unit * positions, tuple(notes), Guides(unit * guides.segments, labels)
    )


def blank_axes(dimensions: int, title: str, detail: str = "") -> list[Axis]:
    """Return axes without ticks around the unit circle or sphere. The first has the title."""
    halves = _FLAT_HALVES if dimensions == 2 else _SOLID_HALVES
    unit = _RIM * min(halves)
    words = [(title, detail), ("", ""), ("", "")]
    return [
        Axis(*text, -half / unit, half / unit, half, [])
        for text, half in zip(words, halves, strict=False)
    ]
