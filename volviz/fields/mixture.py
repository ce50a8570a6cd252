"""Gaussian mixtures in 3D, grown by splitting and refined by expectation-maximization.

scikit-learn's takes longer to import than a hundred of these take to fit.
"""

import math
from typing import NamedTuple

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import kernel

_PRIOR_ROWS = 2.0  # A component is rounded as if this many of its rows lay on a sphere.
_LEAST_ROUNDING = 0.008  # Of its mean variance, so that no component is a razor-thin disc.
_ENCLOSING_ROUNDS = 10
_NEGLIGIBLE = -12.0  # A log ratio of densities.


class Mixture(NamedTuple):
    shares: Floats  # (k,)
    means: Floats  # (k, 3)
    covariances: Floats  # (k, 3, 3)

    def log_density(self, points: Floats) -> Floats:
        return _log_density(self, points)

    def split(self, chosen: Indices) -> "Mixture":
        """Return the mixture with each chosen component halved across its longest axis."""
        variances, axes = np.linalg.eigh(self.covariances[chosen])
        # Half a normal distribution has its mean 0.8 deviations out.
        shifts = 0.8 * np.sqrt(variances[:, -1:]) * axes[:, :, -1]
        shares, means, covariances = (array.copy() for array in self)
        shares[chosen] /= 2
        means[chosen] -= shifts
        covariances[chosen] -= shifts[:, :, None] * shifts[:, None, :]
        return Mixture(
            np.concatenate([shares, shares[chosen]]),
            np.concatenate([means, means[chosen] + 2 * shifts]),
            np.concatenate([covariances, covariances[chosen]]),
        )

    def refined(
        self, points: Floats, weights: Floats, floor: Floats, rounds: int, nearest: int = 0
    ) -> "Mixture":
        """Return the mixture after some rounds. `floor` is added to the variance along x, y, z.

        The first `nearest` rounds give each point to the nearest mean, as k-means does. That
        parts the halves of a split much sooner.
        """
        mixture = Mixture(*(array.copy() for array in self))
        _refine(mixture, points, weights, floor, rounds, nearest)
        return mixture


def single_gaussian(points: Floats, weights: Floats, floor: Floats) -> Mixture:
    mean = weights @ points / weights.sum()
    covariance = (points - mean).T * weights @ (points - mean) / weights.sum()
    return Mixture(np.ones(1), mean[None], (covariance + np.diag(floor))[None])


def looks_normal(points: Floats) -> bool:
    """Whether (n, 3) points pass Mardia's tests of skewness and kurtosis, as 9 in 10 normal do."""
    count, offsets = len(points), points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / count)
    if variances[0] <= 1e-12 * variances[2]:
        return False
    whitened = offsets @ (axes / np.sqrt(variances))
    products = (whitened[:, :, None] * whitened[:, None]).reshape(count, 9)
    skewness = ((whitened.T @ products) ** 2).sum() / count / 6  # χ² with 10 degrees of freedom.
    excess = (products**2).sum() / count - 15 * (count - 1) / (count + 1)
    middle = np.mean(products[:, ::4].sum(axis=1) < 1)  # A fifth. Few rows of a ring pass the rest.
    return bool(middle > 0.08 and skewness < 20 and abs(excess) < 1.8 * np.sqrt(120 / count))


def enclosing_gaussian(points: Floats, floor: Floats) -> Mixture:
    """Return a Gaussian whose contour at 2.5 deviations is near the least that holds the points.

    Their covariance would not do: to reach one point it grows in every direction. Weight moves to
    the outermost points instead, which end at √3 deviations.
    """
    weights = np.ones(len(points))
    for _ in range(_ENCLOSING_ROUNDS):
        gaussian = single_gaussian(points, weights, floor)
        squares = 2 * (gaussian.log_density(gaussian.means) - gaussian.log_density(points))
        weights *= (1 + squares) / 4
    inner = (gaussian.covariances - np.diag(floor)) * 3 / 2.5**2
    return gaussian._replace(covariances=inner + np.diag(floor))


@kernel
def _refine(
    mixture: Mixture, points: Floats, weights: Floats, floor: Floats, rounds: int, nearest: int
) -> None:
    spread = np.zeros(3)
    for row in range(len(points)):
        for axis in range(3):
            if points[row, axis] != points[0, axis]:
                spread[axis] = 1.0
    for index in range(rounds):
        for k in range(len(mixture.shares) if index < nearest else 0):
            for i in range(3):
                for j in range(3):
                    mixture.covariances[k, i, j] = min(floor[0], floor[1], floor[2]) * (i == j)
        _maximize(mixture, _expect(mixture, points, weights), floor, spread)


@kernel
def _quadratic_forms(mixture: Mixture) -> Floats:
    """Return ten rows: the means, the six coefficients of the exponent, and its constant."""
    forms = np.empty((10, len(mixture.shares)))
    for k in range(len(mixture.shares)):
        c = mixture.covariances[k]
        xx = c[1, 1] * c[2, 2] - c[1, 2] * c[1, 2]
        xy = c[0, 2] * c[1, 2] - c[0, 1] * c[2, 2]
        xz = c[0, 1] * c[1, 2] - c[0, 2] * c[1, 1]
        determinant = c[0, 0] * xx + c[0, 1] * xy + c[0, 2] * xz
        for axis in range(3):
            forms[axis, k] = mixture.means[k, axis]
        forms[3, k] = -0.5 * xx / determinant
        forms[4, k] = -0.5 * (c[0, 0] * c[2, 2] - c[0, 2] * c[0, 2]) / determinant
        forms[5, k] = -0.5 * (c[0, 0] * c[1, 1] - c[0, 1] * c[0, 1]) / determinant
        forms[6, k] = -xy / determinant
        forms[7, k] = -xz / determinant
        forms[8, k] = -(c[0, 1] * c[0, 2] - c[0, 0] * c[1, 2]) / determinant
        forms[9, k] = math.log(mixture.shares[k] / math.sqrt((2 * math.pi) ** 3 * determinant))
    return forms


@kernel
def _terms(forms: Floats, px: float, py: float, pz: float, out: Floats) -> tuple[float, float]:
    """Write each component's density over the largest one's. Return its log, and their sum."""
    f = forms
    for k in range(len(out)):
        x, y, z = px - f[0, k], py - f[1, k], pz - f[2, k]
        out[k] = f[9, k] + x * (f[3, k] * x + f[6, k] * y + f[7, k] * z)
        out[k] += y * (f[4, k] * y + f[8, k] * z) + f[5, k] * z * z
    top, total = out[0], 0.0
    for k in range(len(out)):
        top = max(top, out[k])
    for k in range(len(out)):
        out[k] = math.exp(out[k] - top) if out[k] - top > _NEGLIGIBLE else 0.0
        total += out[k]
    return top, total


@kernel
def _log_density(mixture: Mixture, points: Floats) -> Floats:
    forms, terms = _quadratic_forms(mixture), np.empty(len(mixture.shares))
    out = np.empty(len(points))
    for row in range(len(points)):
        top, total = _terms(forms, points[row, 0], points[row, 1], points[row, 2], terms)
        out[row] = top + math.log(total)
    return out


@kernel
def _expect(mixture: Mixture, points: Floats, weights: Floats) -> Floats:
    """Return each component's (4, 4) sums of products of 1 and the offsets from its mean."""
    forms, terms = _quadratic_forms(mixture), np.empty(len(mixture.shares))
    sums = np.zeros((len(terms), 4, 4))
    for row in range(len(points)):
        px, py, pz = points[row, 0], points[row, 1], points[row, 2]
        scale = weights[row] / _terms(forms, px, py, pz, terms)[1]
        for k in range(len(terms)):
            if terms[k] > 0.0:
                offset = (px - forms[0, k], py - forms[1, k], pz - forms[2, k], 1.0)
                for i in range(4):
                    for j in range(4):
                        sums[k, i, j] += scale * terms[k] * offset[i] * offset[j]
    return sums


@kernel
def _maximize(mixture: Mixture, sums: Floats, floor: Floats, spread: Floats) -> None:
    """Update in place. `spread` is 1 for an axis along which the points differ, else 0."""
    total = 0.0
    for k in range(len(sums)):
        total += sums[k, 3, 3] + 1e-9
    for k in range(len(sums)):
        rows, covariance = sums[k, 3, 3] + 1e-9, mixture.covariances[k]
        mixture.shares[k] = rows / total
        for i in range(3):
            mixture.means[k, i] += sums[k, i, 3] / rows
            for j in range(3):
                covariance[i, j] = (sums[k, i, j] - sums[k, i, 3] * sums[k, j, 3] / rows) / rows
        rounding = (covariance[0, 0] + covariance[1, 1] + covariance[2, 2]) / 3
        rounding *= _LEAST_ROUNDING + _PRIOR_ROWS / (rows + _PRIOR_ROWS)
        for i in range(3):
            covariance[i, i] += spread[i] * rounding + floor[i]
