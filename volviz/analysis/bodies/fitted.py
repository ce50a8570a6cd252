"""Bodies that follow their rows. Each is fitted when it is first shown."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies.ellipsoid import with_depth
from volviz.analysis.bodies.model import BodyShape, PlacedRows, Shapes
from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import in_chunks
from volviz.base.progress import report
from volviz.fields.blends import Blend
from volviz.fields.density import DensityField
from volviz.fields.ellipsoids import Ellipsoids, fit_ellipsoid, joined, rows_by_label
from volviz.fields.fitting import MOST_ROWS, fit_blend

# The rows that shape all the clusters together, and the bounds on those that shape one.
_SHAPING_ROWS, _FEWEST, _MOST = 40_000, 300, 2_400
# On a stage with no scale, dots lie about evenly: the widest gap within a body, and its least size.
_GAP, _LEAST_RADIUS = 0.1, 0.022


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedShapes(Shapes):
    blend: Callable[[int, float], Blend | None]  # By node and floor. None if its ellipsoid fits.
    least_radius: float

    # A fitted parent lies on its children's surfaces, so it would only muddy their colours.
    shows_parents: ClassVar[bool] = False

    def field(
        self, nodes: Indices, floor: float, weights: Floats, colors: Floats, ranks: NDArray | None
    ) -> DensityField:
        floor = max(floor, self.least_radius)

        def fit(index: int, _: int) -> Blend | None:
            report("Fitting the bodies", index / len(nodes))
            return self.blend(int(nodes[index]), floor)

        field = super().field(nodes, floor, weights, colors, ranks)
        return replace(field, blends=tuple(in_chunks(fit, len(nodes), 1)))


def measure(rows: PlacedRows, coverage: float) -> Shapes:
    """A node is known by its rows, so one that an edit leaves alone is not fitted again."""
    leaves, nodes = rows.groups[-1].stop, len(rows.groups)
    ordered, starts = rows_by_label(rows.positions, rows.labels, leaves)
    members = [ordered[starts[group.start] : starts[group.stop]] for group in rows.groups]
    digests = [_digest(rows, own) for own in members[:leaves]]
    keys = [(coverage, rows.flat, *digests[group.start : group.stop]) for group in rows.groups]
    # These move in steps, or every edit would change every body.
    shaping = int(np.clip(_SHAPING_ROWS >> round(math.log2(leaves)), _FEWEST, _MOST))
    gap = np.inf if rows.to_scale else max(_GAP, round(max(len(ordered), 1) ** (-1 / 3), 2))

    def ellipsoid(node: int) -> Ellipsoids:
        report("Measuring the bodies", node / nodes)
        most = MOST_ROWS if node < leaves else MOST_ROWS // 10  # A parent is seldom drawn.
        arguments = rows, members[node], coverage, most
        return rows.cache.by_key(keys[node], _ellipsoid, *arguments, among=nodes)

    def blend(node: int, floor: float) -> Blend | None:
        most = min(shaping * len(rows.groups[node]), _MOST)
        arguments = rows, members[node], coverage, most, gap
        found = rows.cache.by_key((keys[node], most, gap), _blend, *arguments, among=nodes)
        return found and rows.cache.by_key((found, floor), Blend.floored, found, floor, among=nodes)

    counts = [len(own) if rows.weights is None else rows.weights[own].sum() for own in members]
    return FittedShapes(
        joined([ellipsoid(node) for node in range(nodes)]),
        np.array(counts, float),
        blend=blend,
        least_radius=0 if rows.to_scale else _LEAST_RADIUS,
    )


def _digest(rows: PlacedRows, own: Indices) -> bytes:
    weights = b"" if rows.weights is None else rows.weights[own].tobytes()
    return blake2b(rows.positions.take(own, axis=0).tobytes() + weights, digest_size=16).digest()


def _ellipsoid(rows: PlacedRows, own: Indices, coverage: float, most: int) -> Ellipsoids:
    if len(own) > most:
        own = own[np.random.default_rng(0).integers(len(own), size=most)]
    weights = None if rows.weights is None else rows.weights[own]
    found = fit_ellipsoid(rows.positions.take(own, axis=0).T, weights, coverage)
    return with_depth(found) if rows.flat else found


def _blend(rows: PlacedRows, own: Indices, coverage: float, most: int, gap: float) -> Blend | None:
    own = np.random.default_rng(0).choice(own, min(len(own), MOST_ROWS), replace=False)
    weights = np.ones(len(own)) if rows.weights is None else rows.weights[own]
    found = fit_blend(rows.positions[own].astype(np.float64), weights, coverage, most, gap)
    return replace(found, parts=with_depth(found.parts)) if found and rows.flat else found


SHAPE = BodyShape(measure, "a sum of ellipsoids")
