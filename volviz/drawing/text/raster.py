"""Paints text with Pillow. VTK's text would read a column's ``$`` and ``|`` as markup."""

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageDraw

from volviz.analysis.colors import parse_colors
from volviz.drawing.style import STYLE
from volviz.drawing.text.fonts import font
from volviz.drawing.text.items import Bar, Disc, Item, Text

_ANCHORS = {"left": "lm", "center": "mm", "right": "rm"}


def painted(items: Iterable[Item], size: tuple[int, int], scale: float) -> Image.Image:
    """Return the items on a transparent image that has `scale` pixels to the unit."""
    image = Image.new("RGBA", size)
    draw = ImageDraw.Draw(image)
    for item in items:
        match item:
            case Text(degrees=0):
                draw.text(
                    (item.x * scale, item.y * scale),
                    item.text,
                    item.color,
                    font(item.size * scale, item.bold, item.text),
                    _ANCHORS[item.align],
                    stroke_width=STYLE.name_halo * scale if item.halo else 0,
                    stroke_fill=item.halo or None,
                )
            case Text():
                _write_turned(draw, item, scale)
            case Disc(x, y, radius, color):  # A glyph is smooth, and Pillow's circle is not.
                draw.text((x * scale, y * scale), "●", color, font(2.6 * radius * scale), "mm")
            case Bar():
                _paint_bar(image, item, scale)
    return image


def _write_turned(draw: ImageDraw.ImageDraw, item: Text, scale: float) -> None:
    face = font(2 * item.size * scale, item.bold, item.text)  # Turned large, it stays crisp.
    mask = Image.new("L", (round(face.getlength(item.text)) + 4, round(1.6 * face.size) + 1))
    ImageDraw.Draw(mask).text((mask.width / 2, mask.height / 2), item.text, 255, face, "mm")
    mask = mask.rotate(item.degrees, Image.Resampling.BICUBIC, expand=True).reduce(2)
    corner = (round(item.x * scale - mask.width / 2), round(item.y * scale - mask.height / 2))
    draw.bitmap(corner, mask, item.color)


def _paint_bar(image: Image.Image, bar: Bar, scale: float) -> None:
    left, top, width, height = (round(length * scale) for length in bar[:4])
    stops = Image.fromarray((255 * parse_colors(*bar.colors)[::-1, None]).astype(np.uint8))
    image.paste(stops.resize((width + 1, height + 1), Image.Resampling.BILINEAR), (left, top))
    for corners, color in bar.points:
        ImageDraw.Draw(image).polygon(
            [(round(x * scale), round(y * scale)) for x, y in corners], color
        )
