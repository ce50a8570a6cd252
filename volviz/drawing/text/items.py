"""What is written on a page, as plain data that Pillow or Matplotlib can paint.

Places and sizes are in the page's units, from its top left.
"""

import math
import re
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from volviz.base.arrays import Floats
from volviz.drawing.text.fonts import font, shortened

_MEASURED_AT = 64  # Pixels. At this size hinting hardly changes a width.
_BREAK = re.compile(r"(?= )|(?<=_)(?=\w)")


class Text(NamedTuple):
    """One line. `y` is its middle."""

    x: float
    y: float
    text: str
    size: float
    color: str
    align: Literal["left", "center", "right"] = "left"
    bold: bool = False
    degrees: float = 0.0  # Counter-clockwise, for centred text.
    halo: str = ""  # The colour of an outline that sets it off from what lies behind.

    @property
    def half(self) -> Floats:
        """Half the width and height of the upright box around it."""
        cos, sin = (abs(f(math.radians(self.degrees))) for f in (math.cos, math.sin))
        width = text_width(self.text, self.size, self.bold)
        return np.array([cos * width + sin * self.size, sin * width + cos * self.size]) / 2


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    color: str


class Bar(NamedTuple):
    """An upright colour bar. A point on an end says that values beyond it have its colour."""

    left: float
    top: float
    width: float
    height: float
    colors: tuple[str, ...]  # From the bottom.
    pointed: tuple[bool, bool]  # The bottom and the top.

    @property
    def points(self) -> list[tuple[list[tuple[float, float]], str]]:
        """The corners and the colour of each point."""
        left, right, length = self.left, self.left + self.width, 0.7 * self.width
        ends = (
            (self.top + self.height, length, self.colors[0]),
            (self.top, -length, self.colors[-1]),
        )
        return [
            ([(left, y), (right, y), ((left + right) / 2, y + rise)], color)
            for (y, rise, color), wanted in zip(ends, self.pointed, strict=True)
            if wanted
        ]


Item: TypeAlias = Text | Disc | Bar


def text_width(text: str, size: float, bold: bool = False) -> float:
    return font(_MEASURED_AT, bold, text).getlength(text) * size / _MEASURED_AT


def fitted(text: str, size: float, room: float, bold: bool = False) -> str:
    """Return as much of the text as fits the room."""
    return shortened(text, font(_MEASURED_AT, bold, text), room * _MEASURED_AT / size)


def wrapped(text: str, size: float, room: float, most: int | None = None) -> list[str]:
    """Break the text between words. The last of `most` lines takes what it can of the rest."""
    lines = [""]
    for word in _BREAK.split(" ".join(text.split())):
        if not lines[-1] or len(lines) == most or text_width(lines[-1] + word, size) <= room:
            lines[-1] += word
        else:
            lines.append(word.lstrip())
    return [fitted(line, size, room) for line in lines]
