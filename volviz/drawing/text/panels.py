"""Text panels as images, for where there is no HTML: the desktop window and headsets."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from volviz.analysis.colors import css, parse_colors
from volviz.analysis.explain.traits import percent
from volviz.analysis.reports.cards import selection_card, separation_in_words, size_in_words
from volviz.analysis.results import Analysis
from volviz.drawing.picture import Legend, Picture, Theme
from volviz.drawing.text.fonts import font, shortened

# In pixels at a scale of 1.
_PADDING, _LINE, _GAP, _SIZE, _TITLE_SIZE = 12, 18, 7, 13, 15
_MOST_LEVELS = 3


class Line(NamedTuple):
    text: str
    aside: str = ""  # Set against the right edge.
    style: Literal["title", "heading", "plain", "muted"] = "plain"
    color: str = ""  # Of a dot before the text.


def legend_lines(picture: Picture) -> list[Line | Legend]:
    """Return what an image has around its plot. A Legend among the lines is a colour bar."""
    lines: list[Line | Legend] = [Line(picture.title, style="title")]
    for legend in picture.legends:
        lines += [Line(legend.title, style="heading"), *([legend] if legend.ramp else [])]
        lines += [Line(item.label, item.amount, color=item.color) for item in legend.swatches]
    return [*lines, Line("  ·  ".join(picture.caption), style="muted")]


def card_lines(analysis: Analysis) -> list[Line]:
    """Return the card of the selection, or nothing."""
    card, focus = selection_card(analysis), analysis.focus
    if card is None:
        return []
    color = "" if focus is None else css(analysis.colors[focus])
    lines = [
        Line(card.title, style="title", color=color),
        Line(size_in_words(analysis, card), style="muted"),
    ]
    if card.separation is not None:
        lines.append(Line(separation_in_words(analysis, card.separation), style="muted"))
    if card.keywords:
        lines.append(Line(", ".join(item.trait.value for item in card.keywords)))
    for against, found in (("the rest", card.against_rest), (card.sibling, card.against_sibling)):
        if found:
            lines.append(Line(f"Compared with {against}", style="heading"))
            lines += [Line(f"{item.what} ({' vs '.join(item.figures)})") for item in found]
    for name, counts in card.mixes.items():
        if shares := [f"{level} {percent(n / card.size)}" for level, n in counts[:_MOST_LEVELS]]:
            lines += [Line(name, style="heading"), Line(", ".join(shares))]
    return lines


def text_panel(
    lines: Sequence[Line | Legend], theme: Theme, width: int, scale: float = 1.0
) -> Image.Image:
    """Return a panel that is `width` times `scale` pixels wide, and as tall as its text needs."""
    left, right, step = _PADDING * scale, (width - _PADDING) * scale, _LINE * scale
    parts = [
        _bar(line, theme, right - left, scale)
        if isinstance(line, Legend)
        else _paragraph(line, theme, right - left, scale)
        for line in lines
    ]
    height = sum(part.height for part in parts) + round(2 * left - step / 4)
    image = Image.new("RGBA", (round(width * scale), height))
    outline = (0, 0, image.width - 1, height - 1)
    ImageDraw.Draw(image).rounded_rectangle(
        outline, 6 * scale, theme.background, theme.edge, max(round(scale), 1)
    )
    y = round(left - step / 8)
    for part in parts:
        image.alpha_composite(part, (round(left), y))
        y += part.height
    return image


def _paragraph(line: Line, theme: Theme, width: float, scale: float) -> Image.Image:
    size = _TITLE_SIZE if line.style == "title" else _SIZE
    face = font(size * scale, line.style in ("title", "heading"), line.text)
    indent = 18 * scale if line.color else 0
    room = width - indent - (face.getlength(line.aside) + 8 * scale if line.aside else 0)
    rows = [shortened(line.text, face, room)] if line.aside else [*_wrapped(line.text, face, room)]
    gap, step = {"heading": _GAP, "muted": 3}.get(line.style, 0) * scale, _LINE * scale
    image = Image.new("RGBA", (round(width), round(gap + len(rows) * step)))
    draw, middle = ImageDraw.Draw(image), gap + step / 2
    if line.color:
        draw.text((0, middle), "●", line.color, font(14 * scale), "lm")
    draw.text((width, middle), line.aside, theme.muted, face, "rm")
    for index, row in enumerate(rows):
        color = theme.muted if line.style == "muted" else theme.text
        draw.text((indent, middle + index * step), row, color, face, "lm")
    return image


def _wrapped(text: str, face: ImageFont.FreeTypeFont, room: float) -> Iterator[str]:
    row = ""
    for word in text[:1000].split():
        if row and face.getlength(f"{row} {word}") > room:
            yield row
            row = ""
        row = f"{row} {word}" if row else shortened(word, face, room)
    yield row


def _bar(legend: Legend, theme: Theme, width: float, scale: float) -> Image.Image:
    image = Image.new("RGBA", (round(width), round(2 * _LINE * scale)))
    stops = Image.fromarray((255 * parse_colors(*legend.ramp)[None]).astype(np.uint8))
    bar = stops.resize((image.width, round(11 * scale)), Image.Resampling.BILINEAR)
    image.paste(bar, (0, round(4 * scale)))
    draw, face, taken = ImageDraw.Draw(image), font((_SIZE - 1) * scale), -1.0
    for place, text in legend.ticks:
        length = face.getlength(text)
        start = min(max(place * width - length / 2, 0), width - length)
        if start > taken:
            draw.text((start, 1.45 * _LINE * scale), text, theme.muted, face, "lm")
            taken = start + length + 6 * scale
    return image
