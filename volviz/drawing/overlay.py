"""All that is written over a picture's shapes: axis labels, names, title, caption and legends."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from volviz.drawing.axes_grid import rulers
from volviz.drawing.page import Page
from volviz.drawing.picture import Legend, Picture, Swatch, Theme
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import Bar, Disc, Item, Text, fitted, text_width, wrapped
from volviz.drawing.text.names import placed_names
from volviz.drawing.text.rulers import ruler_texts
from volviz.drawing.view import View, side_of

_LINE, _CLOSEST_LINE, _BAR_HEIGHT, _BAR_WIDTH = 21, 15, 120, 13


def overlay(picture: Picture, view: View, page: Page) -> list[Item]:
    """Return what stands on the page. `view` is that of the whole plot."""
    theme, on_page, padding = picture.theme, partial(page.places, view), STYLE.padding
    width, height = page.units
    area = page.plot_area(picture)
    items: list[Item] = [
        text
        for ruler in rulers(picture, side_of(picture, view))
        for _, text in ruler_texts(ruler, theme, on_page)
        if text.x + text.half[0] < area[1, 0] + padding and text.y < area[1, 1]
    ]
    items += body_names(picture, view, page)
    heights = on_page(picture.extent)[:, 1]  # After a zoom, shapes lie under the title and caption.
    under = (heights < area[0, 1] - padding).any() or (heights > area[1, 1] + padding).any()
    halo = theme.background * bool(under)
    title = fitted(picture.title, STYLE.title_size, width - 2 * padding, bold=True)
    items.append(
        Text(
            padding,
            STYLE.heading / 2 + 2,
            title,
            STYLE.title_size,
            theme.text,
            bold=True,
            halo=halo,
        )
    )
    lines = wrapped(" · ".join(picture.caption), STYLE.tick_size, width - 2 * padding)
    for index, line in enumerate(lines):
        y = height - padding - STYLE.caption_line * (len(lines) - 1 - index)
        items.append(Text(padding, y, line, STYLE.tick_size, theme.muted, halo=halo))
    column = (
        page.plot_size[0] / page.scale + STYLE.legend_gap,
        width - padding,
        STYLE.heading + 22,
        area[1, 1],
    )
    return [*items, *_legend_items(picture.legends, theme, *column)]


def body_names(picture: Picture, view: View, page: Page) -> list[Text]:
    on_page = partial(page.places, view)
    return [*placed_names(picture, on_page, view.basis, page.plot_area(picture))]


def _legend_items(
    legends: tuple[Legend, ...], theme: Theme, left: float, right: float, y: float, bottom: float
) -> Iterator[Item]:
    """Lines close up to fit the page. If that is not enough, the longest list is cut short."""
    lists = [legend.swatches for legend in legends]
    fixed = sum(1.6 + bool(legend.ramp) * (_BAR_HEIGHT / _LINE + 1.5) for legend in legends)
    most = max(map(len, lists), default=0)
    while most > 2 and (fixed + sum(min(len(s), most) for s in lists)) * _CLOSEST_LINE > bottom - y:
        most -= 1
    line = min(_LINE, (bottom - y) / max(fixed + sum(min(len(s), most) for s in lists), 1))
    size = STYLE.tick_size + (right - left > 150)
    for legend in legends:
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
        yield from _swatch_items(legend.shortened(most).swatches, theme, left, right, y, line, size)
        y += (min(len(legend.swatches), most) + 0.45) * line


def _swatch_items(
    swatches: tuple[Swatch, ...],
    theme: Theme,
    left: float,
    right: float,
    top: float,
    line: float,
    size: float,
) -> Iterator[Item]:
    indent = 15 * any(swatch.color for swatch in swatches)
    needs = [text_width(s.label, size) + text_width(s.amount, STYLE.detail_size) for s in swatches]
    # In a narrow column, whole names matter more than counts.
    counted = right - left > 150 or np.max([0, *needs]) + indent + 4 <= right - left
    for index, (color, label, amount) in enumerate(swatches):
        y, amount = top + index * line, amount * bool(counted)
        if color:
            yield Disc(left + 5, y, 5, color)
        room = right - left - indent - (text_width(amount, STYLE.detail_size) + 4) * bool(amount)
        ink = theme.text if color or swatches[index].amount else theme.muted
        yield Text(left + indent, y, fitted(label, size, room), size, ink)
        if amount:
            yield Text(right, y, amount, STYLE.detail_size, theme.muted, "right")
