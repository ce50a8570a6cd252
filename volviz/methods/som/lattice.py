"""Where the neurons of a self-organizing map lie."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Topology = Literal["rectangular", "hexagonal"]
Metric = Literal["cityblock", "euclidean", "chebyshev"]

MAX_NEURONS = 10_000
_AUTOMATIC_NEURONS = 900


@dataclass(frozen=True)
class Lattice:
    """Rows and columns of neurons one unit apart, numbered row by row.

    In a hexagonal lattice the odd rows are shifted half a unit to the right.
    """

    shape: tuple[int, int]
    topology: Topology = "rectangular"

    def __len__(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def hexagonal(self) -> bool:
        return self.topology == "hexagonal"

    @property
    def row_height(self) -> float:
        return math.sqrt(3) / 2 if self.hexagonal else 1.0

    @cached_property
    def addresses(self) -> NDArray[np.intp]:
        """The (neurons, 2) row of each neuron, and its x in half units."""
        row, column = np.divmod(np.arange(len(self)), self.shape[1])
        return np.column_stack([row, 2 * column + self.hexagonal * (row % 2)])

    @cached_property
    def positions(self) -> NDArray[np.float64]:
        """The (neurons, 2) x and y of each neuron."""
        return self.addresses[:, ::-1] * np.array([0.5, self.row_height])

    @cached_property
    def edges(self) -> NDArray[np.intp]:
        """The (pairs, 2) neurons that are one unit apart, each pair once."""
        numbers = np.arange(len(self)).reshape(self.shape)
        pairs = [(numbers[:, :-1], numbers[:, 1:]), (numbers[:-1], numbers[1:])]
        if self.hexagonal:
            pairs += [(numbers[:-1:2, 1:], numbers[1::2, :-1])]
            pairs += [(numbers[1:-1:2, :-1], numbers[2::2, 1:])]
        return np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])

    @cached_property
    def patches(self) -> NDArray[np.float64]:
        """The (neurons, corners, 2) square or hexagon around each neuron."""
        corners = 6 if self.hexagonal else 4
        angles = (2 * np.arange(corners) + 1) * np.pi / corners
        outline = np.column_stack([np.cos(angles), np.sin(angles)]) / (2 * np.cos(angles[0]))
        return self.positions[:, None] + outline

    def distance_table(self, metric: Metric) -> NDArray[np.float64]:
        """Return the distance of two neurons, indexed by the absolute difference of `addresses`.

        Between hexagons, both city-block and Chebyshev distance count steps, so that all six
        neighbours stay equally far.
        """
        rows, halves = np.indices((self.shape[0], 2 * self.shape[1]), np.float64)
        if metric == "euclidean":
            return np.hypot(rows * self.row_height, halves / 2)
        if self.hexagonal:
            return np.maximum(rows, (rows + halves) / 2)
        return rows + halves / 2 if metric == "cityblock" else np.maximum(rows, halves / 2)

    def touching(self, first: NDArray, second: NDArray) -> NDArray[np.bool_]:
        """Return whether the patches of each pair of neurons share a side or a corner."""
        rows, halves = np.abs(self.addresses[first] - self.addresses[second]).T
        return self.distance_table("chebyshev")[rows, halves] <= 1

    def neurons_at(self, points: NDArray) -> NDArray[np.intp]:
        """Return the neuron whose patch holds each of (n, 2) points, or −1 off the map."""
        from scipy.spatial import KDTree  # Slow to import.

        nearest = KDTree(self.positions).query(points)[1]
        corners = self.patches[0]
        normals = corners + np.roll(corners, 1, axis=0)  # One unit long, towards each neighbour.
        inside = ((points - self.positions[nearest]) @ normals.T).max(axis=1) <= 0.5 + 1e-9
        return np.where(inside, nearest, -1)

    def outline(self, members: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return the (sides, 2, 2) border of the patches of some neurons."""
        corners = self.patches[members]
        sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2)
        beyond = self.neurons_at((sides.sum(axis=2) - self.positions[members, None]).reshape(-1, 2))
        return sides.reshape(-1, 2, 2)[~np.append(members, False)[beyond]]

    def smoothed(self, values: NDArray, xs: NDArray, ys: NDArray) -> NDArray[np.float64]:
        """Return a smooth (ys, xs) surface through one value per neuron, which never overshoots."""
        from scipy.interpolate import PchipInterpolator  # Slow to import.

        rows, columns = self.shape
        grid = np.pad(np.reshape(values, self.shape), 1, "edge")
        shifted = self.hexagonal & (np.arange(-1, rows + 1).clip(0, rows - 1) % 2 == 1)
        across = PchipInterpolator(np.arange(-1, columns + 1), grid, axis=1)
        lines = np.where(shifted[:, None], across(xs - 0.5), across(xs))
        return PchipInterpolator(np.arange(-1, rows + 1) * self.row_height, lines)(ys)


def automatic_shape(count: int, spreads: NDArray) -> tuple[int, int]:
    """Return about 5√`count` neurons, as elongated as the two largest `spreads`, up to 2 to 1."""
    neurons = min(5 * math.sqrt(count), _AUTOMATIC_NEURONS)
    aspect = min(spreads[0] / spreads[1], 2) if spreads[1] > 0 else 2
    rows = max(2, round(math.sqrt(neurons / aspect)))
    return rows, max(rows, round(neurons / rows))
