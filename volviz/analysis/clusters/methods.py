"""The table of clustering methods, and clustering a table with one of them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters import split
from volviz.analysis.clusters.from_column import clusters_from_column
from volviz.analysis.clusters.model import ClusterFit, Clusters, spread_labels
from volviz.base.arrays import Floats
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

Method = Callable[[NDArray[np.floating], Clustering, Floats | None], ClusterFit]
"""Clusters an (n, d) array. The rows have weights when they are prototypes."""

METHODS: dict[str, Method] = {"split": split.fit}


def fit_clusters(
    values: NDArray[np.floating], settings: Clustering, weights: Floats | None = None
) -> ClusterFit:
    """Cluster rows or prototypes. This is the one place where a method is chosen."""
    return METHODS["split"](values, settings, weights)


def find_clusters(table: Table, features: FeatureMatrix, settings: Clustering) -> Clusters:
    """Return the clusters of a table: those of a column of labels, or else fitted ones."""
    if settings.labels is not None:
        return clusters_from_column(table.column(settings.labels), features)
    fit = fit_clusters(features.values, settings)
    labels = spread_labels(table, features, fit.labels)
    return Clusters(fit.tree, labels, fit.notes, assigner=fit.assigner)
