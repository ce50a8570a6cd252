"""A HeatmapChart, drawn by Matplotlib. static/heatmap.js draws the same in the browser."""

import math

import numpy as np
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection

from volviz.charts.canvas import Box, Canvas, font_for, shortened, text_width
from volviz.charts.figure import draw_frame
from volviz.charts.heatmap import HeatmapChart

_SIZE, _LINE, _GAP = 11.5, 17, 8
_LEGEND, _RAMP, _TREE = 112, 110, 56
_WIDEST_NAME, _LONGEST_HEADING = 230, 150
_LARGEST_CELL, _USUAL_CELL = (130, 100), (14, 15)
_LARGEST_DOT = 30
_SLANT = math.radians(55)
_FRAME = 36, 100  # About what the padding, the title and the caption take.


def natural_size(chart: HeatmapChart) -> tuple[float, float]:
    """Return the least width and height, in units, at which every label has its full size."""
    rows, columns = chart.cells.means.shape
    width = _TREE + _names_width(chart) + columns * _USUAL_CELL[0] + _LEGEND + 3 * _GAP
    height = max(rows * _USUAL_CELL[1], 200) + _longest_heading(chart, _SIZE)
    return width + _FRAME[0], height + _FRAME[1]


def draw_heatmap(canvas: Canvas, chart: HeatmapChart, *, titled: bool = True) -> None:
    area = draw_frame(canvas, chart.title if titled else None, chart.caption)
    rows, columns = (max(count, 1) for count in chart.cells.means.shape)
    tree = min(_TREE, 0.07 * area.width) * bool(len(chart.branches))
    legend = min(_LEGEND, 0.2 * area.width)
    names = min(_names_width(chart), 0.3 * area.width)
    left = area.left + tree + names + _GAP
    width = min((area.right - legend - 2 * _GAP - left) / columns, _LARGEST_CELL[0])

    size = min(_SIZE, 0.8 * width)
    longest = min(_longest_heading(chart, size), 0.3 * area.height)
    is_slanted = longest > width - 6
    top = area.top + (longest * math.sin(_SLANT) + _GAP if is_slanted else _LINE)
    height = min((area.bottom - top) / rows, _LARGEST_CELL[1])
    grid = Box(left, top, width * columns, height * rows)

    for index, trait in enumerate(chart.cells.traits):
        x = left + (index + 0.5) * width
        if is_slanted:
            _write_slanted(canvas, x, top - 4, shortened(trait.label, size, longest + 1), size)
        else:
            canvas.write(x, top - _LINE / 2, trait.label, size, align="center")
    _draw_cells(canvas, chart, grid, width, height)
    _draw_names(canvas, chart, Box(area.left + tree, top, names, grid.height), height)
    lines = chart.branches * [-(tree - 4), height] + [area.left + tree - 2, top + height / 2]
    branches = LineCollection(list(lines), colors=chart.theme.edge, lw=canvas.points)
    canvas.axes.add_collection(branches, autolim=False)
    beside = Box(grid.right + 2 * _GAP, top, legend, area.bottom - top)
    _draw_legend(canvas, chart, beside, _full_dot(width, height))


def _names_width(chart: HeatmapChart) -> float:
    names = (text_width(f"{row.name}  {row.suggestion}", _SIZE) for row in chart.rows)
    sizes = (text_width(row.size, _SIZE) for row in chart.rows)
    return min(max(names, default=0), _WIDEST_NAME) + max(sizes, default=0) + 30


def _longest_heading(chart: HeatmapChart, size: float) -> float:
    widths = (text_width(trait.label, size) for trait in chart.cells.traits)
    return min(max(widths, default=0), _LONGEST_HEADING)


def _write_slanted(canvas: Canvas, x: float, y: float, text: str, size: float) -> None:
    canvas.axes.text(
        x,
        y,
        text,
        fontproperties=font_for(text, size * canvas.points),
        color=canvas.theme.text,
        va="center_baseline",
        rotation=math.degrees(_SLANT),
        rotation_mode="anchor",
        parse_math=False,
    )


def _draw_cells(
    canvas: Canvas, chart: HeatmapChart, grid: Box, width: float, height: float
) -> None:
    cells = chart.cells
    rows, columns = np.indices(cells.means.shape)
    centers = np.stack([grid.left + (columns + 0.5) * width, grid.top + (rows + 0.5) * height], -1)
    colors, dotted = cells.colors / 255, np.broadcast_to(cells.dotted, rows.shape)

    seam = min(0.04 * min(width, height), 0.6)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * [width / 2 - seam, height / 2 - seam]
    squares = PolyCollection(centers[~dotted][:, None] + corners, fc=colors[~dotted], lw=0)
    canvas.axes.add_collection(squares, autolim=False)
    if dotted.any():
        guides = [[(grid.left, y), (grid.right, y)] for y in centers[:, 0, 1]]
        lines = LineCollection(guides, colors=chart.theme.grid, lw=0.6 * canvas.points, zorder=0.5)
        canvas.axes.add_collection(lines, autolim=False)
        drawn = dotted & (cells.shares > 0)
        across = _full_dot(width, height) * np.sqrt(cells.shares[drawn])
        _draw_dots(canvas, centers[drawn], across, colors[drawn])


def _full_dot(width: float, height: float) -> float:
    return min(0.96 * min(width, height), _LARGEST_DOT)


def _draw_dots(canvas: Canvas, centers: np.ndarray, across: np.ndarray, colors: object) -> None:
    dots = EllipseCollection(
        across, across, 0, units="xy", offsets=centers, offset_transform=canvas.axes.transData
    )
    dots.set(facecolor=colors, linewidth=0)
    canvas.axes.add_collection(dots, autolim=False)


def _draw_names(canvas: Canvas, chart: HeatmapChart, box: Box, height: float) -> None:
    size = min(_SIZE, 0.8 * height)
    for index, row in enumerate(chart.rows):
        y, left = box.top + (index + 0.5) * height, box.left + 16
        room = box.right - left - text_width(row.size, size) - 6
        bold = row.lit is not None and row.lit > 0.5
        _draw_dots(canvas, np.array([[box.left + 6, y]]), np.array([0.8 * size]), row.color)
        canvas.write(left, y, row.name, size, room=room, bold=bold)
        if row.suggestion:
            skip = text_width(row.name, size) * (1.15 if bold else 1) + 6
            canvas.write(left + skip, y, row.suggestion, size, room=room - skip, muted=True)
        canvas.write(box.right, y, row.size, size, align="right", muted=True)
        if row.lit:
            canvas.rectangle(Box(left, y + 0.62 * size, row.lit * (box.right - left), 1), row.color)


def _draw_legend(canvas: Canvas, chart: HeatmapChart, box: Box, dot: float) -> None:
    legend, shrink = chart.legend, min(max(box.height - 3 * dot, 40) / 200, box.width / _LEGEND, 1)
    size, line, ramp = 0.95 * _SIZE * shrink, _LINE * shrink, _RAMP * shrink
    canvas.write(box.left, box.top + line / 2, legend.title, size, bold=True)
    top, step = box.top + 1.5 * line, ramp / len(legend.ramp)
    for index, color in enumerate(reversed(legend.ramp)):
        canvas.rectangle(Box(box.left, top + index * step, 12, step + 0.3), color)
    for fraction, text in legend.ticks:
        canvas.write(box.left + 18, top + (1 - fraction) * ramp, text, size, muted=True)
    if chart.dot_title:
        top += ramp + 1.5 * line
        canvas.write(box.left, top, chart.dot_title, size, bold=True)
        for index, share in enumerate((1, 0.5, 0.1), 1):
            y = top + index * max(line, dot)
            center = np.array([[box.left + dot / 2, y]])
            _draw_dots(canvas, center, np.array([dot * share**0.5]), chart.theme.muted)
            canvas.write(box.left + dot + 6, y, f"{share:.0%}", size, muted=True)
