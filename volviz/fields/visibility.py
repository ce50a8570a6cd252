"""How much groups of points hide each other, and how near they come."""

import math
from typing import NamedTuple

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import in_chunks, kernel

_NEIGHBOR = 3  # A ball reaches to this nearest of the other points.
_KEPT = 0.88  # The loneliest points are outliers, and get no ball.


class Balls(NamedTuple):
    """Rough solids, each a union of balls. Group g has ``starts[g]`` up to ``starts[g + 1]``."""

    centers: Floats
    radii: Floats
    starts: Indices


def rough_solids(samples: list[Floats], least_radius: float) -> Balls:
    """Return a solid for each (n, 3) sample of a group's points, which may be empty."""
    centers, radii = [np.empty((0, 3))], [np.empty(0)]
    for points in samples:
        squares = np.sort(sum(np.square(along[:, None] - along) for along in points.T), axis=1)
        reach = np.sqrt(squares[:, min(_NEIGHBOR, len(points) - 1)]) if len(points) else np.empty(0)
        kept = np.argsort(reach, kind="stable")[: math.ceil(_KEPT * len(points))]
        centers.append(points[kept])
        radii.append(np.maximum(0.8 * reach[kept], least_radius))
    return Balls(np.concatenate(centers), np.concatenate(radii), np.cumsum([*map(len, radii)]))


def basis_of(azimuth: float, elevation: float) -> Floats:
    """Return the right, up and backward of an eye that looks at the origin from these degrees."""
    turn, tilt = math.radians(azimuth), math.radians(elevation)
    cos, sin = math.cos(tilt), math.sin(tilt)
    x, z = math.sin(turn), math.cos(turn)
    return np.array([[z, 0, -x], [-x * sin, cos, -z * sin], [x * cos, sin, z * cos]])


def seen_areas(balls: Balls, bases: Floats, pixels: int) -> Floats:
    """Return (2, views, groups) areas along some bases: each group's whole, and its clear part.

    Where c groups overlap, 1 / c² of the area counts as clear for each.
    """
    half = float((np.linalg.norm(balls.centers, axis=1) + balls.radii).max())
    scale = pixels / (2 * half)
    areas = np.zeros((len(bases), len(balls.starts) - 1, 2))

    def measure(first: int, stop: int) -> None:
        for view in range(first, stop):
            places = balls.centers @ bases[view, :2].T * scale + pixels / 2
            _cover(places, balls.radii * scale, balls.starts, pixels, areas[view])

    in_chunks(measure, len(bases), 32)
    return np.moveaxis(areas, 2, 0) / scale**2


def gaps(balls: Balls, most: float) -> Floats:
    """Return the (groups, groups) distances between the solids, from 0 to `most`."""
    count = len(balls.starts) - 1
    boxes = np.tile(np.array([[np.inf], [-np.inf]]), (count, 1, 3))
    owners = np.repeat(np.arange(count), np.diff(balls.starts))
    np.minimum.at(boxes[:, 0], owners, balls.centers - balls.radii[:, None])
    np.maximum.at(boxes[:, 1], owners, balls.centers + balls.radii[:, None])
    near = (boxes[:, None, 0] - boxes[:, 1] < most).all(axis=2)
    out = np.full((count, count), float(most))
    _least_gaps(balls, np.argwhere(np.triu(near & near.T, 1)), out)
    return np.maximum(out, 0)


@kernel
def _cover(places: Floats, radii: Floats, starts: Indices, pixels: int, areas: Floats) -> None:
    counts, last = np.zeros((pixels, pixels)), np.full((pixels, pixels), -1)
    for sweep in range(2):  # The first counts the groups on each pixel, and the second shares it.
        for group in range(len(areas)):
            visit = sweep * len(areas) + group
            for ball in range(starts[group], starts[group + 1]):
                x, y, radius = places[ball, 0], places[ball, 1], max(radii[ball], 0.75)
                for i in range(max(int(x - radius), 0), min(int(x + radius) + 1, pixels)):
                    for j in range(max(int(y - radius), 0), min(int(y + radius) + 1, pixels)):
                        if (
                            last[i, j] == visit
                            or (i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2 > radius**2
                        ):
                            continue
                        last[i, j] = visit
                        if sweep == 0:
                            counts[i, j] += 1.0
                            areas[group, 0] += 1.0
                        else:
                            areas[group, 1] += 1.0 / counts[i, j] ** 2


@kernel
def _least_gaps(balls: Balls, pairs: Indices, out: Floats) -> None:
    centers, radii, starts = balls
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        least = out[first, second]
        for a in range(starts[first], starts[first + 1]):
            for b in range(starts[second], starts[second + 1]):
                squared = 0.0
                for axis in range(3):
                    squared += (centers[a, axis] - centers[b, axis]) ** 2
                least = min(least, math.sqrt(squared) - radii[a] - radii[b])
        out[first, second] = out[second, first] = least
