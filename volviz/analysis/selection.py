"""Applying a selection's rule to every row of the table."""

from functools import singledispatch
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.matrix.filling import fill_rows, in_box
from volviz.base.arrays import Mask
from volviz.scene.rules import (
    And,
    InCluster,
    InFill,
    InPrototypes,
    Lasso,
    Neurons,
    Not,
    OneOf,
    Or,
    Range,
    Rows,
    Under,
)
from volviz.table.model import Table

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis


@singledispatch
def matching(rule: object, analysis: "Analysis") -> Mask:
    """Return which rows of the table meet `rule`."""
    raise NotImplementedError(type(rule))


def in_ranges(table: Table, ranges: tuple[Range, ...]) -> Mask:
    mask = np.ones(len(table), bool)
    for rule in ranges:
        values = table.column(rule.column).values
        low = -np.inf if rule.low is None else rule.low
        high = np.inf if rule.high is None else rule.high
        mask &= (
            (values < low) | (values > high) if rule.outside else (values >= low) & (values <= high)
        )
    return mask


def in_polygon(
    x: NDArray[np.floating], y: NDArray[np.floating], polygon: NDArray[np.floating]
) -> Mask:
    """Return which points lie inside a (corners, 2) polygon. NaN lies outside."""
    from matplotlib.path import Path

    (left, bottom), (right, top) = polygon.min(axis=0), polygon.max(axis=0)
    mask = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    mask[mask] = Path(polygon).contains_points(np.column_stack([x[mask], y[mask]]))
    return mask


def in_lasso(lasso: Lasso, positions: NDArray[np.floating]) -> Mask:
    """Return which (n, 3) points of the stage were seen inside a lasso."""
    matrix = np.reshape(lasso.matrix, (4, 4)).astype(np.float32)[[0, 1, 3]]
    x, y, w = matrix[:, :3] @ positions.T + matrix[:, 3:]
    w[w <= 0] = np.nan  # Behind the camera.
    return in_polygon(x / w, y / w, np.array(lasso.polygon))


@matching.register(Range)
def _(rule: Range, analysis: "Analysis") -> Mask:
    return in_ranges(analysis.table, (rule,))


@matching.register(OneOf)
def _(rule: OneOf, analysis: "Analysis") -> Mask:
    column = analysis.table.column(rule.column)
    if not column.levels:
        return column.series.cast(str).is_in(rule.values).fill_null(False).to_numpy()
    return np.isin(column.values, np.flatnonzero(np.isin(column.levels, rule.values)))


@matching.register(Rows)
def _(rule: Rows, analysis: "Analysis") -> Mask:
    mask = np.zeros(len(analysis.table), bool)
    mask[[row for row in rule.rows if row < len(mask)]] = True
    return mask


@matching.register(InCluster)
def _(rule: InCluster, analysis: "Analysis") -> Mask:
    return analysis.clusters.mask(analysis.clusters.node(rule.cluster))


@matching.register(InPrototypes)
def _(rule: InPrototypes, analysis: "Analysis") -> Mask:
    from volviz.analysis.progressive import in_prototypes  # It imports this module.

    return in_prototypes(analysis, rule.prototypes)


@matching.register(Neurons)
def _(rule: Neurons, analysis: "Analysis") -> Mask:
    from volviz.analysis.som.table_map import (
        table_map,  # It needs much of SciPy, which is slow to import.
    )

    return table_map(analysis).rows_of(rule.neurons)


@matching.register(Lasso)
def _(rule: Lasso, analysis: "Analysis") -> Mask:
    from volviz.analysis.scatter import spread

    layout, moved = analysis.layout, spread(analysis) if rule.jittered else None
    positions = moved.drawn(analysis.scene.scatter, slice(None)) if moved else layout.positions
    return in_lasso(rule, positions) & layout.framed


@matching.register(InFill)
def _(rule: InFill, analysis: "Analysis") -> Mask:
    column = analysis.table.column(rule.column)
    return in_box(analysis.cached(fill_rows, column, analysis.crop, rule.order).places, rule.box)


@matching.register(And)
def _(rule: And, analysis: "Analysis") -> Mask:
    return np.logical_and.reduce([matching(part, analysis) for part in rule.rules])


@matching.register(Or)
def _(rule: Or, analysis: "Analysis") -> Mask:
    return np.logical_or.reduce([matching(part, analysis) for part in rule.rules])


@matching.register(Not)
def _(rule: Not, analysis: "Analysis") -> Mask:
    return ~matching(rule.rule, analysis)


@matching.register(Under)
def _(rule: Under, analysis: "Analysis") -> Mask:
    from volviz.analysis.sieves import in_other_sample  # It imports this module.

    earlier = analysis.of(analysis.scene.under(rule))
    if earlier.table is analysis.table:
        return matching(rule.rule, earlier)
    return in_other_sample(rule.rule, earlier, analysis.table)
