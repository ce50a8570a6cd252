"""Fitting the scale of one column: a number, a date or a category."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from volviz.base.arrays import Floats, Indices
from volviz.table.columns import SUMMABLE, Column
from volviz.table.notes import ColumnNotes
from volviz.table.options import Scaling

_SAMPLE_ROWS = 50_000
_NOISE_WIDTHS = 3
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

    def uncapped(self) -> "NumberScale":
        if not self.bounds:
            return self
        low, high = self.bounds
        reach = _FAR_SPANS * min(high - low, _LARGEST)
        return replace(self, bounds=(low - reach, high + reach))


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


def fit_one_hot(column: Column, rows: Indices, scaling: Scaling) -> OneHot:
    """Fit indicators whose variances add up to that of one standardized number column."""
    codes = column.numbers()[rows]
    counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp), minlength=len(column.levels))
    shares = counts / (counts.sum() or 1)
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
    sample = np.sort(_sample(present))
    middle = sample[(len(sample) - 1) // 2 : len(sample) // 2 + 1]
    fill = float(np.median(present) if gaps else middle.mean())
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
    """Return where to cap a column, lest outliers flatten the rest. `sample` is sorted."""
    if len(sample) < 20:
        return None
    tail = max(1, len(sample) // 100)
    lower, upper = map(float, sample[[tail, -1 - tail]])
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
