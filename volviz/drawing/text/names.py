"""Places the bodies' names on the screen. webgl/names.js does the same in the browser."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from volviz.base.arrays import Floats
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import Text, fitted, text_width


@lru_cache(maxsize=2048)
def name_text(name: str) -> tuple[str, float]:
    """Return what is written for a name, and its width."""
    text = fitted(name, STYLE.name_size, STYLE.name_room, bold=True)
    return text, text_width(text, STYLE.name_size, bold=True)


def placed_names(
    picture: Picture, on_page: Callable[[Floats], Floats], basis: Floats, area: Floats
) -> Iterator[Text]:
    """Yield the names that have room, in order of importance.

    Each takes the one of its free spots that the fewest other bodies lie before or behind. A small
    body that is buried behind several others is not named, since its name would seem to be theirs.
    A name that would hide its whole body stands on top of it instead.

    Parameters
    ----------
    basis : the eye's right, up and backward
    area : the top left and the bottom right corner of where names may be
    """
    if not picture.names:
        return
    spots = np.concatenate([name.spots for name in picture.names])
    owners = np.repeat(np.arange(len(picture.names)), [len(name.spots) for name in picture.names])
    places = on_page(spots[:, :3])
    reaches = np.linalg.norm(on_page(spots[:, :3] + spots[:, 3:] * basis[0]) - places, axis=1)
    fronts = spots[:, :3] @ basis[2]
    budget, taken = STYLE.name_share * np.ptp(area, axis=0).prod(), np.empty((0, 2, 2))
    for index, name in enumerate(picture.names):
        text, width = name_text(name.text)
        half = np.array([width, STYLE.name_size]) / 2 + STYLE.name_gap
        own, first = places[owners == index], np.searchsorted(owners, index)
        if 2 * reaches[first] < STYLE.name_size:
            own = own - [0, reaches[first] + STYLE.name_size / 2]
        inside = ((own - half >= area[0]) & (own + half <= area[1])).all(axis=1)
        meets = (np.abs(own[:, None] - taken[:, 0]) < taken[:, 1] + half).all(axis=2).any(axis=1)
        if not len(free := own[inside & ~meets]):
            continue
        others = (np.linalg.norm(free[:, None] - places, axis=2) < reaches) & (owners != index)
        covering = others[best := np.argmin([len(set(owners[row])) for row in others])]
        in_front = len(set(owners[covering & (fronts > fronts[first])]))
        if in_front > STYLE.name_cover and reaches[first] < STYLE.name_reach:
            continue
        if (budget := budget - 4 * half.prod()) < 0:
            return
        x, y = free[best]
        taken = np.append(taken, [[(x, y), half]], axis=0)
        theme = picture.theme
        yield Text(x, y, text, STYLE.name_size, theme.text, "center", True, halo=theme.background)
