"""A layout as packed text, and that layout applied to the rows of any table."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from volviz.analysis.channels import as_drawn
from volviz.analysis.clusters.saved import reduction_from_plain, reduction_to_plain
from volviz.analysis.layout import Axis, Layout
from volviz.analysis.projections.neighbors import MapPlacer, on_map
from volviz.analysis.projections.placing import LinearMap
from volviz.analysis.ticks import ticks
from volviz.base.packing import indices, numbers, pack, require, unpacked
from volviz.methods.projections.neighbors import NeighborMap
from volviz.methods.projections.pca import principal_components
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Note, Table


def pack_layout(table: Table, features: FeatureMatrix, layout: Layout) -> str | None:
    """Pack a neighbour layout, or one on columns and components. Others are not saved."""
    if isinstance(layout.placer, MapPlacer):
        saved = layout.placer.neighbors
        plain = {"anchors": saved.anchors, "leaves": saved.leaves, "places": saved.places}
        return pack(plain | reduction_to_plain(saved.reduction))
    if layout.guides or not all(axis.name for axis in layout.axes):
        return None
    columns = [table.find(axis.name) for axis in layout.axes if axis.component is None]
    if any(column is None or column.levels for column in columns):  # Another has other levels.
        return None
    matrix, offset = np.zeros((features.values.shape[1], 3)), np.zeros(3)
    wanted = {i: axis.component for i, axis in enumerate(layout.axes) if axis.component is not None}
    if wanted:
        center, directions, _ = principal_components(features.values, max(wanted.values()) + 1)
        matrix[:, list(wanted)] = directions[list(wanted.values())].T
        offset = -center @ matrix
    axes = [asdict(replace(axis, ticks=[])) for axis in layout.axes]
    notes = [[note.text, note.option] for note in layout.notes]
    return pack({"axes": axes, "matrix": matrix, "offset": offset, "notes": notes})


def saved_layout(table: Table, features: FeatureMatrix, packed: str) -> Layout:
    width = features.values.shape[1]
    with unpacked(packed, "layout") as plain:
        if "anchors" in plain:
            return on_map(table, features, _neighbor_map(plain, width))
        components = LinearMap(numbers(plain["matrix"], width, 3), numbers(plain["offset"], 3))
        columns = [
            as_drawn(table.column(str(axis["name"])), features, features.scaler.compensate)
            if axis["component"] is None
            else None
            for axis in plain["axes"]
        ]
        axes = list(map(_axis, columns, plain["axes"]))
        require(2 <= len(axes) <= 3)
        notes = tuple(Note(str(text), option and str(option)) for text, option in plain["notes"])

    # An outlier is capped for clustering, but not for drawing.
    values, uncapped = features.values, features.scaler.uncapped()
    if uncapped is not features.scaler:
        values, _ = uncapped.transform(table, features.rows)
    scores, placed = components(values), np.zeros((len(values), 3))
    for index, (axis, column) in enumerate(zip(axes, columns, strict=True)):
        along = column.values[features.rows] if column else scores[:, index]
        placed[:, index] = np.clip(axis.to_stage(along), -1e6, 1e6)
    placed[np.isnan(placed).any(axis=1)] = np.nan
    positions = np.full((len(table), 3), np.nan, np.float32)
    positions[features.rows] = placed
    return Layout(tuple(axes), positions, notes)


def _neighbor_map(plain: dict[str, Any], width: int) -> NeighborMap:
    reduction = reduction_from_plain(plain, width)
    anchors = numbers(plain["anchors"], -1, reduction.width).astype(np.float32)
    places = numbers(plain["places"], len(anchors), -1).astype(np.float32)
    leaves = indices(plain["leaves"], len(anchors), len(anchors))
    require(places.shape[1] in (2, 3) and leaves[0] == 0 and np.isin(np.diff(leaves), (0, 1)).all())
    return NeighborMap(reduction, anchors, leaves, places)


def _axis(column: Column | None, plain: dict[str, Any]) -> Axis:
    title, detail, name = (str(plain[key]) for key in ("title", "detail", "name"))
    low, high, half = numbers(np.array([plain[key] for key in ("low", "high", "half")]), 3).tolist()
    require(low < high and 0 < half <= 1)
    component = None if plain["component"] is None else int(plain["component"])
    marks = ticks(low, high, column, about=3 + round(2 * half))
    return Axis(title, detail, low, high, half, marks, name, component)
