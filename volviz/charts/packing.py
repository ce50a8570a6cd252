"""A Chart as plain data for static/matrix.js. Arrays travel as little-endian bytes."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from volviz.base.arrays import Floats
from volviz.charts.chart import Cell, Chart, Mark


def pack_mark(mark: Mark) -> dict[str, Any]:
    packed = {"kind": type(mark).__name__, "shape": mark.colors.shape[:-1]}
    for field in fields(mark):
        value = getattr(mark, field.name)
        if isinstance(value, np.ndarray):
            value = (value if value.dtype == np.uint8 else value.astype("<f4")).tobytes()
        packed[field.name] = value
    return packed


def pack_cells(cells: tuple[Cell, ...]) -> list[dict[str, Any]]:
    return [vars(cell) | {"mark": pack_mark(cell.mark)} for cell in cells]


def pack_outlines(outlines: list[list[Floats]]) -> dict[str, bytes] | None:
    if not outlines:
        return None
    rings = [ring for region in outlines for ring in region]
    return {
        "corners": np.concatenate(rings).astype("<f4").tobytes(),
        "ring_sizes": np.array([len(ring) for ring in rings], "<u4").tobytes(),
        "region_sizes": np.array([len(region) for region in outlines], "<u4").tobytes(),
    }


def pack_text(chart: Chart) -> dict[str, Any]:
    """Return everything around the cells."""
    key = chart.key
    return {
        "title": chart.title,
        "theme": chart.theme._asdict(),
        "headings": chart.headings,
        "row_headings": chart.row_headings,
        "key": key and asdict(key),
        "legends": [asdict(legend) for legend in chart.legends],
        "caption": " · ".join(chart.caption),
    }
