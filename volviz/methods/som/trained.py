"""A trained self-organizing map, and what can be read from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from volviz.base.errors import VolvizError
from volviz.methods.nearest import scan
from volviz.methods.som.lattice import Lattice, Metric
from volviz.methods.som.search import find_best, find_winners


@dataclass(frozen=True, eq=False)
class TrainedMap:
    """Neurons, and the rows that were placed on them.

    A per-neuron result is a (neurons,) array in the lattice's order. An `X` must hold the placed
    rows: use `place` to put other rows on the same neurons.
    """

    lattice: Lattice
    weights: NDArray[np.float64]
    """(neurons, d). Each column is a component plane."""
    metric: Metric
    winners: NDArray[np.int32]
    """(n,) The nearest neuron of each row."""
    distances: NDArray[np.float64]
    """(n,) From each row to its winner."""

    @property
    def quantization_error(self) -> float:
        """The mean distance from a row to its winner."""
        return float(self.distances.mean())

    def topographic_error(self, X: NDArray) -> float:
        """Return the share of rows whose two nearest neurons do not touch on the lattice."""
        if len(self.lattice) < 2:
            return 0.0
        first, second = find_best(X, self.weights, self.metric, 2)[0].T
        return float(np.mean(~self.lattice.touching(first, second)))

    def hits(self, selected: NDArray | None = None) -> NDArray[np.intp]:
        """Return how many rows each neuron won, among all or those of a mask or index."""
        winners = self.winners if selected is None else self.winners[selected]
        return np.bincount(winners, minlength=len(self.lattice))

    def neighbor_difference(self) -> NDArray[np.float64]:
        """Return each neuron's mean distance to the weights of its neighbours: the U-matrix."""
        first, second = self.lattice.edges.T
        order = {"cityblock": 1, "euclidean": 2, "chebyshev": np.inf}[self.metric]
        gaps = np.linalg.norm(self.weights[first] - self.weights[second], order, axis=1)
        return np.nan_to_num(self._means(self.lattice.edges.ravel(), gaps.repeat(2)))

    def mean_of(self, values: NDArray) -> NDArray[np.float64]:
        """Return each neuron's mean of one value per row, or NaN where it has no finite one."""
        known = np.isfinite(values)
        return self._means(self.winners[known], values[known])

    def dominant(self, labels: NDArray) -> NDArray[np.intp]:
        """Return each neuron's commonest label, or −1. A negative label means that there is none.

        A tie goes to the lowest label.
        """
        known, span = labels >= 0, int(labels.max(initial=0)) + 1
        pairs = self.winners[known].astype(np.int64) * span + labels[known]
        pairs, votes = np.unique(pairs, return_counts=True)
        neurons, candidates = np.divmod(pairs[np.argsort(-votes, kind="stable")], span)
        neurons, first = np.unique(neurons, return_index=True)
        dominant = np.full(len(self.lattice), -1)
        dominant[neurons] = candidates[first]
        return dominant

    def most_similar(self, neuron: int, count: int = 5) -> NDArray[np.intp]:
        """Return the `count` other neurons whose weights are nearest to `neuron`'s, best first."""
        if not 0 <= neuron < len(self.lattice):
            raise VolvizError(f"The neurons are 0 to {len(self.lattice) - 1}, not {neuron}.")
        gaps = cdist(self.weights[[neuron]], self.weights, self.metric)[0]
        order = np.argsort(gaps, kind="stable")
        return order[order != neuron][:count]

    def row_positions(self, X: NDArray) -> NDArray[np.float64]:
        """Return the (n, 2) place of each row on the map, within half a unit of its winner.

        A row leans towards the neighbours that it resembles, so a neuron's rows have an extent.
        """
        slopes = self._slopes()
        positions = self.lattice.positions[self.winners]

        def lean(rows: NDArray, span: slice) -> None:
            winners = self.winners[span]
            offsets = np.einsum("nkd,nd->nk", slopes[winners], rows - self.weights[winners])
            length = np.maximum(2 * np.linalg.norm(offsets, axis=1, keepdims=True), 1e-12)
            positions[span] += offsets * np.tanh(length) / length

        for _ in scan(lean, X, 4 * X.shape[1], "Placing rows on the map"):
            pass
        return positions

    def _slopes(self) -> NDArray[np.float64]:
        """Return (neurons, 2, d) least-squares maps from a change of row to a move on the map."""
        edges = self.lattice.edges
        steps = np.diff(self.lattice.positions[edges], axis=1)[:, 0]
        gaps = np.diff(self.weights[edges], axis=1)[:, 0]
        squares = np.square(gaps).sum(axis=1, keepdims=True)
        gaps /= np.where(squares > 0, squares, 1)
        normal = np.zeros((len(self.lattice), 2, 2))
        moment = np.zeros((len(self.lattice), 2, self.weights.shape[1]))
        for end in edges.T:
            np.add.at(normal, end, steps[:, :, None] * steps[:, None])
            np.add.at(moment, end, steps[:, :, None] * gaps[:, None])
        return np.linalg.pinv(normal) @ moment

    def _means(self, neurons: NDArray, values: NDArray) -> NDArray[np.float64]:
        size = len(self.lattice)
        with np.errstate(invalid="ignore"):
            return np.bincount(neurons, values, size) / np.bincount(neurons, minlength=size)


def place(X: NDArray, lattice: Lattice, weights: NDArray, metric: Metric) -> TrainedMap:
    """Return the map of (neurons, d) `weights`, trained on any rows, with those of `X` on it."""
    if weights.shape != (len(lattice), X.shape[1]):
        raise VolvizError(
            f"Weights of shape {weights.shape} do not fit {len(lattice)} neurons and rows of "
            f"shape {X.shape}."
        )
    return TrainedMap(lattice, weights, metric, *find_winners(X, weights, metric))
