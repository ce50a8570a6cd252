"""Axes by multidimensional scaling, which keeps the distances between rows as well as it can."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from volviz.analysis.clusters.model import Clusters
from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Coordinate, Layout, lay_out
from volviz.analysis.progressive import Run, prototype_leaves
from volviz.base.arrays import Floats
from volviz.methods.nearest import nearest
from volviz.methods.projections.mds import extended, first_layout, rotation_onto, smacof, stress
from volviz.methods.prototypes import Progress
from volviz.scene.live import StepSettings
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Note, Table

_MOST_EXACT_ROWS = 600
_LANDMARK_PLAN = (StepSettings(batch_rows=4_000, prototypes=300, mds_iterations=1),) * 4
_ITERATIONS = 200


def layout(fitted: Fitted) -> Layout:
    table, features, progress = fitted.table, fitted.features, fitted.progress
    if progress is None:
        return fitted.cached(_on_rows, table, features, fitted.scene.clustering.seed)
    return fitted.cached(_on_prototypes, table, features, progress, fitted.clusters)


def _on_rows(table: Table, features: FeatureMatrix, seed: int) -> Layout:
    """Lay out every row of a small table. Of a larger one, the rows follow a few landmarks."""
    values = features.values
    if len(values) <= _MOST_EXACT_ROWS:
        points = values.astype(np.float64)
    else:
        points = Run(features, seed).after(_LANDMARK_PLAN).prototypes.centers
    distances = cdist(points, points)
    places = smacof(distances, first_layout(points, _dimensions(features)), _ITERATIONS)
    if len(values) <= _MOST_EXACT_ROWS:
        return _laid_out(table, features, places.T, stress(distances, places), None)
    projection = rotation_onto(points, places)
    rows = extended(values, nearest(values, points)[0], projection, places - points @ projection)
    note = f"MDS laid out {len(points):,} prototypes, and each row follows the nearest."
    return _laid_out(table, features, rows, stress(distances, places), note)


def _on_prototypes(
    table: Table, features: FeatureMatrix, progress: Progress, clusters: Clusters
) -> Layout:
    """Use the step's own layout. Rows follow their cluster, which is known without a search."""
    prototypes = progress.prototypes
    places = prototypes.space if _dimensions(features) == 3 else prototypes.plane
    projection = rotation_onto(prototypes.centers, places)
    shifts = np.zeros((clusters.tree.n_leaves + 1, places.shape[1]))  # The last is for no leaf.
    leaves, errors = (
        prototype_leaves(clusters, prototypes),
        places - prototypes.centers @ projection,
    )
    for leaf in np.unique(leaves):
        shifts[leaf] = np.average(errors[leaves == leaf], 0, prototypes.weights[leaves == leaf])
    rows = extended(features.values, clusters.labels[features.rows], projection, shifts)
    error = stress(cdist(prototypes.centers, prototypes.centers), places)
    note = f"MDS laid out {len(prototypes):,} prototypes, and the rows follow their clusters."
    return _laid_out(table, features, rows, error, note)


def _dimensions(features: FeatureMatrix) -> int:
    return 3 if features.values.shape[1] > 2 and len(features.rows) > 3 else 2


def _laid_out(
    table: Table,
    features: FeatureMatrix,
    places: NDArray[np.float32] | Floats,
    error: float,
    note: str | None,
) -> Layout:
    coordinates = []
    for index, placed in enumerate(places):
        values = np.full(len(table), np.nan, np.float32)
        values[features.rows] = placed
        detail = "" if index else f"stress {error:.0%}"
        coordinates.append(Coordinate(f"MDS {index + 1}", values, detail))
    notes = [Note(note)] if note else []
    return lay_out(coordinates, features.rows, scale="similar", notes=notes)
