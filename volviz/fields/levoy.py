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
from volviz.fields.lines import NOBODY, Emitters, hermite, span, times, transposed_times

OPACITY_POWER = 2
"""Alpha holds this root of the opacity, so that 8 bits still resolve a faint parent."""

_LAMP = (-0.42, 0.68, 0.60)
_SHELL_CELLS = 1.8  # A shell's least half-width. Thinner ones show moiré.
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
    emitters = field.emitters
    radii = 1 / np.linalg.norm(emitters.to_unit_ball, axis=2)
    if field.thickness:
        strongest = emitters.weights / (2 * _SHELL_CELLS * spacing)
    else:
        emitters = emitters._replace(weights=emitters.weights / np.sqrt((radii**2).mean(axis=1)))
        strongest = emitters.weights
    full = 2.5 * float(strongest.max(initial=1e-6))  # Leaves room for bodies that overlap.
    margins = _COLOR_MARGIN_CELLS * spacing / radii.min(axis=1)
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
    centers, matrices, weights, colors, ranks, thickness = field
    count = out.shape[1]
    owners = np.empty(count, np.int64)
    sums = np.empty((count, 4))
    for line in range(len(starts)):
        for i in range(count):
            owners[i] = NOBODY
            sums[i, 0] = sums[i, 1] = sums[i, 2] = sums[i, 3] = 0.0
        for body in range(len(weights)):
            p = times(
                matrices,
                body,
                starts[line, 0] - centers[body, 0],
                starts[line, 1] - centers[body, 1],
                starts[line, 2] - centers[body, 2],
            )
            d = times(matrices, body, cell, 0.0, 0.0)
            reach = thickness + 2.0 * margins[body]
            first, stop = span(p, d, 1.0 + reach, count)
            for i in range(first, stop):
                if owners[i] < ranks[body]:
                    continue
                x, y, z = p[0] + i * d[0], p[1] + i * d[1], p[2] + i * d[2]
                t = math.sqrt(x * x + y * y + z * z) + 1e-9
                if t < 1.0:
                    owners[i] = ranks[body]
                if thickness > 0.0 and t < 1.0 - reach:
                    continue
                nx, ny, nz = transposed_times(matrices, body, x, y, z)
                length = math.sqrt(nx * nx + ny * ny + nz * nz) + 1e-9
                own, white = _light((nx * _LAMP[0] + ny * _LAMP[1] + nz * _LAMP[2]) / length)
                if thickness > 0.0:
                    radius = t / length
                    width = max(thickness * radius, _SHELL_CELLS * cell)
                    amount = hermite(min(abs(1.0 - t) * radius / width, 1.0)) / (2.0 * width)
                    amount *= 1.0 + 2.0 * white  # A highlight is light added to the glass.
                else:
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
