"""A Chart, drawn by Matplotlib. static/matrix.js and marks.js draw the same in the browser."""

import math
from collections.abc import Callable
from functools import singledispatch
from pathlib import Path

import numpy as np
from matplotlib import path as paths
from matplotlib.collections import PathCollection, PolyCollection

from volviz.analysis.ticks import Ticks
from volviz.base.errors import VolvizError
from volviz.charts.canvas import Box, Canvas, figure_style, text_width
from volviz.charts.chart import Areas, Bars, Cell, Chart, Mark, Pixels, Side, Spots
from volviz.charts.figure_legend import LEGEND_WIDTH, draw_legends
from volviz.drawing.picture import Theme

_PADDING, _GAP, _HEADING, _LINE = 18, 5, 20, 16
_TICK_SIZE, _LABEL_SIZE, _CAPTION_SIZE, _TITLE_SIZE = 10, 12, 11, 18
_WIDEST_TICK = 80
_SMALLEST = (280, 170)
_POINTS_IN_PRINT = 0.55  # To the unit. Ticks are then 5.5 pt, and headings 6.6.


def save_figure(
    draw: Callable[[Canvas], None],
    theme: Theme,
    path: Path,
    size: tuple[int, int],
    *,
    transparent: bool,
    dpi: float | None = None,
    in_print: bool = False,
    least_units: tuple[float, float] = (700, 420),
) -> None:
    """Write a PNG of `size` pixels, or an SVG or a PDF of that shape.

    With a `dpi` it has a size on paper. `in_print`, its text is set in points. Otherwise the
    text shrinks until the figure has `least_units` of room.
    """
    width, height = size
    scale = min(math.sqrt(width * height / (1100 * 700)), *np.divide(size, least_units))
    if dpi and in_print:
        scale = _POINTS_IN_PRINT * dpi / 72
    elif width < _SMALLEST[0] or height < _SMALLEST[1]:
        raise VolvizError("A flat figure needs a size of at least {}x{}.".format(*_SMALLEST))
    with figure_style():
        # A hair more than the size, which Matplotlib rounds down.
        units = (width + 0.01) / scale, (height + 0.01) / scale
        canvas = Canvas(*units, theme, 72 * scale / dpi if dpi else 1.0)
        draw(canvas)
        canvas.save(path, scale, transparent)


def draw_frame(canvas: Canvas, title: str | None, caption: tuple[str, ...]) -> Box:
    """Write the title and the caption, and return the room between them."""
    room = canvas.page.width - 2 * _PADDING
    canvas.write(_PADDING, _PADDING + 7, title or "", _TITLE_SIZE, bold=True, room=room)
    lines = _wrapped(caption, room)
    bottom = canvas.page.height - _PADDING / 2 - _LINE * len(lines)
    for index, line in enumerate(lines):
        canvas.write(_PADDING, bottom + _LINE * (index + 0.5), line, _CAPTION_SIZE, muted=True)
    top = 4 if title is None else _PADDING + 26
    return Box(_PADDING, top, room, bottom - top - 6)


def draw_matrix(canvas: Canvas, chart: Chart) -> None:
    area = draw_frame(canvas, chart.title, chart.caption)
    column = min(LEGEND_WIDTH, 0.24 * canvas.page.width)
    legend = column + _PADDING if chart.key or chart.legends else 0
    _draw_grid(canvas, chart, Box(area.left, area.top, area.width - legend, area.height))
    draw_legends(canvas, chart, Box(area.right - column, area.top, column, area.height))


def _wrapped(facts: tuple[str, ...], room: float) -> list[str]:
    lines = [""]
    for word in " · ".join(facts).split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", _CAPTION_SIZE) > room:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return lines


def _draw_grid(canvas: Canvas, chart: Chart, area: Box) -> None:
    across, down = len(chart.headings), len(chart.row_headings)
    left = area.left + _HEADING + _gutter(chart, "left")
    top = area.top + _HEADING + _gutter(chart, "top")
    step = (area.right - _gutter(chart, "right") - left + _GAP) / across
    drop = (area.bottom - _gutter(chart, "bottom") - top + _GAP) / down
    width, height = max(step - _GAP, 1), max(drop - _GAP, 1)

    size = _heading_size(chart.headings, width)
    for index, heading in enumerate(chart.headings):
        middle = left + index * step + width / 2
        canvas.write(middle, area.top + 8, heading, size, align="center", room=width)
    size = min(size, _heading_size(chart.row_headings, height))
    for index, heading in enumerate(chart.row_headings):
        middle = top + index * drop + height / 2
        canvas.write(
            area.left + 6, middle, heading, size, align="center", room=height, upright=True
        )

    outlines = [
        paths.Path.make_compound_path(
            *(paths.Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings)
        )
        for rings in chart.outlines
    ]
    for index, cell in enumerate(chart.cells):
        row, column = divmod(index, across)
        box = Box(left + column * step, top + row * drop, width, height)
        _draw_cell(canvas, cell, chart.lit[index : index + 1], box, outlines)


def _heading_size(headings: tuple[str, ...], room: float) -> float:
    widest = max(text_width(heading, _LABEL_SIZE) for heading in headings)
    return _LABEL_SIZE * float(np.clip(0.97 * room / max(widest, 1), 0.7, 1))


def _gutter(chart: Chart, side: Side) -> float:
    labels = [text for cell in chart.cells for _, text in cell.ticks.get(side, ())]
    if not labels:
        return 0
    if side in ("top", "bottom"):
        return _LINE
    return 6 + min(max(text_width(text, _TICK_SIZE) for text in labels), _WIDEST_TICK)


def _draw_cell(
    canvas: Canvas, cell: Cell, lit: tuple[Mark, ...], box: Box, outlines: list[paths.Path]
) -> None:
    for mark in (cell.mark, *lit):
        _draw_mark(mark, canvas, box.fitting(cell.aspect), outlines)
    canvas.rectangle(box, edge=canvas.theme.edge)
    for side, ticks in cell.ticks.items():
        if side in ("top", "bottom"):
            _write_ticks_across(canvas, ticks, box, side)
        else:
            _write_ticks_up(canvas, ticks, box, side)


def _write_ticks_across(canvas: Canvas, ticks: Ticks, box: Box, side: Side) -> None:
    edge, way = (box.top, -1) if side == "top" else (box.bottom, 1)
    free, room = box.left - _GAP / 2, max(box.width / max(len(ticks), 1) - 4, _WIDEST_TICK)
    for fraction, text in ticks:
        x = box.left + fraction * box.width
        half = min(text_width(text, _TICK_SIZE), room) / 2
        middle = min(max(x, box.left + half), box.right - half)
        if middle - half >= free:
            canvas.rectangle(Box(x, edge, 0, 3 * way), edge=canvas.theme.edge)
            y = edge + 10 * way
            canvas.write(middle, y, text, _TICK_SIZE, align="center", room=room, muted=True)
            free = middle + half + 4


def _write_ticks_up(canvas: Canvas, ticks: Ticks, box: Box, side: Side) -> None:
    edge, way, align = (box.left, -1, "right") if side == "left" else (box.right, 1, "left")
    free = box.bottom
    for fraction, text in ticks:
        y = box.bottom - fraction * box.height
        middle = min(max(y, box.top + 4), box.bottom - 4)
        if middle <= free:
            canvas.rectangle(Box(edge, y, 3 * way, 0), edge=canvas.theme.edge)
            x = edge + 5 * way
            canvas.write(x, middle, text, _TICK_SIZE, align=align, room=_WIDEST_TICK, muted=True)
            free = middle - _TICK_SIZE - 1


@singledispatch
def _draw_mark(mark: object, canvas: Canvas, box: Box, outlines: list[paths.Path]) -> None:
    raise NotImplementedError(type(mark))


@_draw_mark.register
def _(mark: Spots, canvas: Canvas, box: Box, outlines: list[paths.Path]) -> None:
    radius = max(mark.radius * math.sqrt(box.width * box.height), 0.9)
    x, y = mark.places
    canvas.axes.scatter(
        x,
        y,
        s=(2 * radius * canvas.points) ** 2,
        c=mark.colors / 255,
        linewidths=0,
        transform=canvas.onto(box),
    )


@_draw_mark.register
def _(mark: Pixels, canvas: Canvas, box: Box, outlines: list[paths.Path]) -> None:
    extent = (box.left, box.right, box.bottom, box.top)
    canvas.axes.imshow(mark.colors, extent=extent, aspect="auto", interpolation="none", zorder=1)


@_draw_mark.register
def _(mark: Bars, canvas: Canvas, box: Box, outlines: list[paths.Path]) -> None:
    inset = 0.06 * np.diff(mark.edges)
    bars = [
        [(left, 0), (right, 0), (right, height), (left, height)]
        for left, right, height in zip(
            mark.edges[:-1] + inset, mark.edges[1:] - inset, mark.heights, strict=True
        )
    ]
    drawn = PolyCollection(bars, fc=mark.colors / 255, lw=0, snap=False, transform=canvas.onto(box))
    canvas.axes.add_collection(drawn, autolim=False)


@_draw_mark.register
def _(mark: Areas, canvas: Canvas, box: Box, outlines: list[paths.Path]) -> None:
    border = min(0.03 * box.width / math.sqrt(len(outlines)), 0.7)
    drawn = PathCollection(
        outlines, fc=mark.colors / 255, ec=canvas.theme.edge, lw=border * canvas.points
    )
    drawn.set_transform(canvas.onto(box))
    canvas.axes.add_collection(drawn, autolim=False)
