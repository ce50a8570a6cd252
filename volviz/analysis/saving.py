"""Putting what was fitted into the scene, so that it opens the same anywhere."""

from pathlib import Path

import numpy as np

from volviz.analysis.clusters.saved import pack_clusters, saved_clusters
from volviz.analysis.colors import FEW, css
from volviz.analysis.projections.dispatch import unflattened_layout
from volviz.analysis.projections.saved import pack_layout, saved_layout
from volviz.analysis.results import Analysis
from volviz.base.files import check_destination
from volviz.scene.files import save_scene, with_fitted_table
from volviz.scene.fit import Fit, SavedLayout
from volviz.scene.model import Scene
from volviz.scene.rules import Rows
from volviz.table.features.saved import pack_features, saved_features


def save_analysis(analysis: Analysis, path: Path) -> None:
    """Save the scene with its fit. A table that has no file goes beside it, as Parquet."""
    check_destination(path, analysis.scene.data)
    scene = scene_with_fit(analysis)
    if scene.data is None and not scene.reading.database:
        data = path.with_suffix(".table.parquet")
        analysis.dataset.write_input(data)
        scene = scene.on_table(data)
    save_scene(scene, path)


def scene_with_fit(analysis: Analysis, *, with_layout: bool = True) -> Scene:
    """Return the scene with its scaling, clusters and layout, and those of the scenes around it."""
    scene = analysis.scene
    if scene.fit and scene.fit.table and analysis.is_own_table:  # It may be saved to another file.
        scene = with_fitted_table(scene, scene.fit.table, None)
    fit = scene.current_fit or _packed_fit(analysis)
    if with_layout and scene.saved_layout is None:
        layout = unflattened_layout(analysis)
        # A lasso that moved rows still needs the layout that it was drawn on.
        layouts = fit.layouts if scene.edits else ()
        if packed := analysis.cached(pack_layout, analysis.table, analysis.features, layout):
            analysis.cache.put(layout, saved_layout, analysis.table, analysis.features, packed)
            angles = analysis.first_view(layout).angles
            layouts += (SavedLayout(settings=scene.layout_settings, packed=packed, angles=angles),)
        fit = fit.model_copy(update={"layouts": layouts})
    if with_layout and (count := analysis.edited.tree.n_leaves) > FEW:
        fit = fit.model_copy(update={"colors": tuple(map(css, analysis.colors[:count]))})
    if scene.edits and not scene.current_edits and scene.selection:  # It may speak of those edits.
        rows = np.flatnonzero(analysis.matching(scene.selection))
        scene = scene.selecting(Rows(rows=tuple(rows.tolist())))
    if scene.edits and not scene.current_edits:
        scene = scene.with_settings(compare_with=None)
    parent = scene.outer and scene_with_fit(analysis.of(scene.outer))
    kept = {"fit": fit, "edits": scene.current_edits, "parent": parent}
    return scene.model_copy(update={**kept, "predecessor": None, "checksum": analysis.checksum})


def _packed_fit(analysis: Analysis) -> Fit:
    """An edit goes on from this fit, and must not wait for it to be applied to the same rows."""
    cache, table, features = analysis.cache, analysis.table, analysis.features
    scaling = cache.call(pack_features, features)
    clusters = cache.call(pack_clusters, analysis.unedited, features)
    cache.put(features, saved_features, table, scaling, analysis.crop, True)
    if analysis.progress is None:  # Rows that went by their prototypes may change clusters.
        cache.put(analysis.unedited, saved_clusters, table, features, clusters, True)
    return Fit(settings=analysis.scene.fit_settings, scaling=scaling, clusters=clusters)
