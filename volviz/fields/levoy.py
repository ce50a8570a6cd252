"""Levoy's shading and classification: a field as one grid of colours and opacities.

A ray caster then only composites. Lighting here, from exact normals and a lamp that is fixed to
the stage, has none of the banding of normals estimated from 8-bit samples, and looks the same in
every renderer.
"""

import math

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.kernels import in_chunks, kernel
from volviz.fields.density import DensityField
from volviz.fields.grid import Grid, cubic_cells, line_starts
from volviz.fields.lines import (
    NOBODY,
    Emitters,
    hermite,
    in_unit_ball,
    span,
    trace_blend,
    trace_ellipsoid,
)

OPACITY_POWER = 2
"""Alpha holds this root of the opacity, so that 8 bits still resolve a faint parent."""

LAMP = (-0.42, 0.68, 0.60)
"""The direction towards the light, on the stage."""

_COLOR_MARGIN_CELLS = 2.0  # Colour reaches past opacity, or interpolation would darken the edges.


def classify(field: DensityField, bounds: Floats, spacing: float) -> tuple[Grid, float]:
    """Return an RGBA grid, and the extinction per unit length that an alpha of 255 stands for.

    Opacity is divided by size, so that a ray through the middle of any body of weight w meets an
    optical depth of about w.
    """
    origin, cell, shape = cubic_cells(bounds, spacing)
    x, y, z = np.diag(cell)
    # Graphics libraries want x to vary fastest.
    starts = line_starts(origin, z, y, (shape[2], shape[1]))
    rgba = np.zeros((len(starts), shape[0], 4), np.uint8)
    emitters, radii = field.emitters, field.local_radii[field.order]
    emitters = emitters._replace(weights=emitters.weights / np.sqrt((radii**2).mean(axis=1)))
    full = 2.5 * float(emitters.weights.max(initial=1e-6))  # Leaves room for bodies that overlap.
    margins = 2 * _COLOR_MARGIN_CELLS * spacing / radii.min(axis=1)
    in_chunks(
        lambda a, b: _paint(emitters, margins, starts[a:b], x[0], full, rgba[a:b]), len(starts), 512
    )
    return Grid(rgba.reshape(*shape[::-1], 4).transpose(2, 1, 0, 3), origin, cell), full


@kernel
def _light(facing: float) -> tuple[float, float]:
    """Return the share of a body's own colour, and of white, for the cosine towards the lamp."""
    wrapped = 0.5 + 0.5 * facing
    gloss = max(facing, 0.0)
    for _ in range(5):
        gloss *= gloss
    return 0.56 + 0.5 * wrapped * wrapped + 0.16 * wrapped, 0.55 * gloss


@kernel
def _paint(
    field: Emitters,
    margins: Floats,
    starts: Floats,
    cell: float,
    full: float,
    out: NDArray[np.uint8],
) -> None:
    """Fill lines of voxels that run along x."""
    centers, matrices, weights, colors, ranks, _, parts = field
    count, step = out.shape[1], (cell, 0.0, 0.0)
    owners = np.empty(count, np.int64)
    sums, traced = np.empty((count, 4)), np.empty((count, 4))
    for line in range(len(starts)):
        start = starts[line, 0], starts[line, 1], starts[line, 2]
        for i in range(count):
            owners[i] = NOBODY
            sums[i, 0] = sums[i, 1] = sums[i, 2] = sums[i, 3] = 0.0
        for body in range(len(weights)):
            is_ellipsoid = parts.starts[body] == parts.starts[body + 1]
            p, d = in_unit_ball(centers, matrices, body, start, step)
            first, stop = span(p, d, 1.0 + is_ellipsoid * margins[body], count)
            if first >= stop:
                continue
            if is_ellipsoid:
                trace_ellipsoid(matrices, body, p, d, first, stop, traced)
            else:
                trace_blend(parts, body, start, step, first, stop, traced)
            for i in range(first, stop):
                t, nx, ny, nz = traced[i, 0], traced[i, 1], traced[i, 2], traced[i, 3]
                if owners[i] < ranks[body] or t > 1.0 + margins[body]:
                    continue
                if t < 1.0:
                    owners[i] = ranks[body]
                length = math.sqrt(nx * nx + ny * ny + nz * nz) + 1e-9
                own, white = _light((nx * LAMP[0] + ny * LAMP[1] + nz * LAMP[2]) / length)
                amount = hermite(min(t, 1.0))
                own = 1.0 + (own - 1.0) * min(2.0 * t, 1.0)  # The centre faces no way.
                white *= 0.4 * t
                amount = weights[body] * (amount + 1e-7)
                sums[i, 3] += amount
                for channel in range(3):
                    sums[i, channel] += amount * (own * colors[body, channel] + white)
        for i in range(count):
            if sums[i, 3] > 0.0:
                for channel in range(3):
                    out[line, i, channel] = int(
                        255.0 * min(sums[i, channel] / sums[i, 3], 1.0) + 0.5
                    )
                out[line, i, 3] = int(255.0 * math.sqrt(min(sums[i, 3] / full, 1.0)) + 0.5)
