"""Comparing two sets of rows, column by column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices
from volviz.table.columns import SUMMABLE, Column, Vector
from volviz.table.features.column_group import ColumnGroup, sample_rows
from volviz.table.features.reduction import moments

_SAMPLE_ROWS = 5_000
_MANY_COLUMNS, _SHORTLIST, _MOST_CELLS = 200, 30, 2_000_000
_LARGEST_EFFECT = 100.0


@dataclass(frozen=True)
class Difference:
    """How one column differs between two sets of rows.

    For a category, the means are the shares of its most telling level. For a vector, they are
    the distance between the two means, and a row's usual distance from its own.
    """

    name: str
    effect: float
    """The difference of the means, over the root mean square of the two standard deviations."""
    mean: float
    other_mean: float
    what: str
    """Such as "high depth" or "site north"."""
    figures: tuple[str, str]
    """The two means, as text."""

    @property
    def phrase(self) -> str:
        return f"{self.what} ({' against '.join(self.figures)})"


def contrast(
    columns: Iterable[Column], rows: NDArray[np.intp], other_rows: NDArray[np.intp]
) -> list[Difference]:
    """Return the columns in which `rows` differ from `other_rows`, strongest first.

    Each side is judged by a fixed random sample of at most 5,000 rows. Free text is skipped, and a
    vector counts as one column. Of very many number columns, only the strongest are returned.
    """
    rows, other_rows = sample_rows(rows, _SAMPLE_ROWS), sample_rows(other_rows, _SAMPLE_ROWS)
    differences = []
    for column in _shortlisted(list(columns), rows, other_rows):
        if isinstance(column, Vector):
            differences.append(_compare_vectors(column, rows, other_rows))
        if not column.is_ordinal:
            continue
        inside, outside = _present(column, rows), _present(column, other_rows)
        if len(inside) and len(outside):
            compare = _compare_levels if column.kind == "category" else _compare_means
            differences.append(compare(column, inside, outside))
    return sorted((d for d in differences if d.effect), key=lambda d: -abs(d.effect))


def category_mix(column: Column, rows: NDArray[np.intp]) -> list[tuple[str, int]]:
    """Return the levels found in `rows` with their exact counts, commonest first."""
    codes = column.values[rows]
    counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp))
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return [(column.levels[code], int(counts[code])) for code in order]


def _shortlisted(columns: list[Column], rows: Indices, other_rows: Indices) -> list[Column]:
    """Drop all but the most different of a wide table's number columns, judged in one pass."""
    numbers = [column for column in columns if column.kind == "number"]
    if len(numbers) <= _MANY_COLUMNS or not (len(rows) and len(other_rows)):
        return columns
    gaps, variances = _gaps_and_variances(numbers, rows, other_rows)
    strengths = np.nan_to_num(np.abs(gaps) / np.maximum(np.sqrt(variances), np.finfo(float).tiny))
    strongest = np.sort(np.argsort(-strengths, kind="stable")[:_SHORTLIST])
    return [numbers[index] for index in strongest] + [c for c in columns if c.kind != "number"]


def _gaps_and_variances(
    columns: Sequence[Column], rows: Indices, other_rows: Indices
) -> tuple[Floats, Floats]:
    """Return the difference of the two sides' means in each column, and their mean variance."""
    group = ColumnGroup(columns)
    size = max(500, _MOST_CELLS // len(columns) * (10 if group.is_sparse else 1))
    with np.errstate(all="ignore"):
        inside, outside = (
            moments(group.read(sample_rows(own, size))) for own in (rows, other_rows)
        )
        return inside[0] - outside[0], (inside[1] + outside[1]) / 2


def _compare_vectors(vector: Vector, rows: Indices, other_rows: Indices) -> Difference:
    if not (len(rows) and len(other_rows)):
        return Difference(vector.name, 0.0, 0.0, 0.0, "", ("", ""))
    gaps, variances = _gaps_and_variances(vector.elements, rows, other_rows)
    gap, spread = float(np.linalg.norm(gaps)), float(np.sqrt(variances.sum()))
    effect = gap / max(spread, gap / _LARGEST_EFFECT) if gap else 0.0
    figures = f"{gap:.3g} apart", f"{spread:.3g} within"
    return Difference(vector.name, effect, gap, spread, f"distinct {vector.name}", figures)


def _present(column: Column, rows: NDArray[np.intp]) -> NDArray[np.float64]:
    if column.kind == "category":
        values = column.values[rows]
    else:  # `values` would keep a float64 copy of the whole column.
        values = Column(column.series.gather(rows), column.kind).numbers()
    return values[np.abs(values) < SUMMABLE]


def _effect(inside: NDArray[np.float64], outside: NDArray[np.float64]) -> float:
    low, high = min(inside.min(), outside.min()), max(inside.max(), outside.max())
    if low == high:
        return 0.0
    inside, outside = (inside - low) / (high - low), (outside - low) / (high - low)
    gap = inside.mean() - outside.mean()
    spread = np.sqrt((inside.var() + outside.var()) / 2)
    return float(gap / max(spread, abs(gap) / _LARGEST_EFFECT))


def _compare_means(
    column: Column, inside: NDArray[np.float64], outside: NDArray[np.float64]
) -> Difference:
    mean, other_mean = float(inside.mean()), float(outside.mean())
    lower, higher = ("early", "late") if column.kind == "date" else ("low", "high")
    figures = column.format(mean), column.format(other_mean)
    what = f"{higher if mean > other_mean else lower} {column.name}"
    return Difference(column.name, _effect(inside, outside), mean, other_mean, what, figures)


def _compare_levels(
    column: Column, inside: NDArray[np.float64], outside: NDArray[np.float64]
) -> Difference:
    shares, other_shares = (
        np.bincount(codes.astype(np.intp), minlength=len(column.levels)) / len(codes)
        for codes in (inside, outside)
    )
    code = int(np.argmax(shares - other_shares))
    share, other_share = float(shares[code]), float(other_shares[code])
    effect = _effect((inside == code).astype(float), (outside == code).astype(float))
    what, figures = f"{column.name} {column.levels[code]}", (f"{share:.0%}", f"{other_share:.0%}")
    return Difference(column.name, effect, share, other_share, what, figures)
