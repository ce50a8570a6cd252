"""The buttons and sliders along the top of the window.

They are drawn with Pillow, like a picture's text. VTK's widgets cannot follow the theme or the
scene, and would read a name's ``$`` as markup.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from PIL import Image, ImageDraw

from volviz.desktop.sliders import Slider
from volviz.drawing.picture import Theme
from volviz.drawing.text.fonts import font, shortened

HEIGHT = 86

_ACCENT = "#3d7fe0"
_MARGIN, _ROW, _WIDEST_SLIDER, _SIZE = 12, 42, 190, 13
_SMOOTHING = 2  # Pillow's shapes have hard edges, so the bar is drawn larger and shrunk.


@dataclass(frozen=True)
class Button:
    label: str
    hint: str
    press: Callable[[], None] = field(compare=False)
    on: bool = False


class PlacedWidget(NamedTuple):
    """A widget, and the points that it takes up."""

    widget: Button | Slider
    left: float
    right: float
    top: float
    bottom: float

    @property
    def hint(self) -> str:
        if isinstance(self.widget, Button):
            return self.widget.hint
        key = self.widget.key.upper()
        return f"Drag, or press {key} for more and Shift-{key} for less"

    def share(self, x: float) -> float:
        return (x - self.left) / (self.right - self.left)


def lay_out(
    modes: Sequence[Button], actions: Sequence[Button], sliders: Sequence[Slider], width: int
) -> list[PlacedWidget]:
    """Put the modes on the left, the actions on the right, and the sliders below."""
    buttons = [*modes, *actions]
    lengths = [font(_SIZE).getlength(button.label) + 20 for button in buttons]
    spare = width - 2 * _MARGIN - sum(lengths)
    squeeze = 1 + min(spare, 0) / sum(lengths)
    spots, x = [], float(_MARGIN)
    for index, (button, length) in enumerate(zip(buttons, lengths, strict=True)):
        x += max(spare, 0) * (index == len(modes))
        spots.append(PlacedWidget(button, x, x + length * squeeze, 8, _ROW - 6))
        x += length * squeeze
    pitch = min(_WIDEST_SLIDER, (width - _MARGIN) / max(len(sliders), 1))
    for index, slider in enumerate(sliders):
        left = _MARGIN + 10 + index * pitch
        spots.append(PlacedWidget(slider, left, left + max(pitch - 30, 1), _ROW, HEIGHT))
    return spots


def widget_at(spots: Sequence[PlacedWidget], x: float, y: float) -> PlacedWidget | None:
    for spot in spots:
        reach = 8 * isinstance(spot.widget, Slider)  # Its knob overhangs the ends.
        if spot.left - reach <= x < spot.right + reach and spot.top <= y < spot.bottom:
            return spot
    return None


def draw_bar(spots: Sequence[PlacedWidget], theme: Theme, width: int, scale: float) -> Image.Image:
    """Return the bar, `width` pixels wide, with `scale` pixels to each point of the widgets."""
    unit = round(_SMOOTHING * scale)
    image = Image.new("RGB", (_SMOOTHING * width, unit * HEIGHT), theme.grid)
    draw, face = ImageDraw.Draw(image), font(unit * _SIZE)
    for widget, *box in spots:
        left, right, top, bottom = (unit * edge for edge in box)
        if isinstance(widget, Button):
            if widget.on:
                draw.rounded_rectangle((left, top, right, bottom), 5 * unit, _ACCENT)
            middle, color = ((left + right) / 2, (top + bottom) / 2), theme.text
            label = shortened(widget.label, face, right - left - 2 * unit)
            draw.text(middle, label, "white" if widget.on else color, face, "mm")
            continue
        value, line, track = f"{round(widget.value, 2) + 0:g}", top + 10 * unit, top + 29 * unit
        label = shortened(widget.label, face, right - left - face.getlength(value) - 4 * unit)
        draw.text((left, line), label, theme.muted, face, "lm")
        draw.text((right, line), value, theme.text, face, "rm")
        share = min(max((widget.value - widget.low) / (widget.high - widget.low), 0), 1)
        knob = left + share * (right - left)
        draw.line((left, track, right, track), theme.edge, 3 * unit)
        draw.line((left, track, knob, track), _ACCENT, 3 * unit)
        draw.circle((knob, track), 6 * unit, _ACCENT)
    return image.reduce(_SMOOTHING)
