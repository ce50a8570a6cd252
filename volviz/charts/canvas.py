"""A Matplotlib canvas that is drawn on in pixels, from the top left of a page."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

from volviz.drawing.picture import Theme
from volviz.drawing.text.fonts import font_file

_STYLE = {
    "svg.fonttype": "none",  # Text stays text, which editors and searches can use.
    "pdf.fonttype": 42,
    "text.hinting": "none",  # Text is then as wide as it was measured to be.
    "svg.hashsalt": "volviz",
    "image.composite_image": False,
}
_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


@contextmanager
def figure_style() -> Iterator[None]:
    """Make and save a Canvas in this block, so that the user's own style has no say."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def fitting(self, aspect: float | None) -> "Box":
        """Return the largest box of that width over height, in the middle of this one."""
        if aspect is None:
            return self
        width = min(self.width, self.height * aspect)
        height = width / aspect
        return Box(
            self.left + (self.width - width) / 2,
            self.top + (self.height - height) / 2,
            width,
            height,
        )


class Canvas:
    """A Matplotlib figure of `width` by `height` units, each of which is `points` long."""

    def __init__(self, width: float, height: float, theme: Theme, points: float = 1.0) -> None:
        self.page, self.theme, self.points = Box(0, 0, width, height), theme, points
        self.figure = Figure(
            (width * points / 72, height * points / 72), facecolor=theme.background
        )
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self.axes.set_axis_off()

    def save(self, path: Path, scale: float, transparent: bool) -> None:
        """Write the file. What is not a vector gets `scale` pixels to the unit."""
        metadata = _UNDATED.get(path.suffix.lower())
        dpi = 72 * scale / self.points
        content = io.BytesIO()  # On a full disk, Matplotlib's PDF writer fails with another error.
        kind = path.suffix[1:].lower()
        self.figure.savefig(
            content, format=kind, dpi=dpi, transparent=transparent, metadata=metadata
        )
        path.write_bytes(content.getvalue())

    def onto(self, box: Box) -> Transform:
        """Return the transform that lays the unit square, y up, over a box."""
        placed = Affine2D().scale(box.width, -box.height).translate(box.left, box.bottom)
        return placed + self.axes.transData

    def rectangle(self, box: Box, fill: Any = "none", edge: str = "none") -> None:
        self.axes.add_artist(Rectangle(box[:2], *box[2:], fc=fill, ec=edge, lw=0.7 * self.points))

    def write(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        *,
        align: str = "left",
        room: float = 1e9,
        muted: bool = False,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        """Write one line with its middle at `y`, shortened to `room`. A $ is just a $."""
        self.axes.text(
            x,
            y,
            shortened(text, size * (1.13 if bold else 1), room),
            fontproperties=font_for(text, size * self.points, bold),
            color=self.theme.muted if muted else self.theme.text,
            ha=align,
            va="center_baseline",
            rotation=90 * upright,
            rotation_mode="anchor",
            parse_math=False,
        )


def text_width(text: str, size: float) -> float:
    return text_to_path.get_text_width_height_descent(text, font_for(text, size), ismath=False)[0]


def font_for(text: str, size: float, bold: bool = False) -> FontProperties:
    return FontProperties(
        fname=font_file(text, bold), size=size, weight="bold" if bold else "normal"
    )


def shortened(text: str, size: float, room: float) -> str:
    text = " ".join(text.split())
    width = text_width(text, size)
    if width <= room:
        return text
    text = text[: int(len(text) * max(room, 0) / width) + 1]
    while text and text_width(f"{text}…", size) > room:
        text = text[:-1]
    return f"{text}…"
