"""Measuring the bodies. `Bodies.body` lists their shapes, and each is a module here."""

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from volviz.analysis.bodies.model import BodyShape, PlacedRows, Shapes
from volviz.analysis.cache import Cache
from volviz.analysis.clusters.model import LEFT_OUT, Clusters
from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout
from volviz.base.arrays import Floats, Mask
from volviz.scene.model import Scene

if TYPE_CHECKING:
    from volviz.methods.prototypes import Progress

# A row this far from the stage's middle would stretch its body into a needle.
_OUTLIER_DISTANCE = 3.0


def body_shape(scene: Scene) -> BodyShape:
    """Return the scene's body shape, with auto decided."""
    name = scene.bodies.body
    if name == "auto":
        name = "ellipsoid" if scene.clustering.chosen_method == "split" else "fitted"
    return import_module(f"{__package__}.{name}").SHAPE


def measure_shapes(fitted: Fitted, layout: Layout, kept: Mask | None) -> Shapes:
    """Return the body of every node, on the `kept` rows."""
    shape, coverage = body_shape(fitted.scene), fitted.scene.bodies.coverage
    clusters, progress, cache = fitted.clusters, fitted.progress, fitted.cache
    if progress is not None:
        return cache.call(_on_prototypes, cache, shape, clusters, layout, progress, kept, coverage)
    if shape.measure_every_row and fitted.sampled and not clusters.is_estimated and kept is None:
        arguments = fitted.dataset, fitted.features, clusters, layout, coverage
        if shapes := cache.call(shape.measure_every_row, *arguments):
            return shapes
    return cache.call(_on_rows, cache, shape, clusters, layout, kept, coverage)


def _on_rows(
    cache: Cache,
    shape: BodyShape,
    clusters: Clusters,
    layout: Layout,
    kept: Mask | None,
    coverage: float,
    weights: Floats | None = None,
) -> Shapes:
    tree = clusters.tree
    labels = clusters.labels if kept is None else np.where(kept, clusters.labels, LEFT_OUT)
    outside = np.flatnonzero(layout.placed & ~layout.framed)
    outliers = outside[np.abs(layout.positions[outside]).max(axis=1, initial=0) > _OUTLIER_DISTANCE]
    if len(outliers):
        labels = labels.copy()
        labels[outliers] = LEFT_OUT
    groups = [tree.leaves_under(node) for node in range(tree.root + 1)]
    rows = PlacedRows(layout.positions, labels, groups, weights, layout.flat, layout.boxed, cache)
    return shape.measure(rows, coverage)


def _on_prototypes(
    cache: Cache,
    shape: BodyShape,
    clusters: Clusters,
    layout: Layout,
    progress: "Progress",
    kept: Mask | None,
    coverage: float,
) -> Shapes:
    """Spread each prototype over its members. As points, they would make every body too small."""
    from volviz.analysis.progressive import Members  # It needs SciPy, which is slow to import.

    members = Members.of(progress.prototypes)
    return _on_rows(
        cache,
        shape,
        replace(clusters, labels=clusters.labels[members.rows]),
        replace(layout, positions=layout.positions[members.rows]),
        None if kept is None else kept[members.rows],
        coverage,
        members.weights * clusters.tree.counts[-1],
    )
