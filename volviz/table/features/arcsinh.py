"""A column on an arcsinh scale, whose labels keep the column's own unit."""

import math

import numpy as np

from volviz.table.columns import Column


class ArcsinhColumn(Column):
    """Its `values` are arcsinh(x / `cofactor`), but its cells and its labels are x."""

    def __init__(self, column: Column, cofactor: float) -> None:
        super().__init__(column.series, column.kind, column.unit)
        self.cofactor, self._true = cofactor, column
        self.values = np.arcsinh(column.values / cofactor)

    def format(self, value: float) -> str:
        return self._true.format(true_value(self, value))


def true_value(column: Column, place: float) -> float:
    """Return the value, in the column's own unit, at a place among its `values`."""
    return column.cofactor * math.sinh(place) if isinstance(column, ArcsinhColumn) else place


def place_of(column: Column, value: float) -> float:
    """The inverse of `true_value`."""
    return math.asinh(value / column.cofactor) if isinstance(column, ArcsinhColumn) else value
