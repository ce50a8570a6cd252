"""A column as flat charts see it: along an axis, in colour classes, and along a space-fill."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.cache import lazy
from volviz.analysis.layout import bulk_range
from volviz.analysis.ticks import Ticks, ticks
from volviz.base.arrays import Floats, Indices
from volviz.methods.columns.bins import Scheme, category_bins, class_breaks, classify
from volviz.scene.rules import OneOf, Range
from volviz.table.features.arcsinh import true_value
from volviz.table.model import SUMMABLE, Column

_MARGIN = 0.04
_MOST_STEPS = 64  # Whole numbers with no more steps than this get a bin each.
_FRAMING_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Variable:
    """A column with an axis and classes. They are fitted on `rows`, so conditions move neither."""

    column: Column
    rows: Indices
    class_count: int
    scheme: Scheme

    @property
    def name(self) -> str:
        return self.column.name

    @lazy
    def whole(self) -> bool:
        values = self._sample[~np.isnan(self._sample)]
        return bool((values == np.rint(values)).all() and (np.abs(values) < 2**50).all())

    @lazy
    def span(self) -> tuple[float, float]:
        """The values at the two ends of the axis, which frames the bulk."""
        if self.column.levels:
            return -0.5, len(self.column.levels) - 0.5
        low, high = bulk_range(self._sample[np.abs(self._sample) < SUMMABLE])
        if self.whole:
            margin = 0.5 + (round(_MARGIN * (high - low)) if high - low >= _MOST_STEPS else 0)
        else:
            margin = _MARGIN * (high - low) or max(0.5, abs(low) * 1e-9)
        return low - margin, high + margin

    @lazy
    def fractions(self) -> NDArray[np.float32]:
        """Each row's place along the axis, from 0 to 1. NaN if it has none or lies beyond."""
        values, (low, high) = self.column.values, self.span
        inside = np.where((values >= low) & (values <= high), values, np.nan)
        return ((inside - low) / (high - low)).astype(np.float32)

    @lazy
    def breaks(self) -> Floats:
        values = self.column.values[self.rows]
        return class_breaks(values.clip(-SUMMABLE, SUMMABLE), self.class_count, self.scheme)

    @lazy
    def classes(self) -> NDArray[np.int8]:
        """Each row's class, or -1. Categories take a class each, the commonest first."""
        if not self.column.levels:
            return classify(self.column.values, self.breaks).astype(np.int8)
        classes = np.full(len(self.column.values), -1, np.int8)
        classes[self.rows] = category_bins(self.column.values[self.rows], self.class_count)
        return classes

    def class_members(self, index: int) -> list[str]:
        """Return the categories in one class."""
        codes = np.unique(self.column.values[self.classes == index])
        return [self.column.levels[int(code)] for code in codes]

    def bin_count(self, about: int) -> int:
        steps = round(self.span[1] - self.span[0])
        return steps if self.whole and steps <= max(about, _MOST_STEPS) else about

    def bin_edges(self, about: int) -> Floats:
        """Return borders from 0 to 1. Bins of whole numbers all take the same count of them."""
        if not self.whole:
            return np.linspace(0, 1, about + 1)
        length = self.span[1] - self.span[0]
        width = max(round(length / (_MOST_STEPS if self.column.levels else about)), 1)
        return np.append(np.arange(0, length - 0.5, width), length) / length

    def ticks(self, about: int) -> Ticks:
        low, high = self.span
        marks = ticks(low, high, self.column, about)
        return [((value - low) / (high - low), text) for value, text in marks]

    def between(self, start: float, stop: float) -> Range | OneOf:
        """Return the rule for a stretch of the axis. At an end it takes in the rows beyond."""
        low, high = self.span
        digits = 4 - math.floor(math.log10(high - low))
        first, last = (
            round(true_value(self.column, low + float(end) * (high - low)), digits)
            for end in (start, stop)
        )
        if levels := self.column.levels:
            return OneOf(column=self.name, values=levels[math.ceil(first) : math.floor(last) + 1])
        return Range(
            column=self.name, low=first if start > 0 else None, high=last if stop < 1 else None
        )

    @lazy
    def _sample(self) -> Floats:
        return self.column.values[self.rows[:: 1 + len(self.rows) // _FRAMING_ROWS]]
