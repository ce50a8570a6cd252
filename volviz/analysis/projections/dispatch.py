"""Choosing the projection. `Placement.projection` lists them, and each is a module here."""

from importlib import import_module

from volviz.analysis.cluster_column import table_with
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.clusters.rows import FeatureRows
from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout, flattened
from volviz.analysis.projections.columns import on_axes
from volviz.analysis.projections.neighbors import components_pile_up, fitted_map
from volviz.analysis.projections.saved import saved_layout
from volviz.base.kernels import beside
from volviz.methods.connected.separation import DISTINCT
from volviz.methods.nearest import serial_blas
from volviz.table.features.matrix import FeatureMatrix

_MANY_ROWS = 3_000


def chosen_layout(fitted: Fitted) -> Layout:
    layout = unflattened_layout(fitted)
    is_too_deep = fitted.scene.placement.flat and not layout.flat
    return fitted.cached(flattened, layout) if is_too_deep else layout


def unflattened_layout(fitted: Fitted) -> Layout:
    scene, features = fitted.scene, fitted.features
    if (packed := scene.saved_layout) is not None:
        return fitted.cached(saved_layout, fitted.table, features, packed)
    names, projection = scene.placement.axes, scene.placement.projection
    if not names and projection == "auto" and len(features.columns) <= 3:
        names = tuple(column.name for column in features.columns)
    if names:
        unscaled = scene.features.scaling == "none"
        return fitted.cached(on_axes, table_with(fitted, names), features, names, unscaled)
    if projection == "auto":
        is_piled = scene.clustering.chosen_method != "split" and fitted.cached(
            _is_piled, features, fitted.feature_rows, fitted.unedited
        )
        projection = "neighbors" if is_piled else "pca"
    return import_module(f"{__package__}.{projection}").layout(fitted)


def clusters_beside_map(fitted: Fitted) -> Clusters:
    """Return the clusters. Finding them leaves a core idle, which lays out the neighbours."""
    scene = fitted.scene
    may_be_mapped = scene.placement.projection in ("auto", "neighbors") and not scene.placement.axes
    is_found = scene.clustering.chosen_method == "connected" and scene.clustering.labels is None
    if scene.fit or not (may_be_mapped and is_found) or len(fitted.features.rows) < _MANY_ROWS:
        return fitted.clusters
    fitted.feature_rows.graph.links  # noqa: B018 (both need them)
    with serial_blas(), beside(fitted_map, fitted):
        fitted.unedited  # noqa: B018
    return fitted.clusters


def _is_piled(features: FeatureMatrix, rows: FeatureRows, clusters: Clusters) -> bool:
    """Whether components would hide real groups. A neighbour layout makes clumps even of noise."""
    labels = clusters.labels[features.rows[rows.graph.index]]
    if clusters.column is None:
        if rows.groups.depth < DISTINCT:
            return False
        if rows.groups.labels is not None:  # These stay the same whatever count is asked for.
            labels = rows.groups.labels
    return components_pile_up(rows.graph, labels)
