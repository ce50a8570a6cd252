"""Heckel and Hamann's method: split top-down, and take the leaves as the clusters."""

from volviz.analysis.clusters.model import ClusterFit, Method
from volviz.analysis.clusters.rows import FeatureRows
from volviz.methods.clustering.growth import grow_hierarchy
from volviz.methods.connected.regions import ClusterRegions
from volviz.scene.sections import Clustering
from volviz.table.model import Note


def fit(rows: FeatureRows, settings: Clustering) -> ClusterFit:
    grown = grow_hierarchy(
        rows.values,
        settings.clusters,
        reassign=settings.reassign,
        refine=settings.refine,
        max_error=settings.max_error,
        pca_threshold=settings.pca_threshold,
        sample_weight=rows.weights,
        seed=settings.seed,
    )
    regions = ClusterRegions.of_leaves(grown.regions)
    return ClusterFit(grown.tree, grown.labels, regions, tuple(map(Note, grown.notes)))


METHOD = Method(
    fit,
    "Rows were divided top-down into {found}, along principal axes (after Heckel and Hamann 1998).",
    takes_prototypes=True,
)
