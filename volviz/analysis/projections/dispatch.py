"""Choosing the projection. `Placement.projection` lists them, and each is a module here."""

from importlib import import_module

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout, flattened
from volviz.analysis.projections.columns import on_axes


def chosen_layout(fitted: Fitted) -> Layout:
    layout = _projected(fitted)
    return (
        fitted.cached(flattened, layout)
        if fitted.scene.placement.flat and not layout.flat
        else layout
    )


def _projected(fitted: Fitted) -> Layout:
    scene, features = fitted.scene, fitted.features
    names, projection = scene.placement.axes, scene.placement.projection
    if not names and projection == "auto" and len(features.columns) <= 3:
        names = tuple(column.name for column in features.columns)
    if names:
        unscaled = scene.features.scaling == "none"
        return fitted.cached(on_axes, fitted.table, features, names, unscaled)
    module = "pca" if projection == "auto" else projection
    return import_module(f"{__package__}.{module}").layout(fitted)
