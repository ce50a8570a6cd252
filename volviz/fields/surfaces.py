"""The surface of one body, as triangles with exact normals."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.fields.blends import POWER, Blend
from volviz.fields.contours import Contour
from volviz.fields.density import DensityField
from volviz.fields.ellipsoids import Ellipsoids
from volviz.fields.grid import cubic_cells, line_starts
from volviz.fields.lines import blend_distances

_MOST_CELLS = 500_000


def distance_at(density: float) -> float:
    """Return the t at which a body has this density: the inverse of 1 − 3t² + 2t³."""
    return float(0.5 + np.sin(np.arcsin(1 - 2 * density) / 3))


def body_surface(field: DensityField, body: int, t: float, triangles: float) -> Contour | None:
    """Return where a body's distance is `t`, at most 1, in about that many triangles."""
    blend = field.blend(body)
    if blend is None:
        return _ellipsoid_surface(field.bodies[[body]], t, triangles)
    if len(blend.heights) == 1:
        reach = 1 - (1 - t * t * blend.depth) / blend.heights[0] ** (1 / POWER)
        return _ellipsoid_surface(blend.parts, np.sqrt(reach), triangles) if reach > 0 else None
    lobes = blend.lobes.radii
    area = 2 * np.pi * float((lobes * np.roll(lobes, 1, axis=1)).mean(axis=1).sum()) * t**2
    # A cell's face holds about three triangles, and a tube needs a few cells across it.
    spacing = min(np.sqrt(3 * area / triangles), 0.8 * t * np.median(lobes.min(axis=1)))
    found = [_marched(blend, t, bounds, spacing) for bounds in _separate_boxes(blend)]
    pieces = [piece for piece in found if piece is not None]
    if not pieces:
        return None
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces)], dtype=np.int32)
    return Contour(
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([p.triangles + start for p, start in zip(pieces, starts, strict=False)]),
        np.concatenate([piece.normals for piece in pieces]),
    )


def _ellipsoid_surface(ellipsoid: Ellipsoids, t: float, triangles: float) -> Contour:
    ball, faces = unit_sphere(int(np.clip(round(np.log2(triangles / 20) / 2), 2, 5)))
    axes, radii = ellipsoid.axes[0], ellipsoid.radii[0]
    ball = ball * np.sign(np.linalg.det(axes))  # Mirrored axes would turn it inside out.
    return Contour(
        ellipsoid.centers[0] + t * ball * radii @ axes, faces, _unit(ball / radii @ axes)
    )


@cache
def unit_sphere(divisions: int) -> tuple[Floats, Indices]:
    """Return the points and triangles of an icosahedron whose faces were quartered that often."""
    if divisions == 0:
        golden = (1 + np.sqrt(5)) / 2
        square = [(0, a, b * golden) for a in (-1, 1) for b in (-1, 1)]
        points = _unit(np.concatenate([np.roll(square, shift, axis=1) for shift in range(3)]))
        faces = np.array([*combinations(range(12), 3)])
        faces = faces[np.linalg.norm(points[faces].sum(axis=1), axis=1) > 2.3]
        return points, np.where(np.linalg.det(points[faces])[:, None] > 0, faces, faces[:, ::-1])
    points, faces = unit_sphere(divisions - 1)
    sides = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    edges, middles = np.unique(sides, axis=0, return_inverse=True)
    corners = np.column_stack([faces, len(points) + middles.reshape(-1, 3)])
    quarters = corners[:, [0, 3, 5, 1, 4, 3, 2, 5, 4, 3, 4, 5]].reshape(-1, 3)
    return np.concatenate([points, _unit(points[edges].sum(axis=1))]), quarters


def _separate_boxes(blend: Blend) -> Iterator[Floats]:
    """Yield boxes that hold the body and do not meet, so that no grid spans the gap of two."""
    hull = blend.hull
    boxes = list(np.stack([hull.centers - hull.half_sides, hull.centers + hull.half_sides], axis=1))
    apart: list[Floats] = []
    while boxes:
        box = boxes.pop()
        meets = [bool((box[0] <= other[1]).all() and (other[0] <= box[1]).all()) for other in apart]
        if any(meets):
            other = apart.pop(meets.index(True))
            boxes.append(np.array([np.minimum(box[0], other[0]), np.maximum(box[1], other[1])]))
        else:
            apart.append(box)
    yield from apart


def _marched(blend: Blend, t: float, bounds: Floats, spacing: float) -> Contour | None:
    from skimage.measure import marching_cubes  # Ellipsoids need not wait for its import.

    spacing = max(spacing, np.cbrt(np.ptp(bounds, axis=0).prod() / _MOST_CELLS))
    origin, cell, shape = cubic_cells(bounds, spacing)
    x, y, _ = np.diag(cell)
    starts = line_starts(origin, x, y, (shape[0], shape[1]))
    distances = blend_distances(blend, starts, (0.0, 0.0, spacing), shape[2])[0].reshape(shape)
    # The grid's rim counts as outside, so that every surface closes.
    distances = np.pad(np.minimum(distances[1:-1, 1:-1, 1:-1], 2), 1, constant_values=2)
    if distances.min() >= t:
        return None
    indices, triangles, _, _ = marching_cubes(distances, t)
    points = origin + spacing * indices.astype(np.float64)
    for _ in range(2):  # Newton's steps put each point on the true surface.
        found, outward = blend_distances(blend, points)
        slopes = np.maximum(np.linalg.norm(outward, axis=1), 1e-12)
        moves = np.clip((t * t - found * found) / (2 * slopes), -spacing / 2, spacing / 2)
        points += (moves / slopes)[:, None] * outward
    return Contour(points, triangles, _unit(blend_distances(blend, points)[1]))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
