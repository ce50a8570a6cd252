"""Redrawing the borders between touching groups, where rows are too few to show a valley."""

import numpy as np

from volviz.base.arrays import Floats, Labels
from volviz.methods.nearest import serial_blas
from volviz.methods.neighbors.graph import NeighborGraph

FEWEST_ROWS, FEW_ROWS = 30, 1_000
"""Between these, a graph shows only the deepest valleys. With fewer rows it shows nothing."""

_STEPS = 50
_ROUNDING = 0.1  # The share of the covariance that is made spherical, so that it can be inverted.
_SLACK = 2.5


def with_shared_covariance(graph: NeighborGraph, labels: Labels) -> Labels:
    """Return the groups of a Gaussian mixture with one covariance, which starts from `labels`.

    The nearest centre draws a poor border between groups that are long in the same direction, as
    measurements of size make them. The labels stay as they are if a group vanishes, or if the new
    borders cut far more links of the graph, as they would through a curved group. Nor do
    they change if there are many rows.
    """
    count = int(labels.max()) + 1
    if count == 1 or not FEWEST_ROWS <= len(labels) < FEW_ROWS or not np.median(graph.radii):
        return labels
    shares = np.eye(count)[labels]
    with serial_blas():
        for _ in range(_STEPS):
            shares = _shares(graph.rows, shares)
    found = shares.argmax(axis=1).astype(np.int32)
    is_whole = np.bincount(found, minlength=count).all()
    return found if is_whole and _cut(graph, found) <= _SLACK * _cut(graph, labels) else labels


def _shares(rows: Floats, shares: Floats) -> Floats:
    """Take one step of expectation-maximization from each row's (n, k) `shares` in the groups."""
    sizes, width = shares.sum(axis=0) + 1e-9, rows.shape[1]
    means = shares.T @ rows / sizes[:, None]
    within = (rows.T @ rows - (means.T * sizes) @ means) / len(rows)
    sphere = max(np.trace(within), 1e-9 * np.square(rows).mean()) / width * np.eye(width)
    directions = np.linalg.solve((1 - _ROUNDING) * within + _ROUNDING * sphere, means.T)
    scores = rows @ directions - np.einsum("kd,dk->k", means, directions) / 2 + np.log(sizes)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _cut(graph: NeighborGraph, labels: Labels) -> float:
    first, second, strengths = graph.links
    return float(strengths[labels[first] != labels[second]].sum())
