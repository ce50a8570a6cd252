"""Kernels that sum the density of ellipsoids along straight lines.

Points, planes, grids and rays are all bundles of evenly sampled lines. A line meets an ellipsoid
in one span, found by solving a quadratic, so only the samples inside that span cost anything.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.kernels import kernel

Vector = tuple[float, float, float]

NOBODY = 2**30
"""The rank at a sample that no body contains."""


class Emitters(NamedTuple):
    """A field as kernels read it: bodies of positive weight, the lowest rank first."""

    centers: Floats
    to_unit_ball: Floats
    weights: Floats
    colors: Floats
    ranks: NDArray[np.int64]  # All equal, unless only the lowest rank counts.
    thickness: float  # 0 for the solid density.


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
def accumulate(field: Emitters, starts: Floats, steps: Floats, out: NDArray[np.float32]) -> None:
    """Add the field at ``starts[line] + i * steps[line]`` to ``out[line, i]``.

    `out` has 1 channel (density), 4 (and colour) or 7 (and the density's gradient).
    """
    centers, matrices, weights, colors, ranks, thickness = field
    _, count, channels = out.shape
    owners = np.empty(count, np.int64)
    for line in range(len(starts)):
        for i in range(count):
            owners[i] = NOBODY
        for body in range(len(weights)):
            p = times(
                matrices,
                body,
                starts[line, 0] - centers[body, 0],
                starts[line, 1] - centers[body, 1],
                starts[line, 2] - centers[body, 2],
            )
            d = times(matrices, body, steps[line, 0], steps[line, 1], steps[line, 2])
            first, stop = span(p, d, 1.0 + thickness, count)
            for i in range(first, stop):
                if owners[i] < ranks[body]:
                    continue
                x, y, z = p[0] + i * d[0], p[1] + i * d[1], p[2] + i * d[2]
                t = math.sqrt(x * x + y * y + z * z)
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
                    outward = transposed_times(matrices, body, x, y, z)
                    for axis in range(3):
                        out[line, i, 4 + axis] += slope * outward[axis]
