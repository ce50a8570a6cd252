"""The choices of axes: columns, principal components, or another projection."""

import re
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from volviz.analysis.layout import Coordinate, Layout, lay_out
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError, counted
from volviz.methods.projections.pca import principal_components
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Table

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis

_COMPONENT = re.compile(r"pc\s?([1-9]\d{0,3})", re.IGNORECASE)
_NEGLIGIBLE_SHARE = 1e-10


def column_coordinate(column: Column) -> Coordinate:
    title = f"{column.name} ({column.unit})" if column.unit else column.name
    return Coordinate(title, column.values, column=column, name=column.name)


def component_coordinates(table: Table, features: FeatureMatrix, count: int) -> list[Coordinate]:
    """Return the first `count` principal components, leaving out those with no variance."""
    center, directions, shares = principal_components(features.values, count)
    values, uncapped = features.values, features.scaler.uncapped()
    if uncapped is not features.scaler:  # An outlier is capped for clustering, but not for drawing.
        values, _ = uncapped.transform(table, features.rows)
    scores = directions.astype(np.float32) @ values.T
    coordinates = []
    for index, direction in enumerate(directions):
        if index and shares[index] < _NEGLIGIBLE_SHARE:
            break
        places = np.full(len(table), np.nan, np.float32)
        places[features.rows] = scores[index] - direction @ center
        detail = _main_columns(direction, features.names)
        name = f"PC{index + 1}"
        coordinates.append(Coordinate(f"{name} ({shares[index]:.0%})", places, detail, name=name))
    return coordinates


def _main_columns(direction: Floats, names: tuple[str, ...]) -> str:
    """Return the column that weighs most, and the one that it is most opposed to or most like."""
    first, *others = np.argsort(-np.abs(direction), kind="stable")
    strong = [i for i in others if abs(direction[i]) >= 0.4 * direction[first]]
    opposed = [i for i in strong if direction[i] <= -0.6 * direction[first]]
    main = [first, *(opposed or strong)[:1]]
    return "  ".join(f"{'+' if direction[i] > 0 else '−'}{names[i]}" for i in main)


def on_components(table: Table, features: FeatureMatrix) -> Layout:
    return lay_out(component_coordinates(table, features, 3), features.rows, scale="similar")


def on_axes(
    table: Table, features: FeatureMatrix, names: tuple[str, ...], unscaled: bool
) -> Layout:
    """Lay the rows out on columns and on components, which are called PC1, PC2 and so on."""
    own = {column.name.casefold() for column in table.columns}
    numbers = {
        name: int(match[1])
        for name in names
        if (match := _COMPONENT.fullmatch(name)) and name.casefold() not in own
    }
    components = component_coordinates(table, features, max(numbers.values())) if numbers else []
    if max(numbers.values(), default=0) > len(components):
        raise VolvizError(
            f"{table.name} has only {counted(len(components), 'principal component')}."
        )
    coordinates = [
        components[numbers[name] - 1] if name in numbers else column_coordinate(table.column(name))
        for name in names
    ]
    for coordinate in coordinates:
        if coordinate.column is not None and coordinate.column.missing == len(table):
            raise VolvizError(f'"{coordinate.title}" is empty, so it cannot be an axis.')
    clustered = all(coordinate.column in features.columns for coordinate in coordinates)
    if len(numbers) == len(names):
        return lay_out(coordinates, features.rows, scale="similar")
    return lay_out(coordinates, features.rows, scale="same" if unscaled and clustered else "own")


def chosen_layout(analysis: "Analysis") -> Layout:
    placement, features = analysis.scene.placement, analysis.features
    names = placement.axes
    if not names and placement.projection == "auto" and len(features.columns) <= 3:
        names = tuple(column.name for column in features.columns)
    if not names and placement.projection in ("auto", "pca"):
        return analysis.cached(on_components, analysis.table, features)
    if not names:  # Any other projection is the module of its name.
        return import_module(f"{__package__}.{placement.projection}").layout(analysis)
    unscaled = analysis.scene.features.scaling == "none"
    return analysis.cached(on_axes, analysis.table, features, names, unscaled)
