"""Spreading rounded or coded values, each of which would otherwise be an island of its own."""

import numpy as np

from volviz.base.arrays import Floats
from volviz.methods.clustering.count import MOST_PARTS
from volviz.methods.neighbors.search import nearest_rows

_PROBES = 500
_NEAR = 10
_FEWEST_LEVELS = 5  # A column with fewer values names kinds of row, and its gaps are real.


def with_ties_spread(rows: Floats) -> Floats:
    """Return the (n, d) `rows`, which are sorted, with a little noise where values repeat."""
    if np.count_nonzero(~_repeats(rows)) <= MOST_PARTS:
        return rows
    random = np.random.default_rng(0)
    return _spread_equal_rows(_spread_coarse_columns(rows, random), random)


def _spread_coarse_columns(rows: Floats, random: np.random.Generator) -> Floats:
    """Fill each step of a column, if it is wide enough to show among near neighbours."""
    steps = np.zeros(rows.shape[1])
    for column, values in enumerate(rows.T):
        if _FEWEST_LEVELS <= len(levels := np.unique(values)) <= len(rows) / _NEAR:
            steps[column] = np.median(np.diff(levels))
    if not steps.any():
        return rows
    probes = rows[:: 1 + len(rows) // _PROBES]
    steps *= 2 * steps > np.median(nearest_rows(probes, rows, _NEAR)[1][:, -1])
    return rows + steps * random.uniform(-0.5, 0.5, rows.shape) if steps.any() else rows


def _spread_equal_rows(rows: Floats, random: np.random.Generator) -> Floats:
    """Blur equal rows over the usual distance between distinct ones."""
    repeats = _repeats(rows)
    if not repeats.any():
        return rows
    tied = repeats | np.roll(repeats, -1)
    probes = rows[tied][:: 1 + np.count_nonzero(tied) // _PROBES]
    step = np.median(nearest_rows(probes, rows[~repeats], 2)[1][:, 1])
    return rows + tied[:, None] * random.normal(0, step / np.sqrt(2 * rows.shape[1]), rows.shape)


def _repeats(rows: Floats) -> np.ndarray:
    return np.append(False, (rows[1:] == rows[:-1]).all(axis=1))
