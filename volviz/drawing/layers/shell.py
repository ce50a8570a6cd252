"""Each body's surface as glass or, in a flat picture, as a tinted region with an outline."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.marks.bodies import (
    drawn_bodies,
    each_surface,
    front_and_outline,
    surface_maker,
    tints_rows,
)
from volviz.drawing.marks.rows import on_background
from volviz.drawing.picture import Lines, Picture, Shape, Surface, rgba
from volviz.fields.contours import Contour

_OPTICAL_DEPTH = 0.18  # Of one wall, seen head-on.
_FEW = 12
_OUTLINE_WIDTH = 1.8
_BEHIND, _IN_FRONT = -0.004, 0.02  # Of the dots, in a flat picture.


def draw(analysis: Analysis) -> Picture:
    settings = analysis.scene.bodies
    count = len(analysis.clusters.tree.level(analysis.level))
    # Many shells in a heap are thinner, or the outer ones would hide the rest.
    clear = analysis.first_view(analysis.layout).clear
    depth = _OPTICAL_DEPTH * settings.opacity * min(max((_FEW / count) ** 0.5, clear**0.5), 1)
    if tints_rows(analysis):
        depth *= 0.5  # The shells must not dull the rows' own colours much.
    bodies, surface = drawn_bodies(analysis), surface_maker(analysis, 1.0)
    if analysis.layout.flat:
        shapes = analysis.cached(_regions, bodies, surface, depth, analysis.scene.display.theme)
    else:
        shapes = analysis.cached(_shells, bodies, surface, depth, settings.thickness)
    return cluster_picture(analysis, shapes)


def _shells(
    bodies: BodySet, surface: Callable[[int], Contour | None], depth: float, thickness: float
) -> list[Shape]:
    field, shells = bodies.field, list[Shape]()
    assert field.colors is not None
    for index, (points, triangles, normals) in each_surface(bodies, surface):
        alpha = -np.expm1(-depth * field.weights[index]) * _uncovered(bodies, index, points)
        colors = rgba(field.colors[index], len(points), alpha)
        shells.append(Surface(points, triangles, colors, normals, rim=thickness))
    return shells


def _regions(
    bodies: BodySet, surface: Callable[[int], Contour | None], depth: float, theme: str
) -> list[Shape]:
    field, shapes = bodies.field, list[Shape]()
    assert field.colors is not None
    segments, inks = [np.empty((0, 2, 3))], [rgba(0, 0)]
    for index, found in each_surface(bodies, surface):
        front, outline = front_and_outline(found)
        weight, points = field.weights[index], found.points * [1, 1, 0]
        alpha = -np.expm1(-depth * weight) * _uncovered(bodies, index, points)
        colors = rgba(field.colors[index], len(points), alpha)
        shapes.append(Surface(points + np.array([0, 0, _BEHIND]), front, colors))
        ink = on_background(field.colors[index] * (0.7 if theme == "light" else 1), weight, theme)
        outline = outline[_uncovered(bodies, index, outline[:, 0]) > 0]
        segments.append(outline + np.array([0, 0, _IN_FRONT * min(weight, 1)]))
        inks.append(rgba(ink, len(outline)))
    return [*shapes, Lines(np.concatenate(segments), np.concatenate(inks), _OUTLINE_WIDTH)]


def _uncovered(bodies: BodySet, index: int, points: Floats) -> Floats:
    """Return 0 for each point inside a body of lower rank, if only the lowest counts, else 1."""
    field = bodies.field
    if field.ranks is None:
        return np.ones(len(points))
    lower = replace(field, weights=1.0 * (field.ranks < field.ranks[index]))
    return 1.0 * (lower.evaluate(points) == 0)
