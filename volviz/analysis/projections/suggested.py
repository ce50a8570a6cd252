"""Axes from the map: three columns that stand for the others."""

from dataclasses import dataclass, replace

import numpy as np

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout, lay_out
from volviz.analysis.projections.columns import column_coordinate
from volviz.analysis.som.table_map import TableMap, table_map
from volviz.base.errors import VolvizError
from volviz.methods.som.column_groups import column_differences, group_columns
from volviz.table.model import Note
from volviz.table.notes import listed

_MOST_COLUMNS = 500  # Grouping takes time as the cube of the columns.


@dataclass(frozen=True, eq=False)
class Suggestion:
    groups: dict[str, tuple[str, ...]]
    """For each chosen column, those that it stands for, the most similar first."""
    notes: tuple[Note, ...]


def suggestion(fitted: Fitted) -> Suggestion:
    return fitted.cached(_suggest, table_map(fitted))


def _suggest(som: TableMap) -> Suggestion:
    names, weights = som.features.scaler.names, som.features.scaler.loadings(som.trained.weights)
    numbers = {column.name for column in som.features.columns if not column.levels}
    spreads = weights.std(axis=0) * np.array([name in numbers for name in names])
    varying = np.count_nonzero(spreads)
    if not varying:
        raise VolvizError("No axes can be suggested, because no number column varies on the map.")
    kept = np.sort(np.argsort(-spreads, kind="stable")[: min(varying, _MOST_COLUMNS)])
    groups = {
        names[kept[leader]]: tuple(names[kept[follower]] for follower in followers)
        for leader, followers in group_columns(column_differences(weights[:, kept]))
    }
    notes = [
        Note(f"The axis {listed([leader])} stands for {listed(followers)}.")
        for leader, followers in groups.items()
        if followers
    ]
    if varying > len(kept):
        notes.append(
            Note(f"Axes are chosen from the {len(kept)} columns that vary most on the map.")
        )
    return Suggestion(groups, tuple(notes))


def layout(fitted: Fitted) -> Layout:
    return fitted.cached(_on_leaders, table_map(fitted), suggestion(fitted))


def _on_leaders(som: TableMap, suggested: Suggestion) -> Layout:
    coordinates = [
        replace(
            column_coordinate(som.table.column(leader), som.features),
            detail=f"stands for {', '.join(followers)}" if followers else "",
        )
        for leader, followers in suggested.groups.items()
    ]
    return lay_out(coordinates, som.features.rows, scale="own", notes=suggested.notes)
