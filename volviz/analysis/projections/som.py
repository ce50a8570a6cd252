"""Axes from the self-organizing map: each row at its place on the map's surface."""

from dataclasses import replace

import numpy as np

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout, shrunk
from volviz.analysis.som.surface import MapSurface, map_surface
from volviz.analysis.som.table_map import TableMap, table_map
from volviz.table.model import Note

# Bodies need more height than a surface does, and room to bulge past the map's edge.
_BODY_HEIGHT, _BODY_SHARE = 0.5, 0.8


def layout(fitted: Fitted) -> Layout:
    return fitted.cached(_on_surface, table_map(fitted), map_surface(fitted, None))


def _on_surface(som: TableMap, surface: MapSurface) -> Layout:
    positions = np.full((len(som.table), 3), np.nan, np.float32)
    positions[som.features.rows] = surface.lift(som.places[som.features.rows])
    note = Note(f"Rows are drawn on a self-organizing map: {'; '.join(som.facts)}.")
    across, up, depth = surface.axes
    positions[:, 1] *= _BODY_HEIGHT / up.half
    axes = replace(across, detail=som.summary), replace(up, half=_BODY_HEIGHT), depth
    return shrunk(Layout(axes, positions, (note,)), np.array([_BODY_SHARE, 1, _BODY_SHARE]))
