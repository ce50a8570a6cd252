"""A body that follows its rows: as many ellipsoids as make it clearly tighter than one.

Gaps part the rows into islands, each with parts of its own, and strays get none.
Tightness is the volume needed to hold rows that the fit has not seen. Likelihood would not do:
it also rewards parts for a cluster that is round but not Gaussian, and makes it lumpy.
"""

from dataclasses import replace

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.fields.blends import POWER, Blend
from volviz.fields.ellipsoids import Ellipsoids, joined
from volviz.fields.islands import find_islands
from volviz.fields.lines import summed_parts
from volviz.fields.mixture import Mixture, enclosing_gaussian, looks_normal, single_gaussian

MOST_ROWS = 20_000
"""Enough rows to set a body's size: the share of all rows that it holds is then good to 0.5%."""

_ROWS_PER_PART = 9
_FEWEST_TO_SPLIT = 30
_RING_PARTS = 8
_PART_COUNTS = (2, 4, 8, 14, 24, 40)
_ROUNDS = 8
_JUDGED_SHARES = (0.8, 0.85, 0.9)  # Several, because one quantile of few rows is noisy.
# In log volume: what leaving the ellipsoid must save, and what each doubling of the parts must.
_FIRST_SAVING, _SAVING = 0.15, 0.06
_STRAY_SAVING = 0.3  # And what leaving out the strays must.
_STRAY_SHARE = 0.7  # Of the rows that the body need not hold.
_BLUR = 0.1  # The least deviation of a part, as a share of the gap.
_SMOOTHING = 0.08  # And of its island's, or a wide sheet would get holes.
_OUTSKIRTS = 0.15  # The highest level of a tiny island's surface, as a share of its peak.
_HIGHEST_LEVEL = 1.5  # Islands are sized for 1. At a far higher one, the tiny would vanish.
_ROWS_TO_ROUND = 50
_STRETCH, _PADDING = 1.4, 0.6  # A factor on a part's variances, and a share of its least to add.
_THINNEST = 0.006  # The least deviation of a part, as a share of the cluster's.
_DRAWS = np.random.default_rng(0).normal(size=(768, 3))


def fit_blend(
    points: Floats, weights: Floats, coverage: float, shaping: int = 2_400, gap: float = np.inf
) -> Blend | None:
    """Return the body that holds `coverage` of the points, or None if their ellipsoid will do.

    Parameters
    ----------
    points : (n, 3) array, in random order
    weights : (n,) array
    shaping : how many of the points shape the body. All of them set its size.
    gap : if given, the body spans no wider gap between its points, however sparse they are,
        and follows no detail that is far finer
    """
    points, weights = points[weights > 0], weights[weights > 0]
    sample = points[:shaping]
    if len(sample) < 3 or not np.ptp(sample, axis=0).any():
        return None
    shares = weights[:shaping] / weights[:shaping].mean()
    # Were all the spare rows strays, the body would have to reach the very last of the others.
    spare = min(1 - coverage, _STRAY_SHARE * (1 - coverage) + 2 / len(sample))
    blurred = np.isfinite(gap)
    members, own_gap = find_islands(sample, shares, spare, gap)
    if not blurred and len(members[0]) == len(sample) and looks_normal(sample):
        return None
    kept, spread = np.concatenate(members), np.ptp(sample, axis=0) > 0
    floor = _variance_floor(sample, members[0], own_gap)
    if blurred or len(members) > 1:
        floor = np.maximum(floor, spread * (_BLUR * (gap if blurred else own_gap)) ** 2)
    mixtures = [_island_mixture(sample[own], shares[own], floor, gap) for own in members]
    if len(mixtures) == len(mixtures[0].shares) == 1 and not blurred:
        if len(kept) == len(sample):
            return None
        plain = single_gaussian(sample, shares, floor)
        with_strays, without = (
            _log_ellipsoid_volume(gaussian, sample, shares, coverage)
            for gaussian in (plain, mixtures[0])
        )
        if without > with_strays - _STRAY_SAVING:
            return None

    # Each island is sized by itself, or a dense one would leave a sparse one no body.
    share = min(coverage * len(sample) / shares[kept].sum(), 1)
    islands = [
        _sized(mixture, sample[own], shares[own], share, floor)
        for mixture, own in zip(mixtures, members, strict=True)
    ]
    rows = np.concatenate(
        [m.shares * shares[own].sum() for m, own in zip(mixtures, members, strict=True)]
    )
    parts, heights = zip(*islands, strict=True)
    return _holding(joined(parts), np.concatenate(heights), rows, points, weights, coverage)


def _island_mixture(points: Floats, weights: Floats, floor: Floats, gap: float) -> Mixture:
    single = single_gaussian(points, weights, floor).refined(points, weights, floor, 1)
    if len(points) < _FEWEST_TO_SPLIT:
        return single
    # Beside a given gap, slack in a large island shows, and lumps on a small one do.
    size = np.sqrt(single.covariances[0].trace())
    strictness = 1.0
    if np.isfinite(gap):
        strictness = float(np.clip(gap / size, 0.2, 2))
        floor = np.maximum(floor, (np.ptp(points, axis=0) > 0) * (_SMOOTHING * size) ** 2)
    mixture = _tightest_mixture(points, weights, floor, strictness)
    if len(mixture.shares) < _RING_PARTS and _is_hollow(single, points):
        # Rows that are held out leave gaps in a thin ring, so they undervalue its parts.
        mixture = single
        while len(mixture.shares) < min(_RING_PARTS, len(points) // _ROWS_PER_PART):
            mixture = mixture.split(np.argsort(-mixture.shares)[:1])
            mixture = mixture.refined(points, weights, floor, _ROUNDS, nearest=_ROUNDS)
    elif len(mixture.shares) == 1:
        return single
    # Straight parts make a polygon of a curve. Halving those that have the rows rounds it.
    mixture = mixture.refined(points, weights, floor, _ROUNDS)
    mixture = mixture.split(np.flatnonzero(mixture.shares * len(points) >= _ROWS_TO_ROUND))
    return _widened(mixture.refined(points, weights, floor, _ROUNDS // 2), points)


def _is_hollow(gaussian: Mixture, points: Floats) -> bool:
    """Whether the middle is empty, in which even a uniform ball has a sixth of its points."""
    squares = gaussian.log_density(gaussian.means) - gaussian.log_density(points)
    return bool(np.mean(squares < 0.5 * np.median(squares)) < 0.03)


def _widened(mixture: Mixture, points: Floats) -> Mixture:
    """Return wider parts, which melt into each other. Longer ones would jut out at bends."""
    spread = np.ptp(points, axis=0) > 0
    narrowest = np.linalg.eigvalsh(mixture.covariances)[:, -int(spread.sum() or 1), None, None]
    wider = _STRETCH * mixture.covariances + _PADDING * narrowest * np.diag(spread)
    return mixture._replace(covariances=wider)


def _variance_floor(points: Floats, island: Indices, gap: float) -> Floats:
    """No part is thinner than the steps of its values, or whole numbers would give pancakes."""
    gaps = np.diff(np.sort(points, axis=0), axis=0)
    steps = np.where(gaps > 0, gaps, np.inf).min(axis=0)
    # Among few points, the least difference is no step: it may be a gap.
    steps = np.minimum(np.nan_to_num(steps, posinf=0), gap / 5)
    return (steps / 2) ** 2 + _THINNEST**2 * (points[island].var(axis=0).sum() or gap**2)


def _tightest_mixture(points: Floats, weights: Floats, floor: Floats, strictness: float) -> Mixture:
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
                least = _log_volume(single, *unseen) - strictness * _FIRST_SAVING
                least -= (len(points) - cut) ** -0.5
            cost = _log_volume(mixture, *unseen) + max(strictness, 1) * _SAVING * np.log2(
                len(mixture.shares)
            )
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


def _log_ellipsoid_volume(
    gaussian: Mixture, points: Floats, weights: Floats, coverage: float
) -> float:
    """Return, but for a constant, the log volume of the contour that holds `coverage`."""
    peak = float(gaussian.log_density(gaussian.means)[0])
    level = float(_levels(gaussian.log_density(points), weights, np.array(coverage)))
    return 1.5 * np.log(max(peak - level, 1e-12)) - peak


def _sized(
    mixture: Mixture, points: Floats, weights: Floats, share: float, floor: Floats
) -> tuple[Ellipsoids, Floats]:
    """Return parts and their heights, whose sum is 1 or more at that share of the points."""
    if len(mixture.shares) == 1:
        densities = mixture.log_density(points)
        held = densities >= _levels(densities, weights, np.array(share))
        mixture = enclosing_gaussian(points[held], floor)
    variances, axes = np.linalg.eigh(mixture.covariances)
    # A part's field has the variance r² / (2 POWER + 5) along an axis of radius r.
    radii = np.sqrt((2 * POWER + 5) * variances[:, ::-1])
    parts = Ellipsoids(mixture.means, np.ascontiguousarray(axes.transpose(0, 2, 1)[:, ::-1]), radii)
    heights = mixture.shares / radii.prod(axis=1)
    parts, level, peaks = _reaching(parts, heights, points, weights, share)
    if len(points) < _ROWS_PER_PART:  # So few rows have no outskirts at which to end.
        level = min(level, _OUTSKIRTS * peaks.max())
    return parts, heights / level


def _reaching(
    parts: Ellipsoids, heights: Floats, points: Floats, weights: Floats, share: float
) -> tuple[Ellipsoids, float, Floats]:
    """Return parts that reach that share of the points, its level, and the sums at the centres."""
    places = np.concatenate([points, parts.centers])
    while True:
        sums = summed_parts(parts.centers, parts.to_unit_ball, heights, places)
        level = float(_levels(sums[: len(points)], weights, np.array(share)))
        if level > 1e-9 * sums.max():
            return parts, level, sums[len(points) :]
        parts = replace(parts, radii=1.25 * parts.radii)


def _holding(
    parts: Ellipsoids,
    heights: Floats,
    rows: Floats,
    points: Floats,
    weights: Floats,
    coverage: float,
) -> Blend | None:
    """Return the blend that holds `coverage` of the points. Each part stands for some `rows`."""
    parts, level, peaks = _reaching(parts, heights, points, weights, coverage)
    level = min(level, _HIGHEST_LEVEL)
    # The core is as dense as the middle of a usual part, or chance would string a ring with beads.
    core = min(max(float(_levels(peaks, rows, np.array(0.5))), 3 * level), peaks.max())
    return Blend(parts, heights / core, level / core * (1 - 1e-6)) if level < 0.99 * core else None
