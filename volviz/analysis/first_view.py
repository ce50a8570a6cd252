"""The angle from which the clusters hide each other least, and what the view must hold.

It is worked out from the rows, not the bodies, so that no setting of those moves the camera.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from volviz.analysis.clusters.model import Clusters
from volviz.analysis.layout import Layout
from volviz.base.arrays import Floats
from volviz.fields.ellipsoids import rows_by_label
from volviz.fields.visibility import Balls, basis_of, rough_solids, seen_areas

USUAL_ANGLES = (24.0, 16.0)
"""The azimuth and the elevation when no other is clearly better."""

_BALLS, _FEWEST, _MOST = 5_000, 6, 100  # In all, and the bounds for one cluster.
_LEAST_RADIUS = 0.02
_PIXELS = 96
# From these azimuths no axis points at the eye, so each has room for its labels.
_BOX_ANGLES = [*product(np.add.outer(range(-180, 180, 90), [24, 38, 52, 66]).flat, [16, 26, 38])]
_FREE_ANGLES = [*product(range(-171, 180, 15), [0, 16, 32, 50, 70])]
_PER_RADIAN = 0.06  # What turning from the usual angles must gain in the score.
_SIZE_WEIGHT = 0.7
_ASPECT = 1.4  # Of a usual plot.
_EXTENT_ROWS = 20_000
_MARGIN = 1.03  # A body reaches a little past its outermost rows.


class FirstView(NamedTuple):
    angles: tuple[float, float]
    extent: Floats  # (n, 3) points that the view must hold.
    clear: float  # The mean share of a cluster that no other lies before or behind.


def cluster_solids(clusters: Clusters, layout: Layout) -> Balls:
    """Return a rough solid for each cluster, from a few of its rows."""
    count, random = clusters.tree.n_leaves, np.random.default_rng(0)
    labels = np.where(layout.framed, clusters.labels, -1)
    rows, starts = rows_by_label(layout.positions, labels, count)
    size = int(np.clip(_BALLS // count, _FEWEST, _MOST))
    samples = [
        layout.positions[random.choice(own, min(len(own), size), replace=False)].astype(np.float64)
        for own in np.split(rows, starts[1:-1])
    ]
    return rough_solids(samples, _LEAST_RADIUS)


def first_view(
    solids: Balls, layout: Layout, may_turn: bool, angles: tuple[float, float] | None = None
) -> FirstView:
    """Return the best view, or the one from the given `angles`."""
    rows = np.flatnonzero(layout.framed)
    points = layout.positions[rows[:: 1 + len(rows) // _EXTENT_ROWS]].astype(np.float64)
    if not len(solids.radii):
        return FirstView(USUAL_ANGLES, points, 1.0)
    candidates = _BOX_ANGLES if layout.boxed else _FREE_ANGLES
    if layout.flat or angles or not may_turn:
        candidates = [(0, 0) if layout.flat else angles or USUAL_ANGLES]
    bases = np.array([basis_of(*candidate) for candidate in candidates])
    whole, clear = seen_areas(solids, bases, _PIXELS)[..., np.diff(solids.starts) > 0]
    corners = np.array([*product((-1, 1), repeat=3)]) * layout.half
    held = corners if layout.boxed else np.vstack([points[::10], solids.centers])
    best = int(np.argmax(_scores(bases, whole, clear, held)))
    plane = bases[best, :2]
    rims = solids.centers[:, None] + solids.radii[:, None, None] * np.vstack([plane, -plane])
    azimuth, elevation = map(float, candidates[best])
    extent = np.concatenate([points, rims.reshape(-1, 3)]) * (1 if layout.boxed else _MARGIN)
    return FirstView((azimuth, elevation), extent, float((clear / whole)[best].mean()))


def _scores(bases: Floats, whole: Floats, clear: Floats, held: Floats) -> Floats:
    """Score each view by how much of each cluster is clear, and less by how large it is drawn.

    Means of logs let no cluster be lost, and a small one has a say in proportion to its width.
    Size turns a ring to show its hole. A view is drawn smaller the more room `held` takes in it.
    """
    sides = np.ptp(bases[:, :2] @ held.T, axis=2) + _LEAST_RADIUS
    says = np.sqrt(whole.max(axis=0))
    says /= says.sum()
    sizes = np.log(whole) @ says / 2 - np.log((sides / [_ASPECT, 1]).max(axis=1))
    turns = np.arccos(np.clip(bases[:, 2] @ basis_of(*USUAL_ANGLES)[2], -1, 1))
    return np.log(clear / whole) @ says + _SIZE_WEIGHT * sizes - _PER_RADIAN * turns
