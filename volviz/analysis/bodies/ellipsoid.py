"""The body of Heckel and Hamann: one covariance ellipsoid for each node."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies.model import OVERHANG, BodyShape, PlacedRows, Shapes
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.datasets.dataset import Dataset
from volviz.analysis.layout import Layout
from volviz.analysis.projections.placing import LinearMap, linear_map
from volviz.base.arrays import Floats, Indices, Labels
from volviz.fields.ellipsoids import Ellipsoids, measure_ellipsoids, principal_scales
from volviz.methods.coverage import count_by_radius, covering_radii
from volviz.table.features.matrix import FeatureMatrix


def measure(rows: PlacedRows, coverage: float) -> Shapes:
    ellipsoids, counts = measure_ellipsoids(
        rows.positions, rows.labels, rows.groups, coverage=coverage, weights=rows.weights
    )
    return Shapes(with_depth(ellipsoids) if rows.flat else ellipsoids, counts)


def measure_every_row(
    dataset: Dataset, features: FeatureMatrix, clusters: Clusters, layout: Layout, coverage: float
) -> Shapes | None:
    """Return bodies that hold `coverage` of all their rows, if the axes are linear in the features.

    Then the moments of the tree give each body's centre and shape, and one pass gives its size.
    """
    tree, place = clusters.tree, linear_map(features, layout)
    if place is None or tree.covariances is None:
        return None
    centers = tree.centers @ place.matrix + place.offset
    covariances = place.matrix.T @ tree.covariances @ place.matrix
    axes, scales = map(np.array, zip(*map(principal_scales, covariances), strict=True))
    whitening = axes * np.divide(1, scales, out=np.zeros_like(scales), where=scales > 0)[:, :, None]
    count = partial(_count_by_radius, place, tree.parents, centers, whitening)
    parts = dataset.summarize_members(features, clusters, count, "Measuring the bodies")
    counts = np.asarray(sum(part.astype(np.int64) for part in parts))
    ellipsoids = Ellipsoids(centers, axes, scales * covering_radii(counts, coverage)[:, None])
    ellipsoids = with_depth(ellipsoids) if layout.flat else ellipsoids
    return Shapes(ellipsoids, tree.counts, of_every_row=True)


def with_depth(discs: Ellipsoids) -> Ellipsoids:
    """Seen from the front, a body with some depth has the outline that a disc lacks."""
    depthwise = np.abs(discs.axes[:, :, 2]) > 0.99
    # A deeper body would be cut open by the bounds of the field.
    depth = np.minimum(0.6 * discs.radii[:, 1:2], 0.8 * OVERHANG)
    return replace(discs, radii=np.where(depthwise, depth, discs.radii))


def _count_by_radius(
    place: LinearMap,
    parents: Indices,
    centers: Floats,
    whitening: Floats,
    values: NDArray[np.float32],
    leaves: Labels,
) -> NDArray[np.int32]:
    return count_by_radius(place(values), leaves, parents, centers, whitening)


SHAPE = BodyShape(measure, "an ellipsoid", measure_every_row)
