"""Growing leaves top-down, by splitting the one with the largest error."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.progress import report
from volviz.methods.clustering.partition import Partition, Reassign

_PASSES_PER_SPLIT = 1
_PASSES_PER_BISECTION = 20
_EXACT_COLUMNS = 48
_POWER_STEPS = 8
_SLOW_VALUES = 2**22


@dataclass(frozen=True, eq=False)
class Split:
    """The rows of `leaf` that were nearer to the second of two `sites` went to the leaf `new`."""

    leaf: int
    new: int
    sites: NDArray[np.float64]


@dataclass(frozen=True)
class Splitter:
    """One way to split leaves. The options are those of `grow_hierarchy`."""

    reassign: Reassign = "local"
    refine: bool = True
    pca_threshold: int | None = None
    activity: str = "Splitting clusters"

    @property
    def settles(self) -> bool:
        """Whether rows end at their nearest centre, whichever split they came from."""
        return self.refine and self.reassign != "partition"

    def grow(self, partition: Partition, count: int, max_error: float = 0.0) -> list[Split]:
        """Split until there are `count` leaves, or the error is at most `max_error`."""
        splits = []
        # Reassigning can empty a leaf, but it never goes on undoing splits for long.
        for _ in range(4 * count):
            if len(partition) >= count or partition.errors.sum() <= max_error:
                break
            report(self.activity, len(partition) / count)
            split = self._split(partition, int(partition.errors.argmax()))
            if partition.counts[split.leaf] and partition.counts[split.new]:
                splits.append(split)
            else:  # Its rows differ only by rounding, like 0.3 and 0.1 + 0.2.
                partition.merge(split.leaf, split.new)
                partition.close(split.leaf)
        return splits

    def _split(self, partition: Partition, leaf: int) -> Split:
        members = partition.members(leaf)
        offsets, weights = partition.offsets(members), partition.weights[members]
        center = partition.centers[leaf]
        by_column = self.pca_threshold is not None and weights.sum() > self.pca_threshold
        axis = (widest_column if by_column else principal_axis)(offsets, weights)
        along = offsets @ axis
        step = axis * np.sqrt(weights @ along**2 / weights.sum())
        sites = np.array([center - step, center + step])
        among = partition.neighborhood(leaf, self.reassign)
        if self.settles:
            new = partition.divide(leaf, members[best_cut(along, weights)])
            partition.relax(_PASSES_PER_SPLIT, [leaf, new], np.append(among, new))
            return Split(leaf, new, sites)
        if self.refine:
            sites = center + _two_means(offsets, weights, best_cut(along, weights))
        return Split(leaf, partition.split(leaf, sites, among), sites)


def principal_axis(offsets: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray:
    """Return the unit direction in which (m, d) `offsets` from a centre vary most."""
    weights = weights / weights.max()
    if offsets.shape[1] <= _EXACT_COLUMNS:
        axis = np.linalg.eigh(offsets.T * weights @ offsets)[1][:, -1]
    else:
        axis = offsets[np.einsum("ij,ij->i", offsets, offsets).argmax()]
        for _ in range(_POWER_STEPS):
            if offsets.size > _SLOW_VALUES:
                report("Splitting clusters")
            axis = axis / np.abs(axis).max()
            axis = (offsets @ axis * weights) @ offsets
        axis /= np.abs(axis).max()
        axis /= np.linalg.norm(axis)
    return axis * np.sign(axis[np.abs(axis).argmax()])


def widest_column(offsets: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray:
    """Return the unit vector of the column in which (m, d) `offsets` from a centre vary most."""
    return np.eye(1, offsets.shape[1], int((weights @ offsets**2).argmax()))[0]


def best_cut(along: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.intp]:
    """Return the values above the threshold that leaves the least scatter on its two sides.

    `along` has a weighted mean of zero. Unlike a cut at the mean, this spares a large group that
    has a small one beside it.
    """
    order = np.argsort(along)
    ordered = weights[order]
    below, above = np.cumsum(ordered)[:-1], np.cumsum(ordered[::-1])[-2::-1]
    sums = np.cumsum(ordered * along[order])[:-1]
    return order[int((sums / below * (sums / above)).argmax()) + 1 :]


def _two_means(rows: NDArray, weights: NDArray, leaving: NDArray[np.intp]) -> NDArray[np.float64]:
    halves = Partition(rows, weights, room=2)
    halves.divide(0, leaving)
    halves.relax(_PASSES_PER_BISECTION)
    return halves.centers
