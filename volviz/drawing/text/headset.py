"""A picture's text as images to hang in a room. Text on the screen would swim in a headset."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from volviz.base.arrays import Floats
from volviz.drawing.axes_grid import Octant, rulers
from volviz.drawing.picture import Legend, Picture, Theme
from volviz.drawing.style import STYLE
from volviz.drawing.text.fonts import font, shortened
from volviz.drawing.text.items import Text
from volviz.drawing.text.names import name_text
from volviz.drawing.text.panels import Line, text_panel
from volviz.drawing.text.raster import painted

# At the size and distance that the stage starts at, a letter is about one degree tall.
_TICK_SIZE, _TITLE_SIZE, _DETAIL_SIZE = 30, 34, 26
_PIXEL = 0.0019  # On the stage.
_GAP = 0.03
_MOST_NAMES = 200
_BOARD_WIDTH, _BOARD_SCALE = 300, 2

CONTROLS = (
    Line("Controllers", style="title"),
    Line("A cluster's card", "point, trigger"),
    Line("Move and turn", "hold a grip"),
    Line("Scale", "hold both grips"),
    Line("Level", "stick up, down"),
    Line("Mode", "stick left, right"),
    Line("Bring it back", "press the stick"),
)


@dataclass(frozen=True, eq=False)
class Label:
    """An image that faces the head, and stands off from `anchor` in the direction `outward`."""

    image: Image.Image
    anchor: Floats
    outward: Floats
    clearance: Floats  # What to leave between, across and up, for other labels.
    lift: float = 0.0  # For a name: it comes this far towards the head, out of its body's dots.

    @property
    def half(self) -> Floats:
        return np.multiply(self.image.size, _PIXEL / 2)


def room_labels(picture: Picture, octant: Octant) -> list[Label]:
    """Return the bodies' names and then the axes' labels: where they overlap, the earlier wins."""
    theme, nowhere = picture.theme, np.zeros(3)
    names = [
        Label(
            _name(name.text, theme), name.spots[0, :3], nowhere, nowhere[:2], 2 * name.spots[0, 3]
        )
        for name in picture.names[:_MOST_NAMES]
    ]
    return names + axis_labels(picture, octant)


def axis_labels(picture: Picture, octant: Octant) -> list[Label]:
    """Return the axes' titles and then their ticks."""
    theme, titles, ticks = picture.theme, [], []
    for index, ruler in enumerate(rulers(picture, octant)):
        middle = ruler.ends.mean(axis=0)
        outward = np.sign(middle) / np.linalg.norm(np.sign(middle))
        marks = [
            Label(_words(((text, _TICK_SIZE, theme.muted),), 240), mark, outward, np.full(2, _GAP))
            for mark, (_, text) in zip(ruler.marks, ruler.axis.ticks, strict=True)
        ]
        axis = ruler.axis
        lines = ((axis.title, _TITLE_SIZE, theme.text), (axis.detail, _DETAIL_SIZE, theme.muted))
        title = _words(tuple(line for line in lines if line[0]), 520)
        if index == 1:  # Level text would reach far out from an upright edge.
            titles.append(Label(title, ruler.ends[1], np.eye(3)[1], np.full(2, 2 * _GAP)))
        else:
            widest = np.max([np.zeros(2), *(2 * mark.half for mark in marks)], axis=0)
            titles.append(Label(title, middle, outward, widest + 2 * _GAP))
        ticks += marks
    return titles + ticks


def board(lines: Sequence[Line | Legend], theme: Theme) -> Image.Image:
    return text_panel(lines, theme, _BOARD_WIDTH, _BOARD_SCALE)


@lru_cache(maxsize=_MOST_NAMES)
def _name(name: str, theme: Theme) -> Image.Image:
    text, width = name_text(name)
    scale, margin = _TITLE_SIZE / STYLE.name_size, 2 * STYLE.name_gap
    size = np.array([width, STYLE.name_size]) + margin
    x, y = size / 2
    item = Text(x, y, text, STYLE.name_size, theme.text, "center", True, halo=theme.background)
    return painted([item], (round(size[0] * scale), round(size[1] * scale)), scale)


@lru_cache(maxsize=256)
def _words(lines: tuple[tuple[str, int, str], ...], room: int) -> Image.Image:
    """Return centred lines of (text, size, colour)."""
    faces = [(text, font(size, text=text), color) for text, size, color in lines]
    fitted = [(shortened(text, face, room), face, color) for text, face, color in faces]
    width = round(max((face.getlength(text) for text, face, _ in fitted), default=0)) + 4
    image = Image.new("RGBA", (width, round(sum(1.25 * size for _, size, _ in lines)) + 1))
    y = 0.0
    for text, face, color in fitted:
        step = round(1.25 * face.size)
        image.paste(color + "00", (0, round(y), width, image.height))  # Or edges would go dark.
        ImageDraw.Draw(image).text((width / 2, y + step / 2), text, color, face, "mm")
        y += step
    return image
