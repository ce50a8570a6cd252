"""All that is written over a picture's shapes: axis labels, names, title, caption and legends."""

from functools import partial

from volviz.drawing.axes_grid import rulers
from volviz.drawing.page import Page
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import Item, Text, fitted, wrapped
from volviz.drawing.text.legends import legend_items
from volviz.drawing.text.names import placed_names
from volviz.drawing.text.rulers import ruler_texts
from volviz.drawing.view import View, side_of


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
    return [*items, *legend_items(picture.legends, theme, *column)]


def body_names(picture: Picture, view: View, page: Page) -> list[Text]:
    on_page = partial(page.places, view)
    return [*placed_names(picture, on_page, view.basis, page.plot_area(picture))]
