"""The field on cutting planes, evaluated exactly on each plane."""

from dataclasses import replace

import numpy as np

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.colors import parse_colors
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.marks.bodies import drawn_bodies
from volviz.drawing.picture import THEMES, Lines, Picture, Surface, rgba

_OPTICAL_DEPTH = 3.2
_SHEET_ALPHA = 0.07


def draw(analysis: Analysis) -> Picture:
    settings, layout = analysis.scene.bodies, analysis.layout
    tint = parse_colors(THEMES[analysis.scene.display.theme].muted)[0]
    half = np.maximum(layout.half, 1e-3)
    origin = np.clip(settings.slice_origin, -layout.half, layout.half)
    normals = (
        np.eye(3) if settings.slices == "orthogonal" else np.array([settings.slice_normal], float)
    )
    if not normals.any():
        raise VolvizError("slice_normal cannot be 0,0,0: a plane has to face some way.")
    shapes, outlines = list[Surface | Lines](), []
    for normal in np.eye(3)[2:] if layout.flat else normals:
        basis = _basis(normal)
        outline = _outline(origin, basis, half)
        outlines.append(outline)
        shapes.append(
            _sheet(drawn_bodies(analysis), origin, basis, outline, half, tint, settings.opacity)
        )
        segments = np.stack([outline, np.roll(outline, 1, axis=0)], axis=1)
        shapes.append(Lines(segments, rgba(tint, len(segments))))
    picture = cluster_picture(analysis, shapes)
    return replace(picture, extent=np.concatenate([picture.extent, *outlines]))


def _basis(normal: Floats) -> Floats:
    """Return two unit vectors in the plane, and then its unit normal."""
    normal = normal / np.linalg.norm(normal)
    first = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(normal, first), normal])


def _outline(origin: Floats, basis: Floats, half: Floats) -> Floats:
    """Return the corners, in order, of the polygon in which the plane cuts the box."""
    corners = []
    for axis in np.flatnonzero(np.abs(basis[2]) > 1e-9):
        for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            point = np.insert(signs, axis, 0) * half
            point[axis] = (origin - point) @ basis[2] / basis[2, axis]
            if abs(point[axis]) <= half[axis] + 1e-9:
                corners.append(point)
    x, y = basis[:2] @ (corners - np.mean(corners, axis=0)).T
    return np.array(corners)[np.argsort(np.arctan2(y, x))]


def _sheet(
    bodies: BodySet,
    origin: Floats,
    basis: Floats,
    outline: Floats,
    half: Floats,
    tint: Floats,
    opacity: float,
) -> Surface:
    places = (outline - origin) @ basis[:2].T
    corner = origin + places.min(axis=0) @ basis[:2]
    down, across = np.ptp(places, axis=0)[:, None] * basis[:2]
    count = int(np.clip(0.75 * np.ptp(places, axis=0).max() / bodies.spacing, 2, 300))
    samples = bodies.field.on_plane(corner, down, across, count).reshape(-1, 4)
    density = samples[:, :1]
    alpha = 1 - np.exp(-_OPTICAL_DEPTH * opacity * density)
    color = samples[:, 1:] / np.maximum(density, 1e-9) * (0.72 + 0.4 * np.minimum(density, 1))
    total = alpha + _SHEET_ALPHA * (1 - alpha)
    color = (alpha * color + (total - alpha) * tint) / total

    i, j = np.divmod(np.arange(count * count), count)
    points = corner + (i[:, None] * down + j[:, None] * across) / (count - 1)
    first = np.flatnonzero((i < count - 1) & (j < count - 1))[:, None]
    triangles = np.concatenate(
        [first + np.array([0, count, 1]), first + np.array([1, count, count + 1])]
    )
    inside = (np.abs(points) <= half + 1e-6).all(axis=1)
    triangles = triangles[inside[triangles].any(axis=1)]
    return Surface(
        np.clip(points, -half, half), triangles, rgba(color, len(points), total[:, 0]), name="Slice"
    )
