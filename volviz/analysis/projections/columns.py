"""Axes that are named: columns of the table, or principal components."""

import re

from volviz.analysis.channels import as_drawn
from volviz.analysis.layout import Coordinate, Layout, lay_out
from volviz.analysis.projections.pca import component_coordinates
from volviz.base.errors import VolvizError, counted
from volviz.table.columns import Vector
from volviz.table.features.arcsinh import ArcsinhColumn
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Table

_COMPONENT = re.compile(r"pc\s?([1-9]\d{0,3})", re.IGNORECASE)


def column_coordinate(column: Column, features: FeatureMatrix) -> Coordinate:
    column = as_drawn(column, features, features.scaler.compensate)
    detail = "arcsinh scale" if isinstance(column, ArcsinhColumn) else ""
    title = f"{column.name} ({column.unit})" if column.unit else column.name
    return Coordinate(title, column.values, detail, column=column, name=column.name)


def on_axes(
    table: Table, features: FeatureMatrix, names: tuple[str, ...], unscaled: bool
) -> Layout:
    """Lay the rows out on columns and on components, which are called PC1, PC2 and so on."""
    if any(isinstance(table.find(name), Vector) for name in names):
        return _with_vectors(table, features, names)
    numbers = {
        name: int(match[1])
        for name in names
        if (match := _COMPONENT.fullmatch(name)) and table.find(name) is None
    }
    components = component_coordinates(table, features, max(numbers.values())) if numbers else []
    if max(numbers.values(), default=0) > len(components):
        raise VolvizError(
            f"{table.name} has only {counted(len(components), 'principal component')}."
        )
    coordinates = [
        components[numbers[name] - 1]
        if name in numbers
        else column_coordinate(table.column(name), features)
        for name in names
    ]
    for coordinate in coordinates:
        if coordinate.column is not None and coordinate.column.missing == len(table):
            raise VolvizError(f'"{coordinate.title}" is empty, so it cannot be an axis.')
    clustered = all(coordinate.column in features.columns for coordinate in coordinates)
    if len(numbers) == len(names):
        return lay_out(coordinates, features.rows, scale="similar")
    return lay_out(coordinates, features.rows, scale="same" if unscaled and clustered else "own")


def _with_vectors(table: Table, features: FeatureMatrix, names: tuple[str, ...]) -> Layout:
    """Give a vector, such as a stored UMAP, as many of the three axes as the other names leave."""
    spelled: list[str] = []
    for index, name in enumerate(names):
        column = table.find(name)
        room = 3 - len(spelled) - len(names[index + 1 :])
        spelled += column.block.names[:room] if isinstance(column, Vector) else [name]
    if len(names) > 1:
        return on_axes(table, features, tuple(spelled), False)
    coordinates = [column_coordinate(table.column(name), features) for name in spelled]
    return lay_out(coordinates, features.rows, scale="same")
