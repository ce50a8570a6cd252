"""Round values to label an axis or a colour bar with."""

import math
from datetime import UTC, datetime

import numpy as np
import polars as pl

from volviz.table.features.arcsinh import ArcsinhColumn, place_of, true_value
from volviz.table.model import Column

Ticks = list[tuple[float, str]]


def ticks(low: float, high: float, column: Column | None = None, about: int = 5) -> Ticks:
    """Return about `about` values from `low` to `high`, worded as the column's kind asks."""
    if isinstance(column, ArcsinhColumn):
        return _arcsinh_ticks(low, high, about, column)
    if column is None or column.kind == "number":
        return _number_ticks(
            low, high, about, column is not None and column.series.dtype.is_integer()
        )
    if column.series.dtype == pl.Time:
        return _time_ticks(low, high, about)
    if column.kind == "date":
        return _date_ticks(low, high, about)
    codes = range(max(math.ceil(low), 0), min(math.floor(high) + 1, len(column.levels)))
    return [(code, column.levels[code]) for code in codes[:: 1 + len(codes) // (2 * about + 1)]]


def _number_ticks(low: float, high: float, about: int, whole: bool) -> Ticks:
    rough = max((high - low) / about, 1 if whole else 0, abs(high) * 1e-14) or 1.0
    power = math.floor(math.log10(rough))
    step = min((m * 10.0**power for m in (1, 2, 5, 10)), key=lambda s: abs(math.log(s / rough)))
    power = math.floor(math.log10(step) + 1e-9)
    values = (
        step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) + 0.0
    )
    largest = max(abs(low), abs(high), step)
    if -5 <= power <= 6:
        style = f"{',' if largest >= 10_000 else ''}.{max(-power, 0)}f"
    else:
        style = f".{math.floor(math.log10(largest)) - power + 1}g"
    return [(float(value), format(value, style).replace("-", "−")) for value in values]


def _arcsinh_ticks(low: float, high: float, about: int, column: ArcsinhColumn) -> Ticks:
    """Return zero and powers of ten, or even steps on a stretch that has too few of those."""
    least, most = true_value(column, low), true_value(column, high)
    first, last = (
        math.log10(size) for size in (column.cofactor / 2, max(-least, most, column.cofactor))
    )
    powers = [10.0**power for power in range(math.ceil(first), math.floor(last) + 1)]
    values = [v for v in (*(-v for v in reversed(powers)), 0.0, *powers) if least <= v <= most]
    marks = [(value, f"{value:,.7g}") for value in values]
    if len(marks) < 2:
        marks = _number_ticks(least, most, about, False)
    kept: Ticks = []
    for value, text in sorted(marks, key=lambda mark: abs(mark[0])):  # Zero is never dropped.
        place = place_of(column, value)
        if all(abs(place - other) >= (high - low) / (1.6 * about + 1) for other, _ in kept):
            kept.append((place, text.replace("-", "−")))
    return sorted(kept)


def _time_ticks(low: float, high: float, about: int) -> Ticks:
    steps = (1, 5, 15, 30, 60, 300, 900, 1_800, 3_600, 7_200, 10_800, 21_600)
    step = next((step for step in steps if step * (about + 1) >= high - low), steps[-1])
    first, last = math.ceil(max(low, 0) / step) * step, math.floor(min(high, 86_400))
    return [
        (at, f"{at // 3_600:02}:{at // 60 % 60:02}" + f":{at % 60:02}" * (step < 60))
        for at in range(first, last + 1, step)
    ]


def _date_ticks(low: float, high: float, about: int) -> Ticks:
    from matplotlib import dates

    day = 86_400
    first, last = (
        datetime(1, 1, 2, tzinfo=UTC).timestamp(),
        datetime(9999, 1, 1, tzinfo=UTC).timestamp(),
    )
    low, high = max(low, first), min(high, last)
    locator = dates.AutoDateLocator(minticks=2, maxticks=about + 2)
    days = np.asarray(locator.tick_values(*dates.num2date([low / day, high / day])))
    step = np.diff(days).min(initial=np.inf) if len(days) > 1 else (high - low) / day
    styles = [
        (365, "%Y"),
        (28, "%Y-%m"),
        (1, "%Y-%m-%d"),
        (1 / 1441, "%m-%d %H:%M"),
        (0, "%H:%M:%S"),
    ]
    style = next(style for least, style in styles if step >= least)
    return [(d * day, dates.num2date(d).strftime(style)) for d in days if low <= d * day <= high]
