"""Bodies that follow their rows. Each is fitted when it is first shown."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from hashlib import blake2b
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies.ellipsoid import with_depth
from volviz.analysis.bodies.model import BodyShape, PlacedRows, Shapes
from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import in_chunks
from volviz.base.limits import MAX_CLUSTERS
from volviz.base.progress import report
from volviz.fields.blends import Blend
from volviz.fields.density import DensityField
from volviz.fields.ellipsoids import measure_ellipsoids, rows_by_label
from volviz.fields.fitting import MOST_ROWS, fit_blend

# The rows that shape all the clusters together, and the bounds on those that shape one.
_SHAPING_ROWS, _FEWEST, _MOST = 40_000, 300, 2_400
# On a stage with no scale, dots lie about evenly: the widest gap within a body, and its least size.
_GAP, _LEAST_RADIUS = 0.1, 0.022


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedShapes(Shapes):
    blend: Callable[[int], Blend | None]  # Of a node. None where its ellipsoid fits.
    least_radius: float

    # A fitted parent lies on its children's surfaces, so it would only muddy their colours.
    shows_parents: ClassVar[bool] = False

    def field(
        self, nodes: Indices, floor: float, weights: Floats, colors: Floats, ranks: NDArray | None
    ) -> DensityField:
        floor = max(floor, self.least_radius)

        def fit(index: int, _: int) -> Blend | None:
            report("Fitting the bodies", index / len(nodes))
            blend = self.blend(int(nodes[index]))
            return blend and blend.floored(floor)

        field = super().field(nodes, floor, weights, colors, ranks)
        return replace(field, blends=tuple(in_chunks(fit, len(nodes), 1)))


def measure(rows: PlacedRows, coverage: float) -> Shapes:
    ellipsoids, counts = measure_ellipsoids(
        rows.positions,
        rows.labels,
        rows.groups,
        coverage=coverage,
        weights=rows.weights,
        most_rows=MOST_ROWS,
    )
    leaves = rows.groups[-1].stop
    ordered, starts = rows_by_label(rows.positions, rows.labels, leaves)
    # These move in steps, so that an edit leaves the bodies of the other clusters as they are.
    shaping = int(np.clip(_SHAPING_ROWS >> round(math.log2(leaves)), _FEWEST, _MOST))
    gap = np.inf if rows.to_scale else max(_GAP, round(max(len(ordered), 1) ** (-1 / 3), 2))

    @cache
    def blend(node: int) -> Blend | None:
        own = ordered[starts[rows.groups[node].start] : starts[rows.groups[node].stop]]
        own = np.random.default_rng(0).choice(own, min(len(own), MOST_ROWS), replace=False)
        weights = np.ones(len(own)) if rows.weights is None else rows.weights[own]
        most = min(shaping * len(rows.groups[node]), _MOST)
        found = _known_blend(rows.positions[own].astype(np.float64), weights, coverage, most, gap)
        return replace(found, parts=with_depth(found.parts)) if found and rows.flat else found

    ellipsoids = with_depth(ellipsoids) if rows.flat else ellipsoids
    least_radius = 0 if rows.to_scale else _LEAST_RADIUS
    return FittedShapes(ellipsoids, counts, blend=blend, least_radius=least_radius)


def _known_blend(
    positions: Floats, weights: Floats, coverage: float, most: int, gap: float
) -> Blend | None:
    """Like `fit_blend`, but it knows rows that it has fitted before, under whatever number."""
    key = blake2b(positions.tobytes() + weights.tobytes()).digest(), coverage, most, gap
    return _remembered(_Fitting(key, [positions, weights, coverage, most, gap]))


@dataclass(frozen=True)
class _Fitting:
    key: tuple[bytes, float, int, float]
    arguments: list[Any] = dataclasses.field(compare=False)


@lru_cache(2 * MAX_CLUSTERS)
def _remembered(fitting: _Fitting) -> Blend | None:
    arguments = [*fitting.arguments]
    fitting.arguments.clear()  # The cache keeps its keys, and must not keep the rows.
    return fit_blend(*arguments)


SHAPE = BodyShape(measure, "a sum of ellipsoids")
