"""Clustering a table. `Clustering.method` lists the methods, and each is a module here."""

from importlib import import_module

from volviz.analysis.clusters.model import Clusters, Method, spread_labels
from volviz.analysis.clusters.rows import FeatureRows
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table


def method_of(settings: Clustering) -> Method:
    return import_module(f"{__package__}.{settings.chosen_method}").METHOD


def find_clusters(
    table: Table, features: FeatureMatrix, rows: FeatureRows, settings: Clustering
) -> Clusters:
    fit = method_of(settings).fit(rows, settings)
    labels = spread_labels(table, features, fit.labels)
    return Clusters(
        fit.tree, labels, fit.notes, assigner=fit.assigner, valley_depth=fit.valley_depth
    )
