"""Telling what kind of data some columns hold, and so which scaling suits them."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.table.blocks import dense
from volviz.table.column_names import names_marker, names_scatter, numbered_stem
from volviz.table.columns import SUMMABLE, Column
from volviz.table.features.column_group import ColumnGroup, sample_rows
from volviz.table.options import Scaling

SERIES = 32
"""So many numbered columns, with like ranges, are taken for the parts of one measurement."""

_WIDE = 100
_SAMPLE_CELLS = 4_000_000
_WHOLES = (1, 100, 1_000, 1_000_000)


class Verdict(NamedTuple):
    """A scaling, and the kind of data that calls for it."""

    scaling: Scaling
    kind: str


ORDINARY = Verdict("standard", "ordinary columns")
_INTENSITIES = Verdict("arcsinh", "cytometry intensities")
_PARTS = Verdict("clr", "parts of a whole")
_DIRECTIONS = Verdict("cosine", "rows that differ in direction, at any length")


class Evidence:
    """A sample of the number columns that are to be clustered."""

    def __init__(self, columns: Sequence[Column], rows: Indices, others: Sequence[Column]) -> None:
        self.columns, self.others = columns, others
        group = ColumnGroup(columns)
        self.block, self.is_sparse = group.block, group.is_sparse
        size = int(np.clip(_SAMPLE_CELLS // len(columns), 100, 1_000))
        values = dense(group.read(sample_rows(rows, size)))
        values[np.abs(values) > SUMMABLE**0.5] = np.nan
        self.values: Floats = values[:, ~np.isnan(values).all(axis=0)]
        self.lows = np.fmin.reduce(self.values, initial=np.inf)
        self.highs = np.fmax.reduce(self.values, initial=-np.inf)
        self.width = self.values.shape[1]
        self.is_vector = self.block is not None and self.block.is_vector

    def verdict(self) -> Verdict:
        """Return the scaling that `auto` picks."""
        if self.width < 2:
            return ORDINARY
        if all(column.role == "components" for column in self.columns):
            return Verdict("none", "principal components")
        if self._are_intensities():
            return _INTENSITIES
        if self._are_counts():
            return Verdict("counts", "counts")
        if self._are_parts() and not self._are_coarse_near_zero():
            return _PARTS
        if not self.share_a_unit():
            return ORDINARY
        if self.is_vector and self.width >= 64 and np.mean(self.values < 0) > 0.25:
            return Verdict("none" if self._would_tear() else "cosine", "an embedding")
        if self._differ_in_direction():
            return _DIRECTIONS
        return Verdict("none", "columns that share one unit")

    def suggestion(self) -> Verdict | None:
        """Return a scaling that may suit ordinary columns better, on too little to pick it."""
        if not 2 <= self.width <= 10 * _WIDE or len(self.values) < 50:
            return None
        if self._have_like_ranges() and self._differ_in_direction():
            return _DIRECTIONS
        if self._are_parts():
            return _PARTS
        lower, middle, top = _quantiles(self.values, [0.1, 0.5, 0.98])
        if np.mean((lower < 0) & (top > np.maximum(-10 * lower, 500))) >= 0.6:
            return Verdict("arcsinh", "intensities with noise around zero")
        if np.mean((middle > 0) & (lower >= 0) & (top > 10 * middle)) >= 0.6:
            return Verdict("log", "amounts that span orders of magnitude")
        return None

    def share_a_unit(self) -> bool:
        """Say whether the columns are the elements of an embedding, pixels or the like."""
        is_genome = self.width >= 10 * _WIDE and self.lows.min() >= 0
        if self.is_sparse or (is_genome and np.mean(self.values == 0) > 0.5):
            return True
        stems = {numbered_stem(column.name) for column in self.columns}
        if len(stems) == 1 and str(stems.copy().pop()).lower() in ("pc", "x_pca", "pca"):
            return True
        is_series = len(stems) == 1 and None not in stems and self.width >= SERIES
        is_long_vector = self.is_vector and self.width >= 8
        return (is_series or is_long_vector or self.width >= _WIDE) and self._have_like_ranges()

    def _have_like_ranges(self) -> bool:
        ranges = (self.highs - self.lows)[self.highs > self.lows]
        if not len(ranges):
            return False
        # Some language models have a few elements that are far larger than the rest.
        top = 0.95 if self.is_vector and self.width >= 64 else 1
        narrow, usual, wide = np.quantile(ranges, [0.25, 0.5, top])
        return bool(wide <= 5 * usual and usual <= 10 * narrow)

    def _are_intensities(self) -> bool:
        """Say whether these are a cytometer's channels, and are not transformed yet."""
        if all(column.role in ("intensity", "unstained", "scatter") for column in self.columns):
            return bool(self.highs.max() > 30)
        if self.width > _WIDE:
            return False
        has_scatter = any(names_scatter(column.name) for column in self.others)
        markers = sum(names_marker(column.name) for column in self.columns)
        if not has_scatter and markers < max(3, self.width / 3):
            return False
        lower, top = _quantiles(self.values, [0.1, 0.99])
        return bool(np.mean((top > 100) & (top > 20 * np.abs(lower))) >= 0.5)

    def _are_counts(self) -> bool:
        is_matrix = self.block is not None and not self.is_vector
        if self.width < (20 if is_matrix else _WIDE) or self.lows.min() < 0:
            return False
        # Pixels, genotypes and ratings have a ceiling, which many of their columns reach.
        if np.mean(self.highs[self.highs > 0] >= 0.9 * self.highs.max()) > 0.1:
            return False
        values = np.nan_to_num(self.values)
        if not (positive := values[values > 0]).size:
            return False
        is_skewed = positive.mean() > 2 * np.median(positive)
        has_zeros = positive.size < 0.9 * values.size
        if (positive % 1 == 0).all():
            return bool(is_matrix or is_skewed or positive.size < 0.7 * values.size)
        is_genome = is_matrix or self.width >= 10 * _WIDE  # Such as reads per million.
        return bool(is_genome and has_zeros and is_skewed and positive.max() > 50)

    def _are_parts(self) -> bool:
        """Say whether each row adds up to one whole, although its parts vary."""
        rows = self.values[~np.isnan(self.values).any(axis=1)]
        if self.width < 3 or len(rows) < 5 or self.lows.min() < 0 or np.mean(rows == 0) > 0.3:
            return False
        sums = rows.sum(axis=1)
        is_closed = any(np.mean(np.abs(sums / whole - 1) < 0.03) >= 0.9 for whole in _WHOLES)
        return is_closed and bool(sums.var() < 0.1 * rows.var(axis=0).sum())

    def _differ_in_direction(self) -> bool:
        """Say whether rows lie along rays: those that point one way differ widely in length."""
        rows = self._whole_rows
        if self.width < 5 or len(rows) < 30 or np.mean(rows < 0) < 0.2:
            return False
        lengths = np.linalg.norm(rows, axis=1)
        ratios = np.abs(np.log(lengths / lengths[_cosines(rows).argmax(axis=1)]))
        # In a round normal cloud the median ratio is about 0.7 / √d.
        is_spread = np.median(ratios) > max(0.25, 1.4 / np.sqrt(self.width))
        return bool(is_spread) and not self._would_tear()

    def _would_tear(self) -> bool:
        """Say whether giving the rows one length could make a valley that the data does not have.

        A normal cloud gets two modes from it once its long axis holds a quarter of the rows'
        squared length. Such rows must then bunch in direction more than that cloud would.
        """
        rows = self._whole_rows
        lengths = np.linalg.norm(rows, axis=1)
        if len(rows) < 30 or np.ptp(lengths) < 0.05 * lengths.max():
            return False
        offsets = rows - rows.mean(axis=0)
        if np.linalg.eigvalsh(offsets @ offsets.T)[-1] < 0.25 * lengths @ lengths:
            return False
        mixing = np.random.default_rng(0).normal(0, len(rows) ** -0.5, (len(rows), len(rows)))
        cloud = rows.mean(axis=0) + mixing @ offsets
        own, usual = (np.quantile(1 - _cosines(some), 0.25, axis=1) for some in (rows, cloud))
        return bool(np.median(own) > 0.7 * np.median(usual))

    def _are_coarse_near_zero(self) -> bool:
        """Say whether logarithms would set a column's first rounded steps apart, like groups."""
        gaps = np.diff(np.sort(self.values, axis=0), axis=0)
        steps = np.where(gaps > 0, gaps, np.inf).min(axis=0)
        coarse = (self.values < 2.5 * steps)[:, np.isfinite(steps)].sum(axis=0)
        return bool(coarse.max(initial=0) > max(2, len(self.values) / 100))

    @cached_property
    def _whole_rows(self) -> Floats:
        """Some rows that have no gap and are not all zero."""
        is_whole = ~np.isnan(self.values).any(axis=1) & self.values.any(axis=1)
        return self.values[sample_rows(np.flatnonzero(is_whole), 400)]


def _cosines(rows: Floats) -> Floats:
    """Return the cosine between each two rows, and -1 between a row and itself."""
    units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    cosines = units @ units.T
    np.fill_diagonal(cosines, -1)
    return cosines


def _quantiles(values: Floats, shares: list[float]) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        quantile = np.nanquantile if np.isnan(values).any() else np.quantile
        return quantile(values, shares, axis=0)
