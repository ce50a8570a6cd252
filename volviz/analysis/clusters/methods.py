"""The table of clustering methods, and clustering a table with one of them."""

from collections.abc import Callable
from typing import NamedTuple

from volviz.analysis.clusters import connected, split
from volviz.analysis.clusters.model import ClusterFit, Clusters, spread_labels
from volviz.analysis.clusters.rows import FeatureRows
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table


class Method(NamedTuple):
    fit: Callable[[FeatureRows, Clustering], ClusterFit]
    takes_prototypes: bool = False
    """Whether each progressive step clusters its weighted prototypes. Else rows are, once."""


METHODS = {"connected": Method(connected.fit), "split": Method(split.fit, takes_prototypes=True)}


def method_of(settings: Clustering) -> Method:
    return METHODS[settings.chosen_method]


def find_clusters(
    table: Table, features: FeatureMatrix, rows: FeatureRows, settings: Clustering
) -> Clusters:
    fit = method_of(settings).fit(rows, settings)
    labels = spread_labels(table, features, fit.labels)
    return Clusters(
        fit.tree, labels, fit.notes, assigner=fit.assigner, valley_depth=fit.valley_depth
    )
