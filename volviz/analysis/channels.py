"""Cytometry channels as they are drawn and gated: compensated, and on an arcsinh scale."""

from collections.abc import Callable
from functools import lru_cache, partial

from volviz.analysis.cluster_column import column_named
from volviz.analysis.fitted import Fitted
from volviz.table.columns import Column
from volviz.table.features.arcsinh import ArcsinhColumn
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.scaling import NumberScale, compensated
from volviz.table.model import Table

_MOST_KEPT = 64


def gated_column(fitted: Fitted, name: str) -> Column:
    """Return the column whose values a range tests. Those of a channel are compensated."""
    column = column_named(fitted, name)
    if column.compensated is None:
        return column
    return fitted.cached(_compensating, fitted.table, fitted.scene.features.compensate)(column)


def drawn_column(fitted: Fitted, column: Column) -> Column:
    """Return a column as an axis or a colour bar shows it. Most columns stay as they are."""
    features, compensate = fitted.features, fitted.scene.features.compensate
    if column.compensated is None and features.scaling != "arcsinh":
        return column
    return fitted.cached(_drawing, features, compensate)(column)


def as_drawn(column: Column, features: FeatureMatrix, compensate: bool) -> Column:
    """Return a channel without spillover, and on an arcsinh scale if it was clustered on one."""
    column = compensated(column, compensate)
    for scale in features.scaler.scales if features.scaling == "arcsinh" else ():
        if scale.name == column.name and isinstance(scale, NumberScale) and scale.cofactor:
            return ArcsinhColumn(column, scale.cofactor)
    return column


# These remember each column, since later results are cached on its identity.


def _compensating(_table: Table, wanted: bool) -> Callable[[Column], Column]:
    return lru_cache(_MOST_KEPT)(partial(compensated, wanted=wanted))


def _drawing(features: FeatureMatrix, compensate: bool) -> Callable[[Column], Column]:
    return lru_cache(_MOST_KEPT)(partial(as_drawn, features=features, compensate=compensate))
