"""A body that follows its rows: as many ellipsoids as make it clearly tighter than one.

Tightness is the volume needed to hold rows that the fit has not seen. Likelihood would not do:
it also rewards parts for a cluster that is round but not Gaussian, and makes it lumpy.
"""

from dataclasses import replace

import numpy as np

from volviz.base.arrays import Floats
from volviz.fields.blends import POWER, Blend
from volviz.fields.ellipsoids import Ellipsoids
from volviz.fields.lines import summed_parts
from volviz.fields.mixture import Mixture, single_gaussian

MOST_ROWS = 20_000
"""Enough rows to set a body's size: the share of all rows that it holds is then good to 0.5%."""

_ROWS_PER_PART = 10
_PART_COUNTS = (2, 4, 8, 14, 24, 40)
_ROUNDS = 8
_JUDGED_SHARES = (0.8, 0.85, 0.9)  # Several, because one quantile of few rows is noisy.
# In log volume: what leaving the ellipsoid must save, and what each doubling of the parts must.
_FIRST_SAVING, _SAVING = 0.15, 0.06
_ROWS_TO_ROUND = 50
_STRETCH, _PADDING = 1.4, 0.6  # A factor on a part's variances, and a share of its least to add.
_THINNEST = 0.006  # The least deviation of a part, as a share of the cluster's.
_DRAWS = np.random.default_rng(0).normal(size=(768, 3))


def fit_blend(
    points: Floats, weights: Floats, coverage: float, shaping: int = 2_400
) -> Blend | None:
    """Return the body that holds `coverage` of the points, or None if their ellipsoid will do.

    Parameters
    ----------
    points : (n, 3) array, in random order
    weights : (n,) array
    shaping : how many of the points shape the body. All of them set its size.
    """
    sample = points[:shaping]
    if len(sample) < 5 * _ROWS_PER_PART or not np.ptp(sample, axis=0).any():
        return None
    shares = weights[:shaping] / weights[:shaping].mean()
    floor = _variance_floor(sample)
    mixture = _tightest_mixture(sample, shares, floor)
    if len(mixture.shares) == 1:
        return None
    # Straight parts make a polygon of a curve. Halving those that have the rows rounds it.
    mixture = mixture.refined(sample, shares, floor, _ROUNDS)
    mixture = mixture.split(np.flatnonzero(mixture.shares * len(sample) >= _ROWS_TO_ROUND))
    mixture = _widened(mixture.refined(sample, shares, floor, _ROUNDS // 2), sample)
    return _holding(mixture, points, weights, coverage)


def _widened(mixture: Mixture, points: Floats) -> Mixture:
    """Return wider parts, which melt into each other. Longer ones would jut out at bends."""
    spread = np.ptp(points, axis=0) > 0
    narrowest = np.linalg.eigvalsh(mixture.covariances)[:, -max(spread.sum(), 1), None, None]
    wider = _STRETCH * mixture.covariances + _PADDING * narrowest * np.diag(spread)
    return mixture._replace(covariances=wider)


def _variance_floor(points: Floats) -> Floats:
    """No part is thinner than the steps of its values, or whole numbers would give pancakes."""
    gaps = np.diff(np.sort(points, axis=0), axis=0)
    steps = np.where(gaps > 0, gaps, np.inf).min(axis=0)
    return (np.nan_to_num(steps, posinf=0) / 2) ** 2 + _THINNEST**2 * points.var(axis=0).sum()


def _tightest_mixture(points: Floats, weights: Floats, floor: Floats) -> Mixture:
    cut = 2 * len(points) // 3
    seen, unseen = (points[:cut], weights[:cut]), (points[cut:], weights[cut:])
    best = mixture = single = single_gaussian(*seen, floor)
    plain = likelihood = _likelihood(single, *unseen)
    least = None
    for count in _PART_COUNTS:
        extents = mixture.shares * mixture.covariances.trace(axis1=1, axis2=2)
        chosen = np.argsort(-extents, kind="stable")
        chosen = chosen[mixture.shares[chosen] * cut >= 2 * _ROWS_PER_PART]
        if not len(chosen):
            break
        mixture = mixture.split(chosen[: count - len(extents)])
        mixture = mixture.refined(*seen, floor, _ROUNDS, nearest=2)
        before, likelihood = likelihood, _likelihood(mixture, *unseen)
        # What is hardly likelier is not much tighter, which spares round clusters their volumes.
        if likelihood > plain + _SAVING:
            if least is None:  # The last term is for chance.
                least = _log_volume(single, *unseen) - _FIRST_SAVING - (len(points) - cut) ** -0.5
            cost = _log_volume(mixture, *unseen) + _SAVING * np.log2(len(mixture.shares))
            if cost < least:
                best, least = mixture, cost
                continue
        # A ring gains nothing from two parts, but by eight a shape shows in the likelihood.
        if count >= 8 and likelihood < before + _SAVING:
            break
    return best


def _stretched(mixture: Mixture) -> Mixture:
    return mixture._replace(covariances=_STRETCH * mixture.covariances)


def _likelihood(mixture: Mixture, points: Floats, weights: Floats) -> float:
    """Return the mean log density, in which the points that no body would hold count alike."""
    densities = _stretched(mixture).log_density(points)
    least = _levels(densities, weights, np.array(_JUDGED_SHARES[-1]))
    return float(np.maximum(densities, least) @ weights / weights.sum())


def _log_volume(mixture: Mixture, points: Floats, weights: Floats) -> float:
    """Return the log volume of the densest region that holds most of the points."""
    mixture = _stretched(mixture)
    levels = _levels(mixture.log_density(points), weights, np.array(_JUDGED_SHARES))
    # It is found by importance sampling, from the mixture itself.
    parts = np.searchsorted(np.cumsum(mixture.shares), (np.arange(len(_DRAWS)) + 0.5) / len(_DRAWS))
    offsets = np.einsum("nij,nj->ni", np.linalg.cholesky(mixture.covariances)[parts], _DRAWS)
    drawn = mixture.log_density(mixture.means[parts] + offsets)
    inside = drawn >= np.minimum(levels, drawn.max())[:, None]
    return float(np.log(inside @ np.exp(-drawn) / len(drawn)).mean())


def _levels(values: Floats, weights: Floats, shares: Floats) -> Floats:
    """Return the highest levels that these shares of the weight are at or above."""
    order = np.argsort(-values)
    held = np.cumsum(weights[order])
    return values[order[np.searchsorted(held, shares * held[-1] * (1 - 1e-12))]]


def _holding(mixture: Mixture, points: Floats, weights: Floats, coverage: float) -> Blend | None:
    """Return the blend of the mixture's components that holds `coverage` of the points."""
    variances, axes = np.linalg.eigh(mixture.covariances)
    # A part's field has the variance r² / (2 POWER + 5) along an axis of radius r.
    radii = np.sqrt((2 * POWER + 5) * variances[:, ::-1])
    parts = Ellipsoids(mixture.means, np.ascontiguousarray(axes.transpose(0, 2, 1)[:, ::-1]), radii)
    heights = mixture.shares / radii.prod(axis=1)
    places = np.concatenate([points, parts.centers])
    while True:
        sums = summed_parts(parts.centers, parts.to_unit_ball, heights, places)
        level = float(_levels(sums[: len(points)], weights, np.array(coverage)))
        if level > 1e-9 * sums.max():
            break
        parts = replace(parts, radii=1.25 * parts.radii)  # They must reach the farthest row held.
    # The core is as dense as the middle of a usual part, or chance would string a ring with beads.
    usual = float(_levels(sums[len(points) :], mixture.shares, np.array(0.5)))
    core = min(max(usual, 3 * level), sums.max())
    return Blend(parts, heights / core, level / core * (1 - 1e-6)) if level < 0.99 * core else None
