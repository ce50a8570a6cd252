"""Covariance ellipsoids of groups of rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.progress import report

_NEGLIGIBLE_SCALE = 1e-6  # Of the largest scale. Below it, an axis holds only rounding error.


@dataclass(frozen=True, eq=False)
class Ellipsoids:
    """Several ellipsoids in 3D.

    Attributes
    ----------
    centers : (k, 3) array
    axes : (k, 3, 3) array, with one unit axis per row
    radii : (k, 3) array, the half-length along each axis
    """

    centers: Floats
    axes: Floats
    radii: Floats

    def __len__(self) -> int:
        return len(self.centers)

    def __getitem__(self, chosen: ArrayLike) -> "Ellipsoids":
        index = np.asarray(chosen)
        return Ellipsoids(self.centers[index], self.axes[index], self.radii[index])

    @property
    def to_unit_ball(self) -> Floats:
        """The (k, 3, 3) matrices that take an offset from each centre into the unit ball."""
        return np.ascontiguousarray(self.axes / self.radii[:, :, None])

    @property
    def half_sides(self) -> Floats:
        """Half the (k, 3) sides of the box around each."""
        return np.linalg.norm(self.axes * self.radii[:, :, None], axis=1)

    def stretched(self, factors: Floats) -> "Ellipsoids":
        """Return the ellipsoids after x, y and z are multiplied by three `factors`."""
        _, radii, axes = np.linalg.svd(self.axes * self.radii[:, :, None] * factors)
        return Ellipsoids(self.centers * factors, axes, radii)

    def floored(self, radius: float) -> Self:
        """Give points, lines and planes a thickness, so that none falls between samples."""
        return replace(self, radii=np.maximum(self.radii, radius))

    def bounds(self, reach: float = 1.0) -> Floats:
        """Return the low and high corner of the box around all ellipsoids, each times `reach`."""
        half = reach * self.half_sides
        return np.array([(self.centers - half).min(axis=0), (self.centers + half).max(axis=0)])

    def miss_distances(self, origin: Floats, direction: Floats) -> Floats:
        """Return how near a line comes to each centre, in radii: below 1, it passes through."""
        start = np.einsum("kij,kj->ki", self.to_unit_ball, origin - self.centers)
        along = self.to_unit_ball @ direction
        return np.linalg.norm(np.cross(start, along), axis=1) / np.linalg.norm(along, axis=1)


def joined(groups: Sequence[Ellipsoids]) -> Ellipsoids:
    return Ellipsoids(
        np.concatenate([np.empty((0, 3)), *(group.centers for group in groups)]),
        np.concatenate([np.empty((0, 3, 3)), *(group.axes for group in groups)]),
        np.concatenate([np.empty((0, 3)), *(group.radii for group in groups)]),
    )


def measure_ellipsoids(
    positions: NDArray[np.floating],
    labels: NDArray[np.integer],
    groups: Sequence[range],
    *,
    coverage: float,
    weights: NDArray[np.floating] | None = None,
) -> tuple[Ellipsoids, Floats]:
    """Fit one ellipsoid to the rows of each range of labels.

    It has the shape of the rows' covariance, and is just large enough to hold `coverage` of them.

    Parameters
    ----------
    positions : (n, 3) array. Rows with NaN take no part.
    labels : (n,) array. Rows with a negative label take no part.
    groups : the labels of each ellipsoid, such as ``range(2, 3)`` for label 2 alone
    weights : (n,) array, for rows that each stand for many

    Returns
    -------
    The ellipsoids, and the summed weight of the rows in each. An empty group has radii of 0.
    """
    rows, starts = rows_by_label(positions, labels, max(group.stop for group in groups))
    coordinates = np.ascontiguousarray(positions.take(rows, axis=0).T)
    ordered_weights = None if weights is None else weights[rows]

    fitted, totals = [], np.zeros(len(groups))
    for index, group in enumerate(groups):
        report("Measuring the bodies", index / len(groups))
        members = slice(starts[group.start], starts[group.stop])
        shares = None if ordered_weights is None else ordered_weights[members]
        totals[index] = members.stop - members.start if shares is None else shares.sum()
        fitted.append(fit_ellipsoid(coordinates[:, members], shares, coverage))
    return joined(fitted), totals


def rows_by_label(
    positions: NDArray[np.floating], labels: NDArray[np.integer], count: int
) -> tuple[Indices, Indices]:
    """Return the rows that have a place and a label, by label, and where each of `count` starts."""
    rows = np.flatnonzero((labels >= 0) & np.isfinite(positions @ np.ones(3, positions.dtype)))
    # NumPy sorts 16-bit integers by radix, several times faster than wider ones.
    keys = labels[rows].astype(np.min_scalar_type(labels.max(initial=0)))
    starts = np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=count))])
    return rows[np.argsort(keys, kind="stable")], starts


def principal_scales(covariance: Floats) -> tuple[Floats, Floats]:
    """Return the unit axes (rows, longest first) and the standard deviation along each."""
    variances, vectors = np.linalg.eigh(covariance)
    scales = np.sqrt(np.maximum(variances[::-1], 0))
    return vectors.T[::-1], np.where(scales > _NEGLIGIBLE_SCALE * scales[0], scales, 0)


def fit_ellipsoid(
    coordinates: NDArray[np.floating], weights: NDArray[np.floating] | None, coverage: float
) -> Ellipsoids:
    """Return the one ellipsoid of (3, n) coordinates. With no rows, its radii are 0."""
    total = coordinates.shape[1] if weights is None else weights.sum()
    if not total > 0:
        return Ellipsoids(np.zeros((1, 3)), np.eye(3)[None], np.zeros((1, 3)))
    offsets = coordinates.astype(np.float64, order="C")
    center = np.average(offsets, axis=1, weights=weights)
    offsets -= center[:, None]
    weighted = offsets if weights is None else offsets * weights
    axes, scales = principal_scales(weighted @ offsets.T / total)
    whitened = (axes[scales > 0] / scales[scales > 0, None]) @ offsets
    squared = np.einsum("ij,ij->j", whitened, whitened)
    reach = np.sqrt(np.quantile(squared, coverage, method="inverted_cdf", weights=weights))
    return Ellipsoids(center[None], axes[None], reach * scales[None])
