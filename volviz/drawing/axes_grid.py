"""The axes grid: the planes behind the data, and the edges that carry the axes' labels.

Which planes are behind depends only on the side of each axis that the eye is on.
"""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from volviz.analysis.colors import parse_colors
from volviz.analysis.layout import Axis
from volviz.base.arrays import Floats
from volviz.drawing.picture import Lines, Picture, rgba

Octant = tuple[int, int, int]

_NUMBER, _LONGEST_NUMBER = re.compile(r"−?\d{1,3}(,\d{3})+(\.\d+)?"), 10


class Ruler(NamedTuple):
    """An axis, laid along one edge of the box."""

    axis: Axis
    ends: Floats  # (2, 3)
    marks: Floats  # (ticks, 3)


def octant_of(backward: Floats) -> Octant:
    """Return the side of each axis that an eye is on, given the direction towards it."""
    x, y, z = (1 if component > -1e-9 else -1 for component in backward)
    return x, y, z


def grid_lines(picture: Picture, octant: Octant) -> Lines:
    if not picture.boxed:
        return Lines(np.empty((0, 2, 3)), rgba(0, 0))
    half = picture.half
    grid, edges = [], []
    for normal in range(3) if len(picture.axes) == 3 else [2]:
        for along, across in (
            ((normal + 1) % 3, (normal + 2) % 3),
            ((normal + 2) % 3, (normal + 1) % 3),
        ):
            line = np.zeros((2, 3))
            line[:, normal] = -octant[normal] * half[normal]
            line[:, along] = -half[along], half[along]
            step = np.eye(3)[across]
            grid += [line + place * step for place in _tick_places(picture.axes[across])]
            edges += [line - half[across] * step, line + half[across] * step]
    colors = parse_colors(*[picture.theme.edge] * len(edges), *[picture.theme.grid] * len(grid))
    return Lines(np.array(edges + grid), rgba(colors, len(colors)))


def rulers(picture: Picture, octant: Octant) -> list[Ruler]:
    """Return the floor's two front edges, and the upright edge on the left."""
    if not picture.boxed:
        return []
    x, y, z = octant
    corners = [(0, -y, z), (-z, 0, x), (x, -y, 0)]
    if len(picture.axes) < 3:
        corners = [(0, -1, 0), (-z, 0, 0)]
    return [
        Ruler(
            as_labelled(axis),
            corner * picture.half + np.outer([-axis.half, axis.half], direction),
            corner * picture.half + np.outer(_tick_places(axis), direction),
        )
        for axis, corner, direction in zip(picture.axes, corners, np.eye(3), strict=False)
    ]


def as_labelled(axis: Axis) -> Axis:
    """Return the axis with a large common offset moved from its ticks into its title."""
    long = any(len(text) > _LONGEST_NUMBER and _NUMBER.fullmatch(text) for _, text in axis.ticks)
    unit = 10.0 ** math.ceil(math.log10(abs(axis.high - axis.low) or 1))
    offset = unit * round((axis.low + axis.high) / 2 / unit)
    if not long or abs(offset) < 100 * unit or len(axis.ticks) < 2:
        return axis
    decimals = max(-math.floor(math.log10(abs(axis.ticks[1][0] - axis.ticks[0][0])) + 1e-3), 0)

    def written(value: float) -> str:
        return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")

    title = f"{axis.title} {'−' if offset > 0 else '+'} {written(abs(offset))}"
    ticks = [(value, written(value - offset)) for value, _ in axis.ticks]
    return replace(axis, title=title, ticks=ticks)


def _tick_places(axis: Axis) -> Floats:
    return axis.to_stage(np.array([value for value, _ in axis.ticks]))
