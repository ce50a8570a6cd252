"""Which rows lie in a range of a column, or in some of its categories."""

import numpy as np
import polars as pl

from volviz.analysis.cluster_column import ClusterColumn
from volviz.base.arrays import Mask
from volviz.scene.rules import Condition, OneOf, Range
from volviz.table.columns import Column


def meeting(column: Column, rule: Condition) -> Mask:
    return _in_range(column, rule) if isinstance(rule, Range) else _one_of(column, rule)


def meeting_all(columns: tuple[Column, ...], rules: tuple[Condition, ...]) -> Mask:
    return np.logical_and.reduce(list(map(meeting, columns, rules)))


def _in_range(column: Column, rule: Range) -> Mask:
    values = column.values
    low = -np.inf if rule.low is None else rule.low
    high = np.inf if rule.high is None else rule.high
    return (values < low) | (values > high) if rule.outside else (values >= low) & (values <= high)


def _one_of(column: Column, rule: OneOf) -> Mask:
    if isinstance(column, ClusterColumn):
        is_in = np.isin(column.values, column.leaves_of(rule.values))
        return is_in | np.isnan(column.values) & rule.missing
    cells, values = column.series, rule.values
    if cells.dtype.is_float():  # As a label, 2.0 is written "2".
        cells, values = cells.fill_nan(None), (*values, *(f"{value}.0" for value in values))
    return cells.cast(pl.String).is_in(values).fill_null(rule.missing).to_numpy()
