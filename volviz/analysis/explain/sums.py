"""Sums by group and column, from which every mean, spread and effect size follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.base.kernels import kernel
from volviz.table.blocks import Matrix, dense, is_sparse

LARGEST_EFFECT = 100.0
"""The effect size of two groups that differ, and have no spread."""

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Sums:
    """Sums over the cells that are not missing. They add up, so groups pool without a new pass.

    Attributes
    ----------
    values : (5, groups, columns): the cells, their scaled values, the squares of those, their true
        values, and the cells above zero. Scaled values are best taken from an origin near them.
    """

    values: Floats

    def __getitem__(self, groups: Indices | slice | list[int]) -> "Sums":
        return Sums(self.values[:, groups])

    def of_columns(self, columns: Indices) -> "Sums":
        return Sums(self.values[:, :, columns])

    @property
    def counts(self) -> Floats:
        return self.values[0]

    @property
    def scaled_means(self) -> Floats:
        return self._per_cell(1)

    @property
    def variances(self) -> Floats:
        """Of the scaled values, with n − 1 degrees of freedom. A single cell has 0."""
        squares = self.values[2] - self.values[1] * self.scaled_means
        return np.maximum(squares, 0) / np.maximum(self.counts - 1, 1)

    @property
    def means(self) -> Floats:
        """In the columns' own units. NaN where a group has no value."""
        return self._per_cell(3)

    @property
    def shares_above_zero(self) -> Floats:
        return self._per_cell(4)

    def pooled(self, groups: Mask | slice = slice(None)) -> "Sums":
        """Return the sums of some groups, as one group."""
        return Sums(self.values[:, groups].sum(axis=1, keepdims=True))

    def rest(self) -> "Sums":
        """Return, for each group, the sums of all others."""
        # Taking a group off the total would lose the rest beside one far outlier.
        others = np.zeros_like(self.values)
        others[:, 1:] = self.values[:, :-1].cumsum(axis=1)
        others[:, :-1] += self.values[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return Sums(others)

    def _per_cell(self, index: int) -> Floats:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.values[index] / self.counts


def effect_sizes(first: Sums, second: Sums) -> Floats:
    """Return Cohen's d: the gap between the means, over the root of the mean of the variances.

    It is 0 where either group has no value. A single group is compared with each of the others.
    """
    means, other_means = first.scaled_means, second.scaled_means
    gaps = means - other_means
    spreads = np.sqrt((first.variances + second.variances) / 2)
    differ = np.abs(gaps) > _ROUNDING * np.abs(means)
    spreads = np.maximum(spreads, np.abs(gaps) / LARGEST_EFFECT)
    return np.divide(gaps, spreads, out=np.zeros_like(gaps), where=differ)


def standard_scores(sums: Sums, everyone: Sums) -> Floats:
    """Return how many standard deviations of all rows each group's mean lies from theirs."""
    gaps, spreads = sums.scaled_means - everyone.scaled_means, np.sqrt(everyone.variances)
    return gaps / np.where(spreads > 0, spreads, np.inf)


def add_rows(sums: Sums, true: Matrix, scaled: Matrix, origin: Floats, groups: Labels) -> None:
    """Add the rows of two (m, d) arrays to the sums of their groups. NaN in `true` marks a gap.

    Dense `scaled` values are taken from `origin`. Sparse ones have the same cells as `true`.
    """
    if is_sparse(scaled):
        sums.values[0] += np.bincount(groups, minlength=len(sums.counts))[:, None]
        starts, columns = (part.astype(np.intp) for part in (true.indptr, true.indices))
        _add_sparse(sums.values, true.data, scaled.data, starts, columns, groups)
    else:
        _add_dense(sums.values, dense(true), scaled, origin, groups)


def share_sums(hits: NDArray[np.number], sizes: NDArray[np.number]) -> Sums:
    """Return the sums of columns of 0 and 1, from the (groups, columns) counts of their ones."""
    return Sums(np.array([np.broadcast_to(sizes[:, None], hits.shape), *[hits] * 4], float))


def side_by_side(parts: Sequence[Sums]) -> Sums:
    if len(parts) == 1:
        return parts[0]
    return Sums(np.concatenate([part.values for part in parts], axis=2))


@kernel
def _add_dense(
    sums: NDArray, true: NDArray, scaled: NDArray, origin: NDArray, groups: NDArray
) -> None:
    for row, group in enumerate(groups):
        for column in range(len(origin)):
            value = true[row, column]
            if not np.isnan(value):
                offset = scaled[row, column] - origin[column]
                sums[0, group, column] += 1
                sums[1, group, column] += offset
                sums[2, group, column] += offset * offset
                sums[3, group, column] += value
                sums[4, group, column] += value > 0


@kernel
def _add_sparse(
    sums: NDArray,
    true: NDArray,
    scaled: NDArray,
    starts: NDArray,
    columns: NDArray,
    groups: NDArray,
) -> None:
    """Every cell has been counted already, so a gap is taken off."""
    for row, group in enumerate(groups):
        for cell in range(starts[row], starts[row + 1]):
            column = columns[cell]
            if np.isnan(true[cell]):
                sums[0, group, column] -= 1
            else:
                sums[1, group, column] += scaled[cell]
                sums[2, group, column] += scaled[cell] ** 2
                sums[3, group, column] += true[cell]
                sums[4, group, column] += true[cell] > 0
