"""Axes by principal component analysis."""

import numpy as np

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import DETAIL_SEPARATOR, Coordinate, Layout, lay_out
from volviz.base.arrays import Floats
from volviz.methods.projections.pca import principal_components
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

_NEGLIGIBLE_SHARE = 1e-10


def layout(fitted: Fitted) -> Layout:
    return fitted.cached(_on_components, fitted.table, fitted.features)


def component_coordinates(table: Table, features: FeatureMatrix, count: int) -> list[Coordinate]:
    """Return the first `count` principal components, leaving out those with no variance."""
    center, directions, shares = principal_components(features.values, count)
    values, uncapped = features.values, features.scaler.uncapped()
    if uncapped is not features.scaler:  # An outlier is capped for clustering, but not for drawing.
        values, _ = uncapped.transform(table, features.rows)
    scores = directions.astype(np.float32) @ values.T
    coordinates, scaler = [], features.scaler
    is_vector = len(features.column_names) == 1 < len(scaler.names) and bool(scaler.vector_lengths)
    for index, direction in enumerate(directions):
        if index and shares[index] < _NEGLIGIBLE_SHARE:
            break
        places = np.full(len(table), np.nan, np.float32)
        places[features.rows] = scores[index] - direction @ center
        detail = "" if is_vector else _main_columns(scaler.loadings(direction), scaler.names)
        name = f"PC{index + 1}"
        title = f"{name} ({shares[index]:.0%})"
        coordinates.append(Coordinate(title, places, detail, name=name, component=index))
    return coordinates


def _main_columns(direction: Floats, names: tuple[str, ...]) -> str:
    """Return the column that weighs most, and the one that it is most opposed to or most like."""
    first, *others = np.argsort(-np.abs(direction), kind="stable")
    sizes = direction * np.sign(direction[first])
    strong = [i for i in others if abs(sizes[i]) >= 0.4 * sizes[first]]
    opposed = [i for i in strong if sizes[i] <= -0.6 * sizes[first]]
    main = [first, *(opposed or strong)[:1]]
    return DETAIL_SEPARATOR.join(f"{'+' if direction[i] > 0 else '−'}{names[i]}" for i in main)


def _on_components(table: Table, features: FeatureMatrix) -> Layout:
    return lay_out(component_coordinates(table, features, 3), features.rows, scale="similar")
