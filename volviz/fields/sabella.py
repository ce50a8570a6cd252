"""Sabella's density emitters (1988): every bit of density glows, and dims what lies behind it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.kernels import in_chunks, kernel
from volviz.fields.density import DensityField
from volviz.fields.lines import accumulate


class Rays(NamedTuple):
    """What each ray met. Distances are from the ray's start."""

    intensity: Floats  # ∫ ρ(s) exp(−τ ∫ρ) ds
    peak: Floats
    peak_distance: Floats
    centroid: Floats


def cast_rays(
    field: DensityField, starts: Floats, ends: Floats, *, attenuation: float, samples: int = 128
) -> Rays:
    """Follow the segment from each of (n, 3) `starts` to its end, by the midpoint rule."""
    steps = np.ascontiguousarray((ends - starts) / samples)
    midpoints = np.ascontiguousarray(starts + steps / 2)
    lengths = np.linalg.norm(steps, axis=1)
    out = np.zeros((len(starts), 4))
    emitters = field.emitters

    def cast(first: int, stop: int) -> None:
        densities = np.zeros((stop - first, samples, 1), np.float32)
        accumulate(emitters, midpoints[first:stop], steps[first:stop], densities)
        _integrate(densities, lengths[first:stop], float(attenuation), out[first:stop])

    in_chunks(cast, len(starts), 1024)
    return Rays(*out.T)


@kernel
def _integrate(
    densities: NDArray[np.float32], lengths: Floats, attenuation: float, out: Floats
) -> None:
    for ray in range(len(lengths)):
        mass = moment = peak = peak_at = 0.0
        for i in range(densities.shape[1]):
            density = densities[ray, i, 0]
            mass += density
            moment += density * (i + 0.5)
            if density > peak:
                peak, peak_at = density, i + 0.5
        if mass > 0.0:
            # Light is emitted and absorbed by the same density, so the integral has a closed form.
            depth = mass * lengths[ray]
            glow = -math.expm1(-attenuation * depth) / attenuation if attenuation > 0.0 else depth
            out[ray, 0] = glow
            out[ray, 1] = peak
            out[ray, 2] = peak_at * lengths[ray]
            out[ray, 3] = moment / mass * lengths[ray]
