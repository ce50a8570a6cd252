"""A 3D picture as SVG or PDF: its shapes as one image, and all else as vectors."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.patheffects import Stroke

from volviz.analysis.colors import parse_colors
from volviz.analysis.results import Analysis
from volviz.charts.canvas import Canvas, figure_style, font_for
from volviz.drawing.axes_grid import grid_lines
from volviz.drawing.layers import draw
from volviz.drawing.marks.guides import Lettering
from volviz.drawing.overlay import overlay
from volviz.drawing.page import UNITS_PER_POINT, Page
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import Bar, Disc, Item, Text, fitted, text_width
from volviz.drawing.view import View, side_of
from volviz.drawing.vtk.offscreen import offscreen
from volviz.export.options import Output

_BAR_STEPS = 48


def write_vectors(analysis: Analysis, path: Path, output: Output) -> None:
    picture, page = draw(analysis), Page(*output.pixels, output.print_dpi)
    view = page.view(picture, analysis.scene.camera)
    shapes = tuple(shape for shape in picture.shapes if not isinstance(shape, Lettering))
    image = offscreen().draw(
        replace(picture, shapes=shapes),
        view,
        page.plot_size,
        scale=page.scale,
        transparent=True,
        with_walls=False,
    )
    points = 72 * page.scale / output.dpi if output.dpi else 1.0  # To the unit.
    if output.inches:
        points = 1 / UNITS_PER_POINT
    width, height = (
        np.multiply(output.inches, 72) if output.inches else np.multiply(page.units, points)
    )
    with figure_style():
        canvas = Canvas(width / points, height / points, picture.theme, points)
        right, bottom = np.divide(page.plot_size, page.scale)
        walls = grid_lines(picture, side_of(picture, view))
        segments = list(page.places(view, walls.segments.astype(np.float64)))[::-1]  # Edges on top.
        lines = LineCollection(segments, colors=walls.colors[::-1] / 255, lw=points, zorder=0)
        canvas.axes.add_collection(lines, autolim=False)
        lines.set_clip_path(Rectangle((0, 0), right, bottom, transform=canvas.axes.transData))
        extent = (0, right, bottom, 0)
        canvas.axes.imshow(image, extent=extent, aspect="auto", interpolation="none", zorder=0.5)
        for item in [*_signs(picture, view, page), *overlay(picture, view, page)]:
            _add(canvas, item)
        canvas.save(path, page.scale, output.transparent)


def _signs(picture: Picture, view: View, page: Page) -> Iterator[Text]:
    """Yield the text that stands on the stage, at the size at which it is seen."""
    for shape in (shape for shape in picture.shapes if isinstance(shape, Lettering)):
        for sign in shape.signs:
            place, beside = page.places(view, np.array([sign.point, sign.point + view.basis[0]]))
            scale = float(np.linalg.norm(beside - place))
            size = sign.size * scale
            text = fitted(sign.text, size, sign.room * scale)
            x, y = place + np.multiply(sign.towards, [text_width(text, size) / 2, -0.6 * size])
            if 0 < x < page.plot_size[0] / page.scale:
                yield Text(x, y, text, size, shape.color, "center")


def _add(canvas: Canvas, item: Item) -> None:
    axes = canvas.axes
    match item:
        case Text(x, y, text, size, color, align, bold, degrees, halo):
            # The halo is a shape of its own, since text with an effect would be turned into one.
            width = 2 * STYLE.name_halo * canvas.points
            for effects in [[Stroke(linewidth=width, foreground=halo)]] * bool(halo) + [[]]:
                axes.text(
                    x,
                    y,
                    text,
                    fontproperties=font_for(text, size * canvas.points, bold),
                    color=halo if effects else color,
                    ha=align,
                    va="center_baseline",
                    rotation=degrees,
                    rotation_mode="anchor",
                    parse_math=False,
                    path_effects=effects,
                )
        case Disc(x, y, radius, color):
            axes.add_artist(Circle((x, y), radius, fc=color, lw=0))
        case Bar(left, top, width, height, colors):
            stops, shares = parse_colors(*colors), np.linspace(0, 1, _BAR_STEPS)
            steps = [np.interp(shares, np.linspace(0, 1, len(stops)), band) for band in stops.T]
            for index, fill in enumerate(np.transpose(steps)):  # Each overlaps the last: no seams.
                length = height * (1 - index / _BAR_STEPS)
                axes.add_artist(Rectangle((left, top), width, length, fc=fill, lw=0))
            for corners, color in item.points:
                axes.add_artist(Polygon(corners, fc=color, lw=0))
