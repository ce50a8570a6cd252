"""The text overlay of a picture: title, axis labels, legend and caption.

Pillow draws it, because VTK's text would read a column's ``$`` and ``|`` as markup.
"""

import math

import numpy as np
from PIL import Image, ImageDraw

from volviz.analysis.colors import parse_colors
from volviz.analysis.layout import DETAIL_SEPARATOR
from volviz.base.arrays import Floats
from volviz.drawing.axes_grid import Ruler, rulers
from volviz.drawing.page import Page
from volviz.drawing.picture import Legend, Picture
from volviz.drawing.text.fonts import font, shortened
from volviz.drawing.view import View, side_of

# In pixels at a scale of 1. The browser's lettering.js has the same figures.
_HEADING, _FOOTING, _PADDING = 34, 40, 18
_TICK_SIZE, _LABEL_SIZE, _TITLE_SIZE = 12, 14, 18
_LINE, _BAR_HEIGHT = 21, 130


def text_overlay(picture: Picture, view: View, page: Page) -> Image.Image:
    """Return the text on a transparent page. `view` is that of the whole plot."""
    canvas = _TextCanvas(picture, page)
    for ruler in rulers(picture, side_of(picture, view)):
        _write_ruler(canvas, ruler, view, page)
    canvas.clear_legend_column()
    left = _PADDING * page.scale
    canvas.write(
        (left, left),
        picture.title,
        _TITLE_SIZE,
        bold=True,
        anchor="lt",
        room=page.plot_size[0] - left,
    )
    lines = canvas.wrapped(picture.caption, _TICK_SIZE, page.width - 2 * left)
    for index, line in enumerate(reversed(lines)):
        baseline = page.height - (14 + 17 * index) * page.scale
        canvas.write((left, baseline), line, _TICK_SIZE, muted=True, anchor="ls")
    _write_legends(canvas, picture.legends, page)
    return canvas.image


class _TextCanvas:
    def __init__(self, picture: Picture, page: Page) -> None:
        self.image = Image.new("RGBA", (page.width, page.height))
        self.draw = ImageDraw.Draw(self.image)
        self.theme = picture.theme
        self._page = page

    def length(self, text: str, size: float, bold: bool = False) -> float:
        return font(size * self._page.scale, bold, text).getlength(text)

    def shortened(self, text: str, size: float, room: float, bold: bool = False) -> str:
        return shortened(text, font(size * self._page.scale, bold, text), room)

    def wrapped(self, parts: tuple[str, ...], size: float, room: float) -> list[str]:
        lines: list[str] = []
        for part in parts:
            if lines and self.length(joined := f"{lines[-1]}  ·  {part}", size) <= room:
                lines[-1] = joined
            else:
                lines.append(self.shortened(part, size, room))
        return lines

    def write(
        self,
        place: tuple[float, float],
        text: str,
        size: float,
        *,
        anchor: str = "lm",
        bold: bool = False,
        muted: bool = False,
        room: float = math.inf,
    ) -> None:
        color = self.theme.muted if muted else self.theme.text
        face = font(size * self._page.scale, bold, text)
        self.draw.text(place, self.shortened(text, size, room, bold), color, face, anchor)

    def write_turned(
        self, middle: Floats, degrees: float, text: str, size: float, muted: bool
    ) -> None:
        face = font(2 * size * self._page.scale, text=text)  # Turned large, it stays crisp.
        mask = Image.new("L", (round(face.getlength(text)) + 4, round(1.6 * face.size) + 1))
        ImageDraw.Draw(mask).text((mask.width / 2, mask.height / 2), text, 255, face, "mm")
        mask = mask.rotate(degrees, Image.Resampling.BICUBIC, expand=True).reduce(2)
        corner = (round(middle[0] - mask.width / 2), round(middle[1] - mask.height / 2))
        self.draw.bitmap(corner, mask, self.theme.muted if muted else self.theme.text)

    def write_dot(self, middle: tuple[float, float], color: str, pixels: float) -> None:
        self.draw.text(middle, "●", color, font(1.15 * pixels), "mm")

    def clear_legend_column(self) -> None:
        self.image.paste((0, 0, 0, 0), (self._page.plot_size[0], 0, *self.image.size))


def _write_ruler(canvas: _TextCanvas, ruler: Ruler, view: View, page: Page) -> None:
    def on_page(points: Floats) -> Floats:
        return (view.project(points) * [1, -1] + 1) / 2 * page.plot_size

    scale = page.scale
    start, end = on_page(ruler.ends)
    length = float(np.linalg.norm(end - start))
    if not 45 * scale < length < 100 * page.width:  # The axis points at the eye, or passes it.
        return
    along = (end - start) / length
    middle = (start + end) / 2
    outward = np.array([along[1], -along[0]])
    outward *= np.sign(outward @ (middle - on_page(np.zeros(3)))) or 1

    deepest, last_place, last_reach = 0.0, -math.inf, 0.0
    for mark, (_, label) in zip(on_page(ruler.marks), ruler.axis.ticks, strict=True):
        text = canvas.shortened(label, _TICK_SIZE, 110 * scale)
        box = np.array([canvas.length(text, _TICK_SIZE), _TICK_SIZE * scale]) / 2
        # The half-length of edge that the label takes up, were its neighbour the same size.
        reach = float(np.min((box + 2 * scale) / np.maximum(np.abs(along), 1e-6)))
        if mark @ along - last_place < reach + last_reach:
            continue
        last_place, last_reach = mark @ along, reach
        depth = float(np.abs(outward) @ box)
        x, y = mark + outward * (depth + 6 * scale)
        canvas.write((x, y), text, _TICK_SIZE, anchor="mm", muted=True)
        deepest = max(deepest, 2 * depth)

    degrees = (math.degrees(math.atan2(-along[1], along[0])) + 80) % 180 - 80
    lines = [(ruler.axis.title, _LABEL_SIZE, False), (ruler.axis.detail, _TICK_SIZE - 1, True)]
    lines = [line for line in lines if line[0]]
    downward = np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    for index, (text, size, muted) in enumerate(lines if outward @ downward > 0 else lines[::-1]):
        place = middle + outward * (deepest + (21 + 17 * index) * scale)
        room = max(1.15 * length, 150 * scale)
        if canvas.length(text, size) > room:  # Name one column whole, rather than two in part.
            text = text.partition(DETAIL_SEPARATOR)[0]
        canvas.write_turned(place, degrees, canvas.shortened(text, size, room), size, muted)


def _write_legends(canvas: _TextCanvas, legends: tuple[Legend, ...], page: Page) -> None:
    scale = page.scale
    left, right = page.plot_size[0], page.width - _PADDING * scale
    lines = sum(
        2 + len(legend.swatches) + bool(legend.ramp) * (_BAR_HEIGHT / _LINE + 0.6)
        for legend in legends
    )
    shrink = min(1.0, (page.height / scale - _HEADING - _FOOTING - 20) / (_LINE * max(lines, 1)))
    line, size = _LINE * scale * shrink, (_TICK_SIZE + 1) * min(1.0, 1.35 * shrink)
    y = (_HEADING + 30) * scale
    for legend in legends:
        canvas.write((left, y), legend.title, _LABEL_SIZE - 1, bold=True, room=right - left)
        y += 1.15 * line
        if legend.ramp:
            height = _BAR_HEIGHT * scale * shrink
            stops = (255 * parse_colors(*legend.ramp)[::-1, None]).astype(np.uint8)
            bar = Image.fromarray(stops).resize(
                (round(14 * scale) + 1, round(height) + 1), Image.Resampling.BILINEAR
            )
            canvas.image.paste(bar, (left, round(y)))
            for place, text in legend.ticks:
                canvas.write(
                    (left + 21 * scale, y + (1 - place) * height), text, size - 1, muted=True
                )
            y += height + line
        for color, label, count in legend.swatches:
            if color:
                canvas.write_dot((left + 6 * scale, y), color, size * scale)
            room = right - left - 27 * scale - canvas.length(count, size - 1)
            canvas.write((left + 20 * scale, y), label, size, room=room, muted=not color)
            canvas.write((right, y), count, size - 1, anchor="rm", muted=True)
            y += line
        y += 0.7 * line
