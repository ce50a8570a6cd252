"""From degrees to a flat map on which equal areas stay equal."""

from collections.abc import Callable
from functools import partial

import numpy as np

from volviz.base.arrays import Floats

Projection = Callable[[Floats], Floats]

_WIDEST_REGION = np.radians(70)  # From its middle. Farther out, an azimuthal map shears badly.


def projection_for(points: Floats) -> tuple[Projection, str]:
    """Return a projection that suits these (n, 2) longitudes and latitudes, and its name."""
    if (np.abs(points) > (360.5, 90.5)).any():
        return np.asarray, "the file's own projection"
    directions = _directions(points)
    middle = directions.min(axis=0) + directions.max(axis=0)
    x, y, z = middle
    if (directions @ middle).min() <= np.cos(_WIDEST_REGION) * np.linalg.norm(middle):
        return equal_earth, "Equal Earth projection"
    center = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return partial(azimuthal, center=center), "Lambert azimuthal equal-area projection"


def azimuthal(points: Floats, center: Floats) -> Floats:
    """Lambert's azimuthal equal-area projection of the unit sphere, which has no seam nearby."""
    x, y, z = _directions(points - (center[0], 0)).T
    sin, cos = np.sin(np.radians(center[1])), np.cos(np.radians(center[1]))
    stretch = np.sqrt(2 / (1 + sin * z + cos * x))
    return np.column_stack([stretch * y, stretch * (cos * z - sin * x)])


def equal_earth(points: Floats) -> Floats:
    """The Equal Earth projection of the unit sphere, by Šavrič, Patterson and Jenny."""
    longitude, latitude = np.radians(points).T
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    x = 2 / np.sqrt(3) * longitude * np.cos(angle) / height.deriv()(angle)
    return np.column_stack([x, height(angle)])


def _directions(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
