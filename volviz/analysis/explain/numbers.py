"""Number columns, read together and scaled as the clustering saw them."""

from collections.abc import Sequence

import numpy as np

from volviz.analysis.cache import lazy
from volviz.analysis.explain.sums import Sums, add_rows
from volviz.base.arrays import Floats, Indices, Labels
from volviz.base.progress import report
from volviz.table.blocks import Matrix, dense, is_sparse
from volviz.table.columns import Column
from volviz.table.features.column_group import ColumnGroup, sample_rows
from volviz.table.features.column_scaling import NumberScale
from volviz.table.features.scaling import Scaler

_CHUNK_CELLS, _SAMPLE_CELLS = 2**20, 2**18
_SPARSE_GAIN = 20  # About how many cells of a sparse array there are for each one stored.
_LARGEST = 1e140  # Squares must stay finite. Beyond this, a value is a code for "no data".
_ZEROS_OF_COUNTS = 0.4


class Numbers:
    """Some number or date columns of one table.

    Of a scaler it applies only what can change an effect size: a scaling of whole rows, a
    logarithm or an arcsinh, and the cap on far outliers.
    """

    def __init__(self, columns: Sequence[Column], scaler: Scaler | None = None) -> None:
        self.columns, self._group = tuple(columns), ColumnGroup(columns)
        names = tuple(column.name for column in columns)
        row_scale = scaler.row_scale if scaler else None
        self._row_scale = row_scale if row_scale and row_scale.columns == names else None
        curved = {
            scale.name: scale
            for scale in (scaler.scales if scaler and not self._group.is_sparse else ())
            if isinstance(scale, NumberScale)
            and (scale.log_unit is not None or scale.cofactor or scale.bounds)
        }
        self._curved = {place: curved[name] for place, name in enumerate(names) if name in curved}

    @property
    def is_rescaled(self) -> bool:
        """Whether effect sizes can differ from those of the true values."""
        return bool(self._row_scale or self._curved)

    @property
    def cost(self) -> int:
        """About how many cells are read for each row."""
        stays_sparse = self._group.is_sparse and not self._is_log_ratio
        return max(len(self.columns) // (_SPARSE_GAIN if stays_sparse else 1), 1)

    @lazy
    def are_counts(self) -> bool:
        """Whether zero means "none found", as it does in counts and their logarithms."""
        if self._row_scale is not None and self._row_scale.method == "counts":
            return True
        values = dense(self._sample[0])
        return bool(not (values < 0).any() and np.mean(values == 0) >= _ZEROS_OF_COUNTS)

    def read(self, rows: Indices) -> tuple[Matrix, Matrix]:
        """Return the (m, d) true values of some ascending rows, and the scaled ones."""
        is_run = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        true = self._group.read(slice(int(rows[0]), int(rows[-1]) + 1) if is_run else rows)
        if is_sparse(true):
            true = true.tocsr()
            true.sum_duplicates()  # A row scaling would do so to its copy alone.
        stored = true.data if is_sparse(true) else true
        if not -_LARGEST < stored.min(initial=0) <= stored.max(initial=0) < _LARGEST:
            stored[np.abs(stored) > _LARGEST] = np.nan
        scaled = true.copy() if self.is_rescaled else true
        if self._row_scale is not None:
            scaled = self._row_scale.apply(scaled)
        for place, scale in self._curved.items():
            scale.apply(scaled[:, place], scaled[None, :, place], has_gaps=False)
        return true, scaled

    def sums(self, groups: Labels, count: int) -> Sums:
        """Sum each of `count` groups, in one pass. A row whose group is −1 is not read."""
        rows, least = np.flatnonzero(groups >= 0), 50 if self._group.block else 500
        step = max(_CHUNK_CELLS // self.cost, least)  # Each plain column has a cost for each chunk.
        total = Sums(np.zeros((5, count, len(self.columns))))
        for start in range(0, len(rows), step):
            report("Comparing the columns", start / len(rows))
            chunk = rows[start : start + step]
            true, scaled = self.read(chunk)
            origin = np.zeros(0) if is_sparse(scaled) else self._origin
            add_rows(total, true, scaled, origin, groups[chunk].astype(np.int32))
        return total

    @property
    def _is_log_ratio(self) -> bool:
        return self._row_scale is not None and self._row_scale.method == "clr"

    @lazy
    def _sample(self) -> tuple[Matrix, Matrix]:
        size = max(_SAMPLE_CELLS // len(self.columns), 50)
        return self.read(sample_rows(np.arange(len(self.columns[0])), size))

    @lazy
    def _origin(self) -> Floats:
        """A middle value of each column, so that a large offset costs the squares no digits."""
        ordered = np.sort(self._sample[1], axis=0)  # Gaps go last.
        middles = np.count_nonzero(~np.isnan(ordered), axis=0) // 2
        return np.nan_to_num(ordered[middles, np.arange(len(middles))])
