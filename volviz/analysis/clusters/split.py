"""Heckel and Hamann's method: split top-down, and take the leaves as the clusters."""

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.model import ClusterFit
from volviz.base.arrays import Floats
from volviz.methods.clustering.growth import grow_hierarchy
from volviz.scene.sections import Clustering
from volviz.table.model import Note


def fit(values: NDArray[np.floating], settings: Clustering, weights: Floats | None) -> ClusterFit:
    grown = grow_hierarchy(
        values,
        settings.clusters,
        reassign=settings.reassign,
        refine=settings.refine,
        max_error=settings.max_error,
        pca_threshold=settings.pca_threshold,
        sample_weight=weights,
        seed=settings.seed,
    )
    return ClusterFit(grown.tree, grown.labels, grown.regions, tuple(map(Note, grown.notes)))
