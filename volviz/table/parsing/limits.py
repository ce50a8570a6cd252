"""Cells beyond a detection limit: <0.5, <LOD, BDL and >100."""

from dataclasses import dataclass

import polars as pl

from volviz.table.options import BelowLimit
from volviz.table.parsing.cells import LIMIT_LABEL, NAMED_LIMIT
from volviz.table.parsing.numbers import NumberFormat

_MARK = rf"^(?:[<>]=?|[≤≥＜＞]) ?{LIMIT_LABEL}"
_SHARES = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": None}

RULES = {
    "half": "half of their limit",
    "limit": "their limit",
    "zero": "zero",
    "missing": "missing",
}


def sides(cells: pl.Series) -> pl.Series:
    """Return -1 for each trimmed cell below a limit, 1 for one above a limit, and else 0."""
    is_beyond = cells.str.contains(_MARK + r"[-−.,]?[0-9]") | cells.str.contains(NAMED_LIMIT)
    is_above = cells.str.contains("^[>≥＞]")
    return (is_beyond.cast(pl.Int8) * (2 * is_above.cast(pl.Int8) - 1)).fill_null(0)


def without_marks(cells: pl.Series) -> pl.Series:
    """Return "0.5" for "<0.5", and null for a cell that names its limit without a number."""
    return cells.set(cells.str.contains(NAMED_LIMIT).fill_null(False), None).str.replace(_MARK, "")


@dataclass(frozen=True)
class LimitFormat:
    """How to read a column of numbers, some of which lie beyond a limit.

    Attributes
    ----------
    lowest, highest : the limits of the cells that give none, such as ``<LOD``
    """

    numbers: NumberFormat
    rule: BelowLimit
    lowest: float
    highest: float

    @classmethod
    def fit(cls, cells: pl.Series, numbers: NumberFormat, rule: BelowLimit) -> "LimitFormat":
        values = numbers.parse(without_marks(cells)).cast(pl.Float64)
        positive = values.filter(values.is_finite() & (values > 0)).to_numpy()
        lowest, highest = (positive.min(), positive.max()) if len(positive) else (0, 0)
        return cls(numbers, rule, float(lowest), float(highest))

    def parse(self, cells: pl.Series) -> pl.Series:
        """Return the numbers in trimmed cells, with a stand-in for each one beyond a limit."""
        side = pl.lit(sides(cells))
        stated = pl.lit(self.numbers.parse(without_marks(cells)).cast(pl.Float64))
        limit = stated.fill_null(pl.when(side < 0).then(self.lowest).otherwise(self.highest))
        share = _SHARES[self.rule]
        below = None if share is None else limit - (1 - share) * limit.abs()
        values = pl.when(side < 0).then(below).when(side > 0).then(limit).otherwise(stated)
        return pl.select(values).to_series().alias(cells.name)
