"""Assigning any row to a leaf: by its nearest centre, or by following the splits."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.progress import report
from volviz.methods.nearest import nearest

_BLOCK_VALUES = 2**21


@dataclass(frozen=True, eq=False)
class Regions:
    """The part of space that belongs to each of k leaves.

    With no `forks`, a row belongs to the nearest centre. Otherwise it follows the splits in order:
    a row in leaf ``forks[i, 0]`` moves to leaf ``forks[i, 1]`` if it is nearer to ``sites[i, 1]``
    than to ``sites[i, 0]``. Every row starts in leaf ``forks[0, 0]``.

    Attributes
    ----------
    centers : (k, d) array
    forks : (0, 2) or (k − 1, 2) array
    sites : (len(forks), 2, d) array
    """

    centers: NDArray[np.float64]
    forks: NDArray[np.int32]
    sites: NDArray[np.float64]

    @classmethod
    def around(cls, centers: NDArray[np.float64]) -> "Regions":
        """Return the regions in which each centre is the nearest."""
        return cls(centers, np.zeros((0, 2), np.int32), np.zeros((0, 2, centers.shape[1])))

    def renumbered(self, numbers: NDArray[np.int32]) -> "Regions":
        """Return the same regions, with leaf i called ``numbers[i]``."""
        return Regions(self.centers[np.argsort(numbers)], numbers[self.forks], self.sites)

    def assign(self, X: NDArray) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """Return the leaf of each row of `X`, and the row's distance to that leaf's centre."""
        if not len(self.forks):
            return nearest(X, self.centers)
        labels, distances = np.full(len(X), self.forks[0, 0], np.int32), np.empty(len(X))
        size = max(1, _BLOCK_VALUES // X.shape[1])
        for start in range(0, len(X), size):
            report("Assigning rows", start / len(X))
            rows, leaves = X[start : start + size], labels[start : start + size]
            for fork, sites in zip(self.forks, self.sites, strict=True):
                members = np.flatnonzero(leaves == fork[0])
                leaves[members] = fork[nearest(rows[members], sites)[0]]
            distances[start : start + size] = np.linalg.norm(rows - self.centers[leaves], axis=1)
        return labels, distances
