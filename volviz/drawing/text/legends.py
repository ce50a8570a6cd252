"""Lays out the legends in the column beside the plot."""

from collections.abc import Iterator
from typing import NamedTuple

from volviz.drawing.picture import Legend, Swatch, Theme
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import Bar, Disc, Item, Text, fitted, text_width, wrapped

_LINE, _CLOSEST_LINE, _BAR_HEIGHT, _BAR_WIDTH = 21, 15, 120, 13
_WIDE_COLUMN, _INDENT, _GAP = 150, 15, 4
_MOST_LINES = 3  # For one label.


class _Entry(NamedTuple):
    """A swatch as it is written."""

    swatch: Swatch
    inset: float  # Under a named parent, a label starts with spaces.
    lines: list[str]
    amount: str


def legend_items(
    legends: tuple[Legend, ...], theme: Theme, left: float, right: float, y: float, bottom: float
) -> Iterator[Item]:
    """Lines close up to fit the page. Next, long labels are cut, and then the longest list."""
    size = STYLE.tick_size + (right - left > _WIDE_COLUMN)
    fixed = sum(1.6 + bool(legend.ramp) * (_BAR_HEIGHT / _LINE + 1.5) for legend in legends)
    longest = max((len(legend.swatches) for legend in legends), default=0)
    limits = [(longest, lines) for lines in range(_MOST_LINES, 0, -1)]
    for most, lines in [*limits, *((most, 1) for most in range(longest - 1, 1, -1))]:
        lists = [_entries(each.shortened(most), size, right - left, lines) for each in legends]
        needed = fixed + sum(len(entry.lines) for entries in lists for entry in entries)
        if needed * _CLOSEST_LINE <= bottom - y:
            break
    line = min(_LINE, (bottom - y) / max(needed, 1))
    for legend, entries in zip(legends, lists, strict=True):
        yield Text(
            left, y, fitted(legend.title, size, right - left, True), size, theme.text, bold=True
        )
        y += 1.15 * line
        if legend.ramp:
            y, height = y + 0.3 * line, _BAR_HEIGHT * line / _LINE
            yield Bar(left, y, _BAR_WIDTH, height, legend.ramp, legend.clipped)
            for place, text in legend.ticks:
                x = left + _BAR_WIDTH + 7
                yield Text(x, y + (1 - place) * height, text, STYLE.tick_size, theme.muted)
            y += height + 1.2 * line
        start = left + _INDENT * any(entry.swatch.color for entry in entries)
        for swatch, inset, texts, amount in entries:
            if swatch.color:
                yield Disc(left + 5, y, 5, swatch.color)
            ink = theme.text if swatch.color or swatch.amount else theme.muted
            for index, text in enumerate(texts):
                yield Text(start + inset, y + index * _CLOSEST_LINE, text, size, ink)
            if amount:
                yield Text(right, y, amount, STYLE.detail_size, theme.muted, "right")
            y += line + (len(texts) - 1) * _CLOSEST_LINE
        y += 0.45 * line


def _entries(legend: Legend, size: float, width: float, most_lines: int) -> list[_Entry]:
    swatches = legend.swatches
    room = width - _INDENT * any(swatch.color for swatch in swatches)
    asides = [(text_width(s.amount, STYLE.detail_size) + _GAP) * bool(s.amount) for s in swatches]
    needs = [text_width(s.label, size) + aside for s, aside in zip(swatches, asides, strict=True)]
    # In a narrow column, whole names matter more than counts.
    counted = width > _WIDE_COLUMN or max(needs, default=0) <= room
    entries = []
    for swatch, aside in zip(swatches, asides, strict=True):
        inset = text_width(swatch.label.removesuffix(swatch.label.lstrip()), size)
        lines = wrapped(swatch.label, size, room - inset - aside * counted, most_lines)
        entries.append(_Entry(swatch, inset, lines, swatch.amount * counted))
    return entries
