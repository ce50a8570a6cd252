"""Kernels that sum the density of ellipsoids along straight lines.

Points, planes, grids and rays are all bundles of evenly sampled lines. A line meets an ellipsoid
in one span, found by solving a quadratic, so only the samples inside that span cost anything.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.kernels import kernel
from volviz.fields.blends import POWER, Blend
from volviz.fields.ellipsoids import joined

Vector = tuple[float, float, float]

NOBODY = 2**30
"""The rank at a sample that no body contains."""

FAR = 1e3
"""The distance t at a sample that none of a blend's parts reaches."""


class Parts(NamedTuple):
    """The ellipsoids of all blends. Those of body b are ``starts[b]`` up to ``starts[b + 1]``."""

    starts: NDArray[np.int64]
    centers: Floats
    to_unit_ball: Floats
    heights: Floats
    depths: Floats  # Per body: `Blend.depth`.


class Emitters(NamedTuple):
    """A field as kernels read it: bodies of positive weight, the lowest rank first.

    A body without parts is its ellipsoid. For a blend, the ellipsoid is a ball around its parts.
    """

    centers: Floats
    to_unit_ball: Floats
    weights: Floats
    colors: Floats
    ranks: NDArray[np.int64]  # All equal, unless only the lowest rank counts.
    thickness: float  # 0 for the solid density.
    parts: Parts


@kernel
def hermite(t: float) -> float:
    """Fall smoothly from 1 at t = 0 to 0 at t = 1."""
    return 1.0 + t * t * (2.0 * t - 3.0)


@kernel
def times(matrices: Floats, body: int, x: float, y: float, z: float) -> Vector:
    m = matrices
    return (
        m[body, 0, 0] * x + m[body, 0, 1] * y + m[body, 0, 2] * z,
        m[body, 1, 0] * x + m[body, 1, 1] * y + m[body, 1, 2] * z,
        m[body, 2, 0] * x + m[body, 2, 1] * y + m[body, 2, 2] * z,
    )


@kernel
def transposed_times(matrices: Floats, body: int, x: float, y: float, z: float) -> Vector:
    m = matrices
    return (
        m[body, 0, 0] * x + m[body, 1, 0] * y + m[body, 2, 0] * z,
        m[body, 0, 1] * x + m[body, 1, 1] * y + m[body, 2, 1] * z,
        m[body, 0, 2] * x + m[body, 1, 2] * y + m[body, 2, 2] * z,
    )


@kernel
def span(p: Vector, d: Vector, radius: float, count: int) -> tuple[int, int]:
    """Return the range of i in ``range(count)`` for which ``|p + i d| <= radius``."""
    a = d[0] * d[0] + d[1] * d[1] + d[2] * d[2]
    b = p[0] * d[0] + p[1] * d[1] + p[2] * d[2]
    c = p[0] * p[0] + p[1] * p[1] + p[2] * p[2] - radius * radius
    if a == 0.0:
        return 0, count if c <= 0.0 else 0
    discriminant = b * b - a * c
    if not discriminant > 0.0:
        return 0, 0
    root = math.sqrt(discriminant)
    first = min(max((-b - root) / a, 0.0), float(count))
    last = min(max((-b + root) / a, -1.0), count - 1.0)
    return math.ceil(first), math.floor(last) + 1


@kernel
def in_unit_ball(
    centers: Floats, matrices: Floats, body: int, start: Vector, step: Vector
) -> tuple[Vector, Vector]:
    """Return a line's start and step in the frame where an ellipsoid is the unit ball."""
    x, y, z = start[0] - centers[body, 0], start[1] - centers[body, 1], start[2] - centers[body, 2]
    return times(matrices, body, x, y, z), times(matrices, body, step[0], step[1], step[2])


@kernel
def summed_parts(centers: Floats, matrices: Floats, heights: Floats, points: Floats) -> Floats:
    """Return the sum of a blend's parts at (n, 3) points."""
    sums = np.zeros(len(points))
    for row in range(len(points)):
        for part in range(len(heights)):
            point = points[row, 0], points[row, 1], points[row, 2]
            x, y, z = in_unit_ball(centers, matrices, part, point, (0.0, 0.0, 0.0))[0]
            sums[row] += heights[part] * max(1.0 - x * x - y * y - z * z, 0.0) ** POWER
    return sums


@kernel
def trace_ellipsoid(
    matrices: Floats, body: int, p: Vector, d: Vector, first: int, stop: int, out: Floats
) -> None:
    """Write the distance t, and t times its gradient, to the rows `first` to `stop` of `out`."""
    for i in range(first, stop):
        x, y, z = p[0] + i * d[0], p[1] + i * d[1], p[2] + i * d[2]
        out[i, 0] = math.sqrt(x * x + y * y + z * z)
        out[i, 1], out[i, 2], out[i, 3] = transposed_times(matrices, body, x, y, z)


@kernel
def trace_blend(
    parts: Parts, body: int, start: Vector, step: Vector, first: int, stop: int, out: Floats
) -> None:
    """Like `trace_ellipsoid`. The sum f of the parts gives t² = (1 − f^(1/POWER)) / depth.

    For a single part, that is the ellipsoid's own t. Where no part reaches, t is `FAR`.
    """
    starts, centers, matrices, heights, depths = parts
    for i in range(first, stop):
        out[i, 0] = out[i, 1] = out[i, 2] = out[i, 3] = 0.0
    for part in range(starts[body], starts[body + 1]):
        p, d = in_unit_ball(centers, matrices, part, start, step)
        enter, leave = span(p, d, 1.0, stop)
        for i in range(max(enter, first), leave):
            x, y, z = p[0] + i * d[0], p[1] + i * d[1], p[2] + i * d[2]
            rest = max(1.0 - x * x - y * y - z * z, 0.0)
            slope = heights[part] * rest ** (POWER - 1)
            out[i, 0] += slope * rest
            outward = transposed_times(matrices, part, x, y, z)
            for axis in range(3):
                out[i, 1 + axis] += slope * outward[axis]
    for i in range(first, stop):
        total = out[i, 0]
        if total < 1e-30:
            out[i, 0] = FAR
            continue
        root = math.sqrt(math.sqrt(math.sqrt(total)))
        out[i, 0] = math.sqrt(max(1.0 - root, 0.0) / depths[body])
        for axis in range(3):
            out[i, 1 + axis] *= root / (total * depths[body])


@kernel
def accumulate(field: Emitters, starts: Floats, steps: Floats, out: NDArray[np.float32]) -> None:
    """Add the field at ``starts[line] + i * steps[line]`` to ``out[line, i]``.

    `out` has 1 channel (density), 4 (and colour) or 7 (and the density's gradient).
    """
    centers, matrices, weights, colors, ranks, thickness, parts = field
    _, count, channels = out.shape
    owners, traced = np.empty(count, np.int64), np.empty((count, 4))
    for line in range(len(starts)):
        start = starts[line, 0], starts[line, 1], starts[line, 2]
        step = steps[line, 0], steps[line, 1], steps[line, 2]
        for i in range(count):
            owners[i] = NOBODY
        for body in range(len(weights)):
            p, d = in_unit_ball(centers, matrices, body, start, step)
            first, stop = span(p, d, 1.0 + thickness, count)
            if first >= stop:
                continue
            if parts.starts[body] == parts.starts[body + 1]:
                trace_ellipsoid(matrices, body, p, d, first, stop, traced)
            else:
                trace_blend(parts, body, start, step, first, stop, traced)
            for i in range(first, stop):
                t = traced[i, 0]
                if owners[i] < ranks[body]:
                    continue
                if t < 1.0:
                    owners[i] = ranks[body]
                u = abs(1.0 - t) / thickness if thickness > 0.0 else t
                if u >= 1.0:
                    continue
                density = weights[body] * hermite(u)
                out[line, i, 0] += density
                for channel in range(1, min(channels, 4)):
                    out[line, i, channel] += density * colors[body, channel - 1]
                if channels == 7 and t > 0.0:
                    du_dt = math.copysign(1.0 / thickness, t - 1.0) if thickness > 0.0 else 1.0
                    slope = weights[body] * 6.0 * u * (u - 1.0) * du_dt / t
                    for axis in range(3):
                        out[line, i, 4 + axis] += slope * traced[i, 1 + axis]


def packed_parts(blends: Sequence[Blend | None]) -> Parts:
    found = [blend for blend in blends if blend is not None]
    parts = joined([blend.parts for blend in found])
    return Parts(
        np.cumsum([0, *(0 if b is None else len(b.heights) for b in blends)], dtype=np.int64),
        parts.centers,
        parts.to_unit_ball,
        np.concatenate([np.empty(0), *(blend.heights for blend in found)]),
        np.array([1.0 if blend is None else blend.depth for blend in blends]),
    )


def blend_distances(
    blend: Blend, starts: Floats, step: Vector = (0.0, 0.0, 0.0), count: int = 1
) -> tuple[Floats, Floats]:
    """Return t and t times its gradient at ``starts[line] + i * step``, with i varying fastest."""
    out = np.empty((len(starts), count, 4))
    _trace_lines(packed_parts([blend]), starts, step, out)
    return out[..., 0].ravel(), out[..., 1:].reshape(-1, 3)


@kernel
def _trace_lines(parts: Parts, starts: Floats, step: Vector, out: Floats) -> None:
    for line in range(len(starts)):
        start = starts[line, 0], starts[line, 1], starts[line, 2]
        trace_blend(parts, 0, start, step, 0, out.shape[1], out[line])
