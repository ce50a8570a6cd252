"""Which of a table's columns belong together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volviz.analysis.cache import lazy
from volviz.analysis.fitted import Fitted
from volviz.base.arrays import Floats, Indices
from volviz.methods.columns.entropy import correlation_matrix, entropy_matrix
from volviz.table.model import Column

MOST_COLUMNS = 200
MOST_ROWS = 100_000


@dataclass(frozen=True, eq=False)
class Relations:
    """Columns in chain order, and what each pair of them has in common."""

    columns: tuple[Column, ...]
    rows: Indices
    entropy: Floats

    @lazy
    def correlation(self) -> Floats:
        """Absolute. NaN beside a column of several categories, whose codes have no order."""
        matrix = correlation_matrix(_values(self.columns, self.rows))
        unordered = [len(column.levels) > 2 for column in self.columns]
        matrix[unordered] = matrix[:, unordered] = np.nan
        return matrix

    @property
    def automatic_threshold(self) -> float:
        """Two thirds of the way from the lowest entropy to the median, and short of noise."""
        pairs = self.entropy[np.triu_indices(len(self.columns), 1)]
        level = (pairs.min() + 2 * np.median(pairs)) / 3 if len(pairs) else 1
        return min(math.floor(100 * level + 1) / 100, 0.9)

    def closest(self, count: int) -> tuple[Column, ...]:
        """Return the `count` neighbours in the chain whose pairs have the lowest entropy."""
        runs = [slice(i, i + count) for i in range(max(len(self.columns) - count, 0) + 1)]
        return self.columns[min(runs, key=lambda run: self.entropy[run, run].sum())]


def relate(columns: Sequence[Column], rows: Indices) -> Relations:
    """Compare `columns` on `rows`, of which there must be some."""
    from volviz.methods.columns.subspaces import chain_order  # NetworkX is slow to import.

    categorical = [index for index, column in enumerate(columns) if column.levels]
    entropy = entropy_matrix(_values(columns, rows), categorical=categorical)
    order = chain_order(entropy)
    return Relations(tuple(columns[i] for i in order), rows, entropy[np.ix_(order, order)])


def comparable_columns(fitted: Fitted) -> tuple[Column, ...]:
    """Return every column but free text, the clustered ones first."""
    others = (column for column in fitted.table.columns if column.is_ordinal)
    return tuple(dict.fromkeys([*fitted.features.columns, *others]))


def _values(columns: Sequence[Column], rows: Indices) -> Floats:
    return np.array([column.values[rows] for column in columns]).T
