"""The assignment of rows to the leaves of a growing hierarchy, and the moves that change it."""

import copy
import math
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from volviz.base.kernels import kernel
from volviz.base.progress import report
from volviz.methods.gabriel import gabriel_neighbors
from volviz.methods.nearest import nearest, scan

Reassign = Literal["partition", "local", "global"]


class Partition:
    """Weighted rows, shared among numbered leaves. It starts as one leaf.

    A leaf keeps its number while it has rows. A number with a count of zero is free.

    Attributes
    ----------
    labels, squares : per row, its leaf and its squared distance to that leaf's centre
    centers, counts : per leaf, its mean and its sum of weights
    errors, scatters : per leaf, the weighted sums of its rows' distances and of their squares
    gaps : per pair of leaves, the squared distance between their centres
    """

    def __init__(self, rows: NDArray[np.float64], weights: NDArray[np.float64], room: int) -> None:
        self.rows, self.weights = rows, weights
        self.labels = np.zeros(len(rows), np.int32)
        self.squares = np.zeros(len(rows))
        self.centers = np.zeros((room, rows.shape[1]))
        self.gaps = np.zeros((room, room))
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
    def _reach(self) -> NDArray[np.float64]:
        """Per leaf, the largest of its rows' `squares`."""
        return self._totals[3]

    @property
    def leaves(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.counts)

    def copy(self) -> Self:
        """Return a partition of the same rows that can change without changing this one."""
        twin = copy.copy(self)
        twin.labels, twin.squares = self.labels.copy(), self.squares.copy()
        twin.centers, twin.gaps = self.centers.copy(), self.gaps.copy()
        twin._totals = self._totals.copy()
        return twin

    def members(self, leaf: int) -> NDArray[np.intp]:
        return np.flatnonzero(self.labels == leaf)

    def offsets(self, members: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return some rows of one leaf, measured from its centre."""
        offsets = self.rows.take(members, axis=0)
        offsets -= self.centers[self.labels[members[0]]]
        return offsets

    def neighborhood(self, leaf: int, reassign: Reassign) -> NDArray[np.intp]:
        """Return `leaf` and the leaves that trade rows with it under a strategy."""
        if reassign == "partition":
            return np.array([leaf])
        leaves = self.leaves
        if reassign == "global":
            return leaves
        return np.append(gabriel_neighbors(self.gaps, leaves, leaf), leaf)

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
        self._reach[leaf] = self.squares[members].max()
        _measure_gaps(self.centers, active, pair, self.gaps)
        self._recenter(self._reassign(active, active) | pair)
        return new

    def divide(self, leaf: int, leaving: NDArray[np.intp]) -> int:
        """Make a new leaf of some rows of `leaf`, and return its number."""
        new = int(np.argmin(self.counts))
        self.labels[leaving] = new
        self._recenter(self._mask([leaf, new]))
        return new

    def merge(self, kept: int, gone: int) -> None:
        """Give all the rows of one leaf to another."""
        self.labels[self.labels == gone] = kept
        self._recenter(self._mask([kept, gone]))

    def close(self, leaf: int) -> None:
        """Treat the rows of `leaf` as equal, so that it is not split."""
        self.errors[leaf] = self.scatters[leaf] = 0

    def jump(self, centers: NDArray[np.float64]) -> None:
        """Start again, with each row in the leaf of the nearest of `centers`."""
        self.labels = nearest(self.rows, centers)[0]
        self._recenter(np.ones(len(self.centers), np.bool_))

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
        """Move each row to its nearest active centre, and return the leaves that changed."""
        starts, rivals, halfway = _find_rivals(self.gaps, self._reach, active, moved)
        changed = np.zeros_like(active)

        def move(rows: NDArray[np.float64], span: slice) -> None:
            labels, squares = self.labels[span], self.squares[span]
            _move_rows(rows, labels, squares, self.centers, starts, rivals, halfway, changed)

        cost = len(rivals) * self.rows.shape[1] // len(active)
        for _ in scan(move, self.rows, cost, "Moving rows"):
            pass
        return changed

    def _recenter(self, changed: NDArray[np.bool_]) -> None:
        _measure_leaves(
            self.rows, self.weights, self.labels, changed, self.squares, self.centers, self._totals
        )
        _measure_gaps(self.centers, self.counts > 0, changed, self.gaps)


@kernel
def _square(a: NDArray, i: int, b: NDArray, j: int | np.intp) -> float:
    total = 0.0
    for column in range(a.shape[1]):
        difference = a[i, column] - b[j, column]
        total += difference * difference
    return total


@kernel
def _measure_gaps(centers: NDArray, live: NDArray, moved: NDArray, gaps: NDArray) -> None:
    for a in range(len(centers)):
        if moved[a] and live[a]:
            for b in range(len(centers)):
                if live[b]:
                    gaps[a, b] = gaps[b, a] = _square(centers, a, centers, b)


@kernel
def _find_rivals(
    gaps: NDArray, reach: NDArray, active: NDArray, moved: NDArray
) -> tuple[NDArray, NDArray, NDArray]:
    """Return where each leaf's rivals start, the rivals, nearest first, and their gaps over 4.

    A row can only prefer another centre if one of the two has moved, and if the row is more than
    half as far from its own centre as the other one is. That leaves a leaf few rivals.
    """
    room = len(active)
    candidates, counts = np.empty((2, room), np.intp), np.zeros(2, np.intp)
    for leaf in range(room):  # Those of a leaf that has stayed, and of one that has moved.
        for kind in range(0 if moved[leaf] else 1, 2 if active[leaf] else 0):
            candidates[kind, counts[kind]] = leaf
            counts[kind] += 1
    starts, end = np.zeros(room + 1, np.intp), 0
    rivals = np.empty(2 * counts[0] * counts[1], np.intp)
    halfway = np.empty(len(rivals))
    for leaf in range(room):
        kind = 1 if moved[leaf] else 0
        for index in range(counts[kind] if active[leaf] else 0):
            rival = candidates[kind, index]
            half = gaps[leaf, rival] / 4
            if half < reach[leaf] and rival != leaf:
                slot, end = end, end + 1
                while slot > starts[leaf] and halfway[slot - 1] > half:
                    rivals[slot], halfway[slot] = rivals[slot - 1], halfway[slot - 1]
                    slot -= 1
                rivals[slot], halfway[slot] = rival, half
        starts[leaf + 1] = end
    return starts, rivals[:end], halfway[:end]


@kernel
def _move_rows(
    rows: NDArray,
    labels: NDArray,
    squares: NDArray,
    centers: NDArray,
    starts: NDArray,
    rivals: NDArray,
    halfway: NDArray,
    changed: NDArray,
) -> None:
    for i in range(len(rows)):
        own, square = labels[i], squares[i]
        winner, best = own, square
        for slot in range(starts[own], starts[own + 1]):
            if halfway[slot] >= square:
                break
            other = _square(rows, i, centers, rivals[slot])
            if other < best or (other == best < square and rivals[slot] < winner):
                winner, best = rivals[slot], other
        if winner != own:
            labels[i] = winner
            changed[own] = changed[winner] = True


@kernel
def _measure_leaves(
    rows: NDArray,
    weights: NDArray,
    labels: NDArray,
    changed: NDArray,
    squares: NDArray,
    centers: NDArray,
    totals: NDArray,
) -> None:
    members, count = np.empty(len(rows) + 1, np.intp), 0
    for i in range(len(rows)):
        members[count] = i
        count += changed[labels[i]]
    firsts = np.zeros(len(centers), np.intp)
    for leaf in range(len(centers)):
        if changed[leaf]:
            totals[0, leaf] = totals[1, leaf] = totals[2, leaf] = totals[3, leaf] = 0
            for column in range(rows.shape[1]):
                centers[leaf, column] = 0
    # A mean about the first row is exact for equal rows, so their leaf is never split.
    for i in members[:count]:
        leaf, weight = labels[i], weights[i]
        firsts[leaf] = first = firsts[leaf] if totals[0, leaf] else i
        totals[0, leaf] += weight
        for column in range(rows.shape[1]):
            centers[leaf, column] += weight * (rows[i, column] - rows[first, column])
    for leaf in range(len(centers)):
        if changed[leaf] and totals[0, leaf]:
            for column in range(rows.shape[1]):
                shift = centers[leaf, column] / totals[0, leaf]
                centers[leaf, column] = rows[firsts[leaf], column] + shift
    for i in members[:count]:
        leaf = labels[i]
        squares[i] = square = _square(rows, i, centers, np.intp(leaf))
        totals[1, leaf] += weights[i] * math.sqrt(square)
        totals[2, leaf] += weights[i] * square
        if square > totals[3, leaf]:
            totals[3, leaf] = square
