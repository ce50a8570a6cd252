"""The leaves of a growing hierarchy: which rows each one has, and the moves that change that."""

import copy
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from volviz.base.kernels import kernel
from volviz.base.progress import report
from volviz.methods.gabriel import gabriel_neighbors

Reassign = Literal["partition", "local", "global"]


class Partition:
    """Weighted rows, shared among numbered leaves. It starts as one leaf.

    A leaf keeps its number while it has rows. A number with a count of zero is free.

    Attributes
    ----------
    labels, squares : per row, its leaf and its squared distance to that leaf's centre
    centers, counts : per leaf, its mean and its sum of weights
    errors, scatters : per leaf, the weighted sums of its rows' distances and of their squares
    """

    def __init__(self, rows: NDArray[np.float64], weights: NDArray[np.float64], room: int) -> None:
        self.rows, self.weights = rows, weights
        self.labels = np.zeros(len(rows), np.int32)
        self.squares = np.zeros(len(rows))
        self.centers = np.zeros((room, rows.shape[1]))
        self._totals = np.zeros((4, room))
        self._recenter(self._mask([0]))

    def __len__(self) -> int:
        return int(np.count_nonzero(self.counts))

    @property
    def counts(self) -> NDArray[np.float64]:
        return self._totals[0]

    @property
    def errors(self) -> NDArray[np.float64]:
        return self._totals[1]

    @property
    def scatters(self) -> NDArray[np.float64]:
        return self._totals[2]

    @property
    def leaves(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.counts)

    def copy(self) -> Self:
        """Return a partition of the same rows that can change without changing this one."""
        twin = copy.copy(self)
        twin.labels, twin.squares = self.labels.copy(), self.squares.copy()
        twin.centers, twin._totals = self.centers.copy(), self._totals.copy()
        return twin

    def members(self, leaf: int) -> NDArray[np.intp]:
        return np.flatnonzero(self.labels == leaf)

    def neighborhood(self, leaf: int, reassign: Reassign) -> NDArray[np.intp]:
        """Return `leaf` and the leaves that trade rows with it under a strategy."""
        if reassign == "partition":
            return np.array([leaf])
        leaves = self.leaves
        if reassign == "global":
            return leaves
        neighbors = gabriel_neighbors(self.centers[leaves], int(np.searchsorted(leaves, leaf)))
        return np.append(leaves[neighbors], leaf)

    def split(self, leaf: int, sites: NDArray[np.float64], among: NDArray[np.intp]) -> int:
        """Replace the centre of `leaf` with two `sites`, and return the number of the new leaf.

        The rows of the leaves `among`, which include `leaf`, go to the nearest of those centres.
        """
        new = int(np.argmin(self.counts))
        self.centers[[leaf, new]] = sites
        pair, active = self._mask([leaf, new]), self._mask(np.append(among, new))
        members = self.members(leaf)
        offsets = self.rows[members] - sites[0]
        self.squares[members] = np.einsum("ij,ij->i", offsets, offsets)
        self._totals[3, leaf] = self.squares[members].max()
        self._recenter(self._reassign(active, active) | pair)
        return new

    def divide(self, leaf: int, leaving: NDArray[np.intp]) -> int:
        """Make a new leaf of the rows `leaving`, which are some of `leaf`, and return its number."""
        new = int(np.argmin(self.counts))
        self.labels[leaving] = new
        self._recenter(self._mask([leaf, new]))
        return new

    def merge(self, kept: int, gone: int) -> None:
        """Give all the rows of one leaf to another."""
        self.labels[self.labels == gone] = kept
        self._recenter(self._mask([kept, gone]))

    def relax(
        self, passes: int, moved: list[int] | None = None, among: NDArray[np.intp] | None = None
    ) -> None:
        """Move rows to their nearest centre and centres to their mean, until nothing moves.

        Parameters
        ----------
        passes : the most times to do so
        moved : the leaves whose centres have moved since rows were last assigned; by default all
        among : the leaves that take part; by default all
        """
        active = self.counts > 0 if among is None else self._mask(among)
        changed = active if moved is None else self._mask(moved)
        for _ in range(passes):
            changed = self._reassign(active & (self.counts > 0), changed)
            if not changed.any():
                break
            self._recenter(changed)
            if moved is None:
                report("Refining clusters")

    def _mask(self, leaves: list[int] | NDArray[np.intp]) -> NDArray[np.bool_]:
        mask = np.zeros(len(self.centers), np.bool_)
        mask[leaves] = True
        return mask

    def _reassign(self, active: NDArray[np.bool_], moved: NDArray[np.bool_]) -> NDArray[np.bool_]:
        changed = np.zeros_like(active)
        reach = self._totals[3]
        _reassign(self.rows, self.labels, self.squares, self.centers, reach, active, moved, changed)
        return changed

    def _recenter(self, changed: NDArray[np.bool_]) -> None:
        self._totals[:, changed] = self.centers[changed] = 0
        _recenter(
            self.rows, self.weights, self.labels, self.squares, self.centers, self._totals, changed
        )


@kernel
def _square(a: NDArray, i: int, b: NDArray, j: int) -> float:
    total = 0.0
    for column in range(a.shape[1]):
        difference = a[i, column] - b[j, column]
        total += difference * difference
    return total


@kernel
def _reassign(
    rows: NDArray,
    labels: NDArray,
    squares: NDArray,
    centers: NDArray,
    reach: NDArray,
    active: NDArray,
    moved: NDArray,
    changed: NDArray,
) -> None:
    # A row can only prefer another centre if one of the two has moved, and if the row is more than
    # half as far from its own centre as the other centre is. That leaves each leaf a few rivals.
    k = len(centers)
    rivals, halfway, found = np.empty((k, k), np.intp), np.empty((k, k)), np.empty(k, np.intp)
    for own in range(k):
        found[own] = 0
        for other in range(k if active[own] else 0):
            if other != own and active[other] and (moved[own] or moved[other]):
                square = _square(centers, own, centers, other) / 4
                if square < reach[own]:
                    rivals[own, found[own]], halfway[own, found[own]] = other, square
                    found[own] += 1
    for i in range(len(rows)):
        own, best = labels[i], squares[i]
        for slot in range(found[own]):
            if halfway[own, slot] < squares[i]:
                square = _square(rows, i, centers, rivals[own, slot])
                if square < best:
                    best, labels[i] = square, rivals[own, slot]
        if labels[i] != own:
            changed[own] = changed[labels[i]] = True


@kernel
def _recenter(
    rows: NDArray,
    weights: NDArray,
    labels: NDArray,
    squares: NDArray,
    centers: NDArray,
    totals: NDArray,
    changed: NDArray,
) -> None:
    members, count = np.empty(len(rows), np.intp), 0
    for i in range(len(rows)):
        members[count] = i
        count += changed[labels[i]]
    # A running mean is exact for equal rows, so their leaf has no error and is never split.
    for slot in range(count):
        i = members[slot]
        leaf = labels[i]
        totals[0, leaf] += weights[i]
        share = weights[i] / totals[0, leaf]
        for column in range(rows.shape[1]):
            centers[leaf, column] += share * (rows[i, column] - centers[leaf, column])
    for slot in range(count):
        i = members[slot]
        leaf = np.intp(labels[i])
        squares[i] = _square(rows, i, centers, leaf)
        totals[1, leaf] += weights[i] * np.sqrt(squares[i])
        totals[2, leaf] += weights[i] * squares[i]
        if squares[i] > totals[3, leaf]:
            totals[3, leaf] = squares[i]
