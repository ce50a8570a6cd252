"""The fitted map from a table's columns to features on one scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.errors import counted
from volviz.base.progress import report
from volviz.table.model import SUMMABLE, Column, Table
from volviz.table.notes import ColumnNotes
from volviz.table.options import Scaling

_BLOCK_CELLS = 2**19
_SAMPLE_ROWS = 50_000
_FAR_SPANS = 20
"""A value is far out when it lies this many widths of the central 98% beyond that range."""

_LARGEST = 1e15
"""Squares of features must stay finite in float32."""


@dataclass(frozen=True)
class NumberScale:
    """Turns a number or date column into one feature."""

    name: str
    fill: float
    center: float = 0.0
    factor: float = 1.0
    log_unit: float | None = None
    """None for no logarithm, 0 for a plain one, else the linear range of a symmetric one."""
    bounds: tuple[float, float] | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def apply(self, column: Column, start: int, stop: int, out: NDArray[np.float64]) -> None:
        values = _logarithm(column.numbers(start, stop), self.log_unit)
        if column.missing:
            values = np.where(np.isnan(values), self.fill, values)
        if self.bounds:
            values = np.clip(values, *self.bounds)
        np.subtract(values, self.center, out=out[0])
        out *= self.factor


@dataclass(frozen=True)
class OneHot:
    """Turns a category into one centred feature for each level. A gap gets the mean, zero."""

    name: str
    levels: tuple[str, ...]
    shares: tuple[float, ...]
    factor: float = 1.0

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{self.name}={level}" for level in self.levels)

    def apply(self, column: Column, start: int, stop: int, out: NDArray[np.float64]) -> None:
        cells = column.series[start:stop].cast(pl.String)
        codes = cells.cast(pl.Enum(self.levels), strict=False).to_physical().to_numpy()
        out[:] = codes == np.arange(len(self.levels))[:, None]
        out -= np.array(self.shares)[:, None]
        out *= self.factor * cells.is_not_null().to_numpy()


@dataclass(frozen=True, eq=False)
class Scaler:
    """The choices made on one table, ready for any other chunk of it."""

    scales: tuple[NumberScale | OneHot, ...]
    most_gaps: int
    """A row with more missing values than this is left out."""
    weights: NDArray[np.float64] | None = None
    whitening: NDArray[np.float64] | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for scale in self.scales for name in scale.names)

    def transform(
        self, table: Table, rows: NDArray[np.intp] | None = None
    ) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
        """Return the (m, d) features of the rows that take part, and those rows, ascending."""
        columns = [table.column(scale.name) for scale in self.scales]
        rows = np.arange(len(table)) if rows is None else rows
        if any(column.missing for column in columns):
            rows = rows[count_gaps(columns)[rows] <= self.most_gaps]
        values = np.empty((len(rows), len(self.names)), np.float32)
        done = 0
        for block in self._blocks(table, rows):
            values[done : done + block.shape[1]] = block.T
            done += block.shape[1]
        return values, rows

    def uncapped(self) -> "Scaler":
        """Return a scaler that leaves far outliers far out, though still finite in float32."""

        def widened(scale: NumberScale | OneHot) -> NumberScale | OneHot:
            if isinstance(scale, OneHot) or not scale.bounds:
                return scale
            low, high = scale.bounds
            reach = _FAR_SPANS * min(high - low, _LARGEST)
            return replace(scale, bounds=(low - reach, high + reach))

        scales = tuple(map(widened, self.scales))
        return self if scales == self.scales else replace(self, scales=scales)

    def whitened(self, table: Table, rows: NDArray[np.intp]) -> "Scaler":
        """Return a scaler that also gives `rows` the identity as their covariance.

        Of all such maps, the symmetric one (ZCA) keeps each feature closest to its own column.
        """
        covariance = sum(block @ block.T for block in self._blocks(table, rows))
        variances, axes = np.linalg.eigh(np.asarray(covariance) / len(rows))
        real = variances > 1e-12 * variances.max()
        axes = axes[:, real]
        return replace(self, whitening=(axes / np.sqrt(variances[real])) @ axes.T)

    def _blocks(self, table: Table, rows: NDArray[np.intp]) -> Iterator[NDArray[np.float64]]:
        """Yield the features of `rows` as (d, few) blocks that fit the processor's cache."""
        columns = [table.column(scale.name) for scale in self.scales]
        edges = np.cumsum([0, *(len(scale.names) for scale in self.scales)])
        size = max(2_048, _BLOCK_CELLS // edges[-1])
        buffer = np.empty((edges[-1], min(size, len(table))))
        for start in range(0, len(table), size):
            stop = min(start + size, len(table))
            first, last = np.searchsorted(rows, [start, stop])
            if first == last:
                continue
            report("Scaling the columns", start / len(table))
            block = buffer[:, : stop - start]
            for index, (scale, column) in enumerate(zip(self.scales, columns, strict=True)):
                scale.apply(column, start, stop, block[edges[index] : edges[index + 1]])
            if last - first < stop - start:
                block = block[:, rows[first:last] - start]
            if self.whitening is not None:
                block = self.whitening @ block
            yield block if self.weights is None else block * self.weights[:, None]


def count_gaps(columns: list[Column]) -> NDArray[np.uint16]:
    """Return how many of `columns` are missing in each row."""
    gaps = np.zeros(len(columns[0].series), np.uint16)
    for column in columns:
        if column.missing and column.series.dtype.is_float():
            gaps += ~column.series.is_finite().fill_null(False).to_numpy()
        elif column.missing:
            gaps += column.series.is_null().to_numpy()
    return gaps


def fit_one_hot(column: Column, rows: NDArray[np.intp], scaling: Scaling) -> OneHot:
    """Fit indicators whose variances add up to that of one standardized number column."""
    codes = column.numbers()[rows]
    counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp), minlength=len(column.levels))
    shares = counts / max(counts.sum(), 1)
    variance = float(shares @ (1 - shares))
    factor = variance**-0.5 if variance and scaling not in ("range", "none") else 1.0
    return OneHot(column.name, column.levels, tuple(shares), factor)


def fit_number(
    column: Column, rows: NDArray[np.intp], scaling: Scaling, column_notes: ColumnNotes
) -> NumberScale:
    """Fit the centre and the scale of one number or date column on `rows`."""
    values = column.numbers()
    values = values[rows] if len(rows) < len(values) else values
    present = values[~np.isnan(values)] if column.missing else values
    if not len(present):
        return NumberScale(column.name, fill=0.0, factor=0.0)

    log_unit = None
    if scaling == "log" and column.kind == "number":
        log_unit = 0.0
        if not_positive := int((present <= 0).sum()):
            sizes = np.abs(present[present != 0])
            log_unit = float(np.quantile(sizes, 0.1)) if len(sizes) else 1.0
            count = counted(not_positive, "value")
            text = f"Used a symmetric logarithm for {{names}}, with {count} of zero or less."
            column_notes.add(text, column.name, "scaling")
        present = _logarithm(present, log_unit)

    gaps = len(values) - len(present)
    low, high = float(present.min()), float(present.max())
    bounds = None
    if max(-low, high) > SUMMABLE:
        bounds = (-SUMMABLE, SUMMABLE)
        present, (low, high) = np.clip(present, *bounds), np.clip([low, high], *bounds)
    sample = _sample(present)
    fill = float(np.median(present if gaps else sample))
    if scaling == "none":
        bounds = (fill - _LARGEST, fill + _LARGEST) if high - low > _LARGEST else bounds
    elif bulk := _bulk_bounds(present, sample, low, high):
        bounds = bulk
        far = counted(int(((present < bounds[0]) | (present > bounds[1])).sum()), "far outlier")
        text = f"Capped {far} in {{names}} for the clustering, so as not to flatten the rest."
        column_notes.add(text, column.name, "scaling")
    if bounds:
        present, (low, high) = np.clip(present, *bounds), np.clip([low, high], *bounds)
    if low == high:
        return NumberScale(column.name, fill, fill, 0.0, log_unit)

    # Offsets from the median, in units of the range, neither lose digits nor overflow.
    offsets = present - fill
    offsets /= high - low
    mean = float(offsets.sum()) / len(values)
    variance = float(np.einsum("i,i", offsets, offsets)) / len(values) - mean**2
    spread = variance**0.5 * (high - low)
    if scaling == "robust":
        spread = float(np.ptp(np.quantile(present, [0.25, 0.75]))) or spread
    elif scaling == "range":
        spread = high - low
    elif scaling == "none":
        spread = 1.0
    center = fill + mean * (high - low)
    return NumberScale(column.name, fill, center, 1 / spread, log_unit, bounds)


def _sample(values: NDArray[np.float64]) -> NDArray[np.float64]:
    if len(values) <= _SAMPLE_ROWS:
        return values
    return values[np.random.default_rng(0).integers(len(values), size=_SAMPLE_ROWS // 5)]


def _bulk_bounds(
    values: NDArray[np.float64], sample: NDArray[np.float64], low: float, high: float
) -> tuple[float, float] | None:
    """Return where to cap a column so that a few outliers do not flatten the rest of it."""
    if len(sample) < 20:
        return None
    tail = max(1, len(sample) // 100)
    lower, upper = map(float, np.sort(sample)[[tail, -1 - tail]])
    span = upper - lower
    floor, ceiling = lower - _FAR_SPANS * span, upper + _FAR_SPANS * span
    if span == 0 or (floor <= low and high <= ceiling):
        return None
    bulk = values[(floor <= values) & (values <= ceiling)]
    return max(float(bulk.min()) - span, floor), min(float(bulk.max()) + span, ceiling)


def _logarithm(values: NDArray[np.float64], unit: float | None) -> NDArray[np.float64]:
    if unit is None:
        return values
    if unit == 0:
        return np.log(np.maximum(values, np.finfo(float).tiny))
    return np.sign(values) * (np.log(np.minimum(np.abs(values), SUMMABLE) + unit) - np.log(unit))
