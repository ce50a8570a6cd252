"""The fitted map from a table's columns to features on one scale."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.blocks import Matrix, dense
from volviz.table.columns import SUMMABLE, Column, Vector
from volviz.table.features.bulk import BulkScale
from volviz.table.features.column_group import ColumnGroup
from volviz.table.features.row_scaling import RowScale
from volviz.table.model import Table
from volviz.table.notes import ColumnNotes
from volviz.table.options import Scaling

_BLOCK_CELLS, _MOST_BLOCK_CELLS = 2**19, 2**24
_SAMPLE_ROWS = 50_000
_NOISE_WIDTHS = 3
_MANY = 100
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
    cofactor: float | None = None
    """If given, the feature is made from arcsinh(value / cofactor)."""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def apply(self, values: Floats, out: Floats, *, has_gaps: bool) -> None:
        values = _logarithm(values, self.log_unit)
        if self.cofactor:
            values = np.arcsinh(values / self.cofactor)
        if has_gaps:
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

    def apply(self, cells: pl.Series, out: Floats) -> None:
        cells = cells.cast(pl.String)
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
    weights: Floats | None = None
    whitening: Floats | None = None
    row_scale: RowScale | None = None
    """What is done to each row as a whole, before the scales."""
    components: Floats | None = None
    """(k, d): the features are these combinations of the scaled and weighted columns."""
    compensate: bool = False
    """Whether cytometry channels are compensated, each table's by its own matrix."""
    vector_lengths: dict[str, int] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """The scaled columns. Without `components`, these are the features."""
        return tuple(name for scale in self.scales for name in scale.names)

    @property
    def width(self) -> int:
        """The number of features."""
        return len(self.names if self.components is None else self.components)

    @property
    def is_columnwise(self) -> bool:
        """Whether each feature depends on one column alone."""
        return self.whitening is None and self.row_scale is None and self.components is None

    def loadings(self, values: Floats) -> Floats:
        """Return directions or points among the features, in terms of `names`."""
        return values if self.components is None else values @ self.components

    def transform(
        self, table: Table, rows: Indices | None = None
    ) -> tuple[NDArray[np.float32], Indices]:
        """Return the (m, d) features of the rows that take part, and those rows, ascending."""
        inputs = _Inputs(self, table)
        rows = np.arange(len(table)) if rows is None else rows
        if any(column.missing for column in inputs.every):
            rows = rows[ColumnGroup(inputs.every).count_gaps()[rows] <= self.most_gaps]
        values = np.empty((len(rows), self.width), np.float32)
        done = 0
        for block in self._blocks(inputs, rows):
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

    def whitened(self, table: Table, rows: Indices) -> "Scaler":
        """Return a scaler that also gives `rows` the identity as their covariance.

        Of all such maps, the symmetric one (ZCA) keeps each feature closest to its own column.
        """
        covariance = sum(block @ block.T for block in self._blocks(_Inputs(self, table), rows))
        variances, axes = np.linalg.eigh(np.asarray(covariance) / len(rows))
        real = variances > 1e-12 * variances.max()
        axes = axes[:, real]
        return replace(self, whitening=(axes / np.sqrt(variances[real])) @ axes.T)

    def _blocks(self, inputs: "_Inputs", rows: Indices) -> Iterator[Floats]:
        """Yield the features of `rows` as (d, few) blocks that fit the processor's cache."""
        edges = np.cumsum([0, *(len(scale.names) for scale in self.scales)])
        widest = max(edges[-1], 1 if inputs.stays_sparse else len(inputs.every))
        size = min(max(2_048, _BLOCK_CELLS // widest), _MOST_BLOCK_CELLS // widest)
        bulk = self._in_bulk(inputs)
        buffer = np.empty((edges[-1], 0 if bulk else min(size, len(rows))))
        for first in range(0, len(rows), size):
            report("Scaling the columns", first / len(rows))
            some = rows[first : first + size]
            if bulk is not None:
                yield bulk.apply(inputs.numbers(some)).T
                continue
            block = buffer[:, : len(some)]
            numbers = iter(np.ascontiguousarray(dense(inputs.numbers(some)).T))
            for index, (scale, column) in enumerate(zip(self.scales, inputs.scaled, strict=True)):
                out = block[edges[index] : edges[index + 1]]
                if isinstance(scale, OneHot):
                    scale.apply(column.series.gather(some), out)
                else:
                    scale.apply(next(numbers), out, has_gaps=column.missing > 0)
            if self.whitening is not None:
                block = self.whitening @ block
            if self.weights is not None:
                block = block * self.weights[:, None]
            yield block if self.components is None else self.components @ block

    def _in_bulk(self, inputs: "_Inputs") -> BulkScale | None:
        """Return the scales as one, if they are many and all linear."""
        if len(self.scales) < _MANY or self.whitening is not None:
            return None
        figures = np.empty((5, len(self.scales)))
        for index, scale in enumerate(self.scales):
            if isinstance(scale, OneHot) or scale.log_unit is not None or scale.cofactor:
                return None
            bounds = scale.bounds or (-np.inf, np.inf)
            figures[:, index] = scale.fill, *bounds, scale.center, scale.factor
        figures[-1] *= 1 if self.weights is None else self.weights
        return BulkScale(figures, self.components, has_gaps=any(c.missing for c in inputs.scaled))


class _Inputs:
    """The columns of one table that a scaler reads."""

    def __init__(self, scaler: Scaler, table: Table) -> None:
        _check_vectors(scaler, table)
        self.scaled = [
            compensated(table.column(scale.name), scaler.compensate) for scale in scaler.scales
        ]
        pairs = zip(scaler.scales, self.scaled, strict=True)
        numbers = {scale.name: column for scale, column in pairs if isinstance(scale, NumberScale)}
        self._row_scale, self._kept = scaler.row_scale, None
        read = numbers
        if (row_scale := scaler.row_scale) is not None:
            # A gene that only adds to the total need not be in another table.
            find = table.find if row_scale.method == "counts" else table.column
            found = [find(name) for name in row_scale.columns]
            there = [index for index, column in enumerate(found) if column is not None]
            read = {
                name: compensated(column, scaler.compensate)
                for name, column in zip(row_scale.columns, found, strict=True)
                if column is not None
            }
            self._row_scale = replace(
                row_scale, fills=row_scale.fills[there], floors=row_scale.floors[there]
            )
            places = {name: index for index, name in enumerate(read)}
            self._kept = (
                np.array([places[name] for name in numbers]) if len(numbers) < len(read) else None
            )
        for column in read.values():
            if column.kind not in ("number", "date") and column.missing < len(table):
                raise VolvizError(
                    f'"{column.name}" held numbers at first, but holds text in these rows.'
                )
        self._group = ColumnGroup(list(read.values()))
        self.every = [*read.values(), *(c for c in self.scaled if c.kind in ("category", "text"))]
        is_clr = row_scale is not None and row_scale.method == "clr"
        self.stays_sparse = self._group.is_sparse and not is_clr

    def numbers(self, rows: Indices) -> Matrix:
        """Return a new (m, d) array: the number scales' values in `rows`, after any row scaling."""
        if not self._group.columns:
            return np.empty((len(rows), 0))
        span = slice(int(rows[0]), int(rows[-1]) + 1)
        values: Matrix
        if span.stop - span.start > 2 * len(rows):
            values = self._group.read(rows)
        else:
            values = self._group.read(span)
            if len(rows) < span.stop - span.start:
                values = values[rows - span.start]
        if self._row_scale is not None:
            return self._row_scale.apply(values, self._kept)
        return values


def _check_vectors(scaler: Scaler, table: Table) -> None:
    for name, length in scaler.vector_lengths.items():
        vector = table.find(name)
        if isinstance(vector, Vector) and len(vector.elements) != length:
            raise VolvizError(
                f'"{name}" held vectors of {length:,} numbers at first, but of '
                f"{len(vector.elements):,} in these rows."
            )


def compensated(column: Column, wanted: bool) -> Column:
    """Return a cytometry channel without spillover, if that is `wanted`. Else the column."""
    if not wanted or column.compensated is None:
        return column
    corrected = Column(column.compensated.alias(column.name), "number", column.unit)
    corrected.role = column.role
    return corrected


def fit_one_hot(column: Column, rows: Indices, scaling: Scaling) -> OneHot:
    """Fit indicators whose variances add up to that of one standardized number column."""
    codes = column.numbers()[rows]
    counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp), minlength=len(column.levels))
    shares = counts / max(counts.sum(), 1)
    variance = float(shares @ (1 - shares))
    factor = variance**-0.5 if variance and scaling not in ("range", "none") else 1.0
    return OneHot(column.name, column.levels, tuple(shares), factor)


def fit_number(
    column: Column,
    rows: Indices,
    scaling: Scaling,
    column_notes: ColumnNotes,
    cofactor: float | None = None,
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
            text = "Used a symmetric logarithm for {names}, with {#value} of zero or less."
            column_notes.add(text, column.name, "scaling", count=not_positive)
        present = _logarithm(present, log_unit)
    if scaling == "arcsinh" and column.kind == "number":
        cofactor = cofactor or _cofactor(_sample(present))
        present, scaling = np.arcsinh(present / cofactor), "none"
    else:
        cofactor = None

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
        far = int(((present < bounds[0]) | (present > bounds[1])).sum())
        text = "Capped {#far outlier} in {names} for the clustering, so as not to flatten the rest."
        column_notes.add(text, column.name, "scaling", count=far)
    if bounds:
        present, (low, high) = np.clip(present, *bounds), np.clip([low, high], *bounds)
    if low == high:
        return NumberScale(column.name, fill, fill, 0.0, log_unit, None, cofactor)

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
    return NumberScale(column.name, fill, center, 1 / spread, log_unit, bounds, cofactor)


def _cofactor(values: Floats) -> float:
    """Return the size below which an intensity is noise, and arcsinh should be about linear.

    A mass cytometer counts ions, and 5 is usual for it (Bendall et al. 2011), and for any scale
    whose noise is about 1. For digital fluorescence 150 is, but a detector whose noise is wider
    shows that in its negative values, and gets more.
    """
    negative = -values[values < 0]
    noise = float(np.median(negative)) if len(negative) > len(values) / 100 else 0.0
    is_quiet = np.quantile(values, 0.05) < 10 or np.quantile(np.abs(values), 0.99) < 500
    if noise < 1 and is_quiet:
        return 5.0
    return float(f"{max(150, _NOISE_WIDTHS * noise):.2g}")


def _sample(values: Floats) -> Floats:
    if len(values) <= _SAMPLE_ROWS:
        return values
    return values[np.random.default_rng(0).integers(len(values), size=_SAMPLE_ROWS // 5)]


def _bulk_bounds(
    values: Floats, sample: Floats, low: float, high: float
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


def _logarithm(values: Floats, unit: float | None) -> Floats:
    if unit is None:
        return values
    if unit == 0:
        return np.log(np.maximum(values, np.finfo(float).tiny))
    return np.sign(values) * (np.log(np.minimum(np.abs(values), SUMMABLE) + unit) - np.log(unit))
