"""Text that stands on the stage, where it turns and zooms with what it names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from volviz.analysis.colors import parse_colors
from volviz.analysis.layout import Guides
from volviz.base.arrays import Floats
from volviz.drawing.picture import Lines, Shape, Surface, Theme, rgba
from volviz.drawing.text.fonts import font, shortened

_PIXELS = 48  # To the em. Each run of inked pixels becomes a rectangle.
_LABEL_SIZE, _LABEL_ROOM = 0.042, 0.38
_IN_3D = 1.4  # A box is seen from farther away than a flat picture.
_IN_FRONT = np.array([0, 0, 0.01])


class Sign(NamedTuple):
    text: str
    point: Floats
    size: float  # The em, on the stage.
    room: float  # The width at which the text is cut short.
    towards: tuple[float, float] = (1, 0)  # Where the text lies from the point, each from −1 to 1.


@dataclass(frozen=True, eq=False)
class Lettering(Surface):
    """Letters as triangles. A vector file writes its `signs` in their place."""

    signs: tuple[Sign, ...] = ()
    color: str = ""


def signs_surface(signs: Sequence[Sign], color: str) -> Lettering:
    """Return the letters of some signs, facing the front of the stage."""
    points = np.concatenate([np.empty((0, 4, 3)), *map(_rectangles, signs)]).reshape(-1, 3)
    triangles = np.arange(0, len(points), 4)[:, None] + np.array([0, 1, 2, 0, 2, 3])
    colors = rgba(parse_colors(color), len(points))
    return Lettering(points, triangles.reshape(-1, 3), colors, signs=tuple(signs), color=color)


def guide_shapes(guides: Guides, theme: Theme) -> tuple[Shape, ...]:
    """Return a layout's lines, and its labels on the side that faces away from the middle."""
    signs, growth = [], _IN_3D if guides.segments[..., 2].any() else 1
    for text, point in guides.labels:
        x, y = np.clip(1.6 * point[:2] / (np.linalg.norm(point) or 1), -1, 1)
        signs.append(
            Sign(text, point + _IN_FRONT, growth * _LABEL_SIZE, growth * _LABEL_ROOM, (x, y))
        )
    lines = Lines(guides.segments, rgba(parse_colors(theme.edge), len(guides.segments)))
    return lines, signs_surface(signs, theme.muted)


def _rectangles(sign: Sign) -> Floats:
    face, pixel = font(_PIXELS, text=sign.text), sign.size / _PIXELS
    text = shortened(sign.text, face, sign.room / pixel)
    image = Image.new("L", (round(face.getlength(text)) + 2, round(1.2 * _PIXELS)))
    ImageDraw.Draw(image).text((1, image.height / 2), text, 255, face, "lm")
    row, column = np.nonzero(np.diff(np.asarray(image) > 90, axis=1, prepend=False, append=False))
    top, left, right = row[::2], column[::2], column[1::2]
    x = np.column_stack([left, right, right, left]) + image.width * (sign.towards[0] - 1) / 2
    y = image.height * (sign.towards[1] + 1) / 2 - top[:, None] - np.array([1, 1, 0, 0])
    return sign.point + pixel * np.dstack([x, y, 0 * x])
