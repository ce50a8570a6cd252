"""RadViz: each column is an anchor on a circle or a sphere, and pulls the rows towards it."""

import numpy as np

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Guides, Layout
from volviz.analysis.projections.radial import arc, blank_axes, bulk_values, round_layout
from volviz.base.errors import VolvizError
from volviz.methods.projections.radial import radviz, radviz_anchors
from volviz.scene.scatter import Radial
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

_MOST_ANCHORS = 40


def layout(fitted: Fitted) -> Layout:
    return fitted.cached(_on_anchors, fitted.table, fitted.features, fitted.scene.radial)


def _on_anchors(table: Table, features: FeatureMatrix, settings: Radial) -> Layout:
    columns = tuple(map(table.column, settings.radial_columns)) or features.columns[:_MOST_ANCHORS]
    if not 2 <= len(columns) <= _MOST_ANCHORS:
        raise VolvizError(
            f"RadViz takes 2 to {_MOST_ANCHORS} columns, not {len(columns)}. "
            "Name them with --radial-columns."
        )
    dimensions = 3 if settings.radviz_sphere else 2
    to_space = np.eye(3)[:dimensions]
    values, notes = bulk_values(columns, features)
    anchors = radviz_anchors(len(columns), dimensions) @ to_space
    rims = [np.roll(arc(1), turn, axis=2) for turn in range(3 if settings.radviz_sphere else 1)]
    spokes = np.stack([0 * anchors, 1.03 * anchors], axis=1)
    labels = tuple(zip((column.name for column in columns), 1.04 * anchors, strict=True))
    guides = Guides(np.concatenate([*rims, spokes]), labels)

    details = []
    if not settings.radial_columns and len(columns) < len(features.columns):
        details.append(f"the first {len(columns)} of {len(features.columns):,} columns")
    if np.isnan(values).any():
        details.append("a missing value does not pull")
    axes = blank_axes(dimensions, "RadViz", "; ".join(details))
    return round_layout(table, features, radviz(values, dimensions) @ to_space, guides, axes, notes)
