"""A sample of a table's rows, with the neighbours and the leaf of each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices, Labels
from volviz.base.kernels import beside
from volviz.base.progress import report
from volviz.methods.clustering.moments import check_finite
from volviz.methods.clustering.partition import Partition
from volviz.methods.clustering.sampling import draw
from volviz.methods.clustering.splitting import Splitter
from volviz.methods.nearest import serial_blas
from volviz.methods.neighbors.reduction import Reduction, fit_reduction
from volviz.methods.neighbors.search import neighbors_within
from volviz.methods.neighbors.ties import with_ties_spread

SAMPLE_SIZE = 12_000

_FEWEST_LINKS, _MOST_LINKS = 5, 15
_NEIGHBORS = 40
_LEAVES_PER_ROOT = 5
_ROWS_PER_LEAF = 4
_SETTLING_PASSES = 4
_BISECTIONS = 14


@dataclass(frozen=True, eq=False)
class NeighborGraph:
    """The m sampled rows of a table, in at most 50 dimensions.

    Attributes
    ----------
    index : (m,) array, where the rows are in the table
    reduction : takes any row of the table to these dimensions
    rows : (m, d) array
    neighbors, distances : (m, k) arrays of each row's nearest other rows, the nearest first
    leaves : (m,) array, each row's leaf in a fine hierarchy
    centers : (leaves, d) array
    """

    index: Indices
    reduction: Reduction
    rows: Floats
    neighbors: NDArray[np.int32]
    distances: Floats
    leaves: Labels
    centers: Floats

    @property
    def degree(self) -> int:
        """How many of its neighbours a row is linked to. Among few rows, more would span gaps."""
        return int(np.clip(np.sqrt(len(self.rows)) / 3, _FEWEST_LINKS, _MOST_LINKS))

    @cached_property
    def links(self) -> tuple[Indices, Indices, Floats]:
        """The two ends and the strength, up to 1, of each link. Each pair of rows comes once.

        The strengths are those of UMAP (McInnes, Healy and Melville 2018).
        """
        ends = self.neighbors[:, : self.degree]
        strengths = _memberships(self.distances[:, : self.degree]).ravel()
        first, second = np.repeat(np.arange(len(ends)), ends.shape[1]), ends.ravel()
        keys = np.minimum(first, second) * len(ends) + np.maximum(first, second)
        pairs, pair = np.unique(keys, return_inverse=True)
        absent = np.ones(len(pairs))
        np.multiply.at(absent, pair, 1 - strengths)
        return *np.divmod(pairs, len(ends)), 1 - absent

    @property
    def radii(self) -> Floats:
        """Each row's distance to the farthest row that it links to."""
        return self.distances[:, : self.degree][:, -1]

    @cached_property
    def dimension(self) -> float:
        """How many dimensions the rows around a typical row fill."""
        return 1 / max(float(np.median(self.inverse_dimensions)), 1 / self.rows.shape[1])

    @cached_property
    def inverse_dimensions(self) -> Floats:
        return inverse_dimensions(self.distances)


def inverse_dimensions(distances: Floats) -> Floats:
    """Estimate 1 / d for each point, whose neighbours at sorted `distances` fill d dimensions.

    In d dimensions, four times as many neighbours lie within 4^(1/d) times the distance.
    """
    far = distances.shape[1]
    near = max(far // 4, 1)
    with np.errstate(all="ignore"):
        growth = np.log(distances[:, -1] / distances[:, near - 1]) / np.log(far / near)
    return np.clip(np.nan_to_num(growth), 0, 1)


def neighbor_graph(X: NDArray, seed: int = 0, sample_size: int = SAMPLE_SIZE) -> NeighborGraph:
    """Return the graph of the (n, d) rows `X`, or of a sample of them."""
    index = draw(len(X), None, sample_size, np.random.default_rng(seed)).index
    index = np.resize(index, max(len(index), 2))  # A lone row is its own neighbour.
    sample = X[index]
    check_finite(sample)
    with serial_blas():
        reduction = fit_reduction(sample)
        rows = reduction.apply(sample)
        # In an order of their own, the rows give the same graph however the table is sorted.
        order = np.lexsort(rows.T[::-1])
        rows = with_ties_spread(rows[order])
        count = max(min(round(_LEAVES_PER_ROOT * len(rows) ** 0.5), len(rows) // _ROWS_PER_LEAF), 1)
        with beside(quick_leaves, rows, count, _SETTLING_PASSES) as growing:  # It needs one core.
            neighbors, distances = neighbors_within(rows, min(_NEIGHBORS, len(rows) - 1))
        leaves, centers = growing.result()
    return NeighborGraph(index[order], reduction, rows, neighbors, distances, leaves, centers)


def quick_leaves(rows: Floats, count: int, passes: int) -> tuple[Labels, Floats]:
    """Return each row's leaf and the centres, from splitting and settling with no repair."""
    partition = Partition(rows, np.ones(len(rows)), count)
    Splitter().grow(partition, count)
    partition.relax(passes)
    leaves = np.searchsorted(partition.leaves, partition.labels).astype(np.int32)
    return leaves, partition.centers[partition.leaves]


def _memberships(distances: Floats) -> Floats:
    """Let each row's links fade beyond its nearest, at the rate that makes them sum to log₂ k."""
    report("Linking neighbours")
    beyond = distances - distances[:, :1]
    beyond /= np.maximum(beyond[:, -1:], np.finfo(float).tiny)
    low, high = np.zeros((len(beyond), 1)), np.full((len(beyond), 1), 4.0)
    for _ in range(_BISECTIONS):
        scale = (low + high) / 2
        strengths = np.exp(-beyond / scale)
        too_strong = strengths.sum(axis=1, keepdims=True) > np.log2(distances.shape[1] + 1)
        low, high = np.where(too_strong, low, scale), np.where(too_strong, scale, high)
    return strengths
