"""The clusters as a category, which can be named wherever a column can."""

import numpy as np
import polars as pl

from volviz.analysis.clusters.model import Clusters
from volviz.analysis.fitted import Fitted
from volviz.scene.rules import CLUSTER_COLUMNS, names_clusters
from volviz.table.columns import Column
from volviz.table.model import Table


class ClusterColumn(Column):
    """Its values are the leaves. A level starts with its cluster's number, as in "2 B cells"."""

    def __init__(self, name: str, clusters: Clusters, names: tuple[tuple[str, str], ...]) -> None:
        given = dict(names)
        titles = [clusters.name(leaf, given, bare=True) for leaf in range(clusters.tree.n_leaves)]
        levels = [
            key if title == key else f"{key} {title}"
            for key, title in zip(clusters.keys, titles, strict=False)
        ]
        cells = pl.Series(name, [None, *levels], pl.Enum(levels))
        super().__init__(cells.gather(clusters.labels + 1), "category")
        self.levels = tuple(levels)
        self.values = np.where(clusters.labels < 0, np.nan, clusters.labels)

    def leaves_of(self, levels: tuple[str, ...]) -> tuple[int, ...]:
        """Return the leaves that some levels stand for. Only their numbers count, not the names."""
        keys = {level.partition(" ")[0] for level in levels}
        return tuple(leaf for leaf in range(len(self.levels)) if str(leaf + 1) in keys)


def cluster_column_name(table: Table) -> str:
    """Return "Cluster", unless the table has a column of that name."""
    return next((name for name in CLUSTER_COLUMNS if table.find(name) is None), CLUSTER_COLUMNS[-1])


def means_clusters(table: Table, name: str) -> bool:
    return names_clusters(name) and table.find(name) is None


def column_named(fitted: Fitted, name: str) -> Column:
    """Return a column of the table or, for the name "Cluster", the clusters as a category."""
    if not means_clusters(fitted.table, name):
        return fitted.table.column(name)
    names = tuple(fitted.scene.bodies.names.items())
    return fitted.cached(ClusterColumn, name.strip().capitalize(), fitted.edited, names)


def table_with(fitted: Fitted, names: tuple[str, ...]) -> Table:
    """Return the table and, if one of `names` means them, the clusters as one more column."""
    name = next((name for name in names if means_clusters(fitted.table, name)), None)
    if name is None:
        return fitted.table
    return fitted.cached(_extended, fitted.table, column_named(fitted, name))


def _extended(table: Table, column: Column) -> Table:
    return Table(table.name, (*table.columns, column), table.notes)
