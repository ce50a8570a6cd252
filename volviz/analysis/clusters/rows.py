"""The rows that a clustering method is given, with what is costly to find out about them."""

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.cache import lazy
from volviz.base.arrays import Floats
from volviz.methods.connected.groups import Groups, find_groups, find_parts
from volviz.methods.neighbors.graph import SAMPLE_SIZE, NeighborGraph, neighbor_graph

_SKETCH_ROWS = 3_000
_ROWS_PER_WANTED = 150


class FeatureRows:
    """An (n, d) array of features. The rows have `weights` when they are prototypes.

    `wanted` is the count of clusters, if no other will ever be asked of these rows. A few
    clusters need only a small graph.
    """

    def __init__(
        self,
        values: NDArray[np.floating],
        seed: int,
        weights: Floats | None = None,
        wanted: int | None = None,
    ) -> None:
        self.values, self.seed, self.weights, self._wanted = values, seed, weights, wanted

    @lazy
    def graph(self) -> NeighborGraph:
        size = SAMPLE_SIZE if self._wanted is None else _ROWS_PER_WANTED * max(self._wanted, 10)
        return neighbor_graph(self.values, self.seed, min(size, SAMPLE_SIZE))

    @lazy
    def sketch(self) -> NeighborGraph:
        """A graph of fewer rows, which is enough to judge clusters that were found without one."""
        if len(self.values) <= _SKETCH_ROWS:
            return self.graph
        return neighbor_graph(self.values, self.seed, _SKETCH_ROWS)

    @lazy
    def groups(self) -> Groups:
        if self._wanted is not None:
            return find_parts(self.graph, self._wanted)
        return find_groups(self.values, self.graph, self.seed)
