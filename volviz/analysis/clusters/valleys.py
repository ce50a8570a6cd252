"""Whether valleys of density part a table's clusters."""

import numpy as np

from volviz.analysis.clusters.model import LEFT_OUT, Clusters
from volviz.base.arrays import Floats
from volviz.methods.connected.separation import DISTINCT, separations
from volviz.methods.neighbors.graph import NeighborGraph
from volviz.table.features.matrix import FeatureMatrix

_MOST_PARENTS = 32


def leaf_separations(
    features: FeatureMatrix, graph: NeighborGraph, clusters: Clusters, only: int | None
) -> Floats:
    """Return the separation of each leaf. With `only`, the others are not measured."""
    labels = clusters.labels[features.rows[graph.index]]
    return separations(graph, labels, clusters.tree.n_leaves, only)


def parents_are_distinct(features: FeatureMatrix, graph: NeighborGraph, clusters: Clusters) -> bool:
    """Whether a valley lies between parents, as it does where every real group has been cut up."""
    tree, labels = clusters.tree, clusters.labels[features.rows[graph.index]]
    for rank in range(int(tree.ranks[tree.root]) - 1, 0, -1):
        spans = [len(tree.leaves_under(node)) for node in tree.level(rank)]
        if len(spans) > _MOST_PARENTS:
            break
        parents = np.append(np.repeat(np.arange(len(spans)), spans), LEFT_OUT).astype(np.int32)
        if separations(graph, parents[labels], len(spans)).max() >= DISTINCT:
            return True
    return False
