"""The first view of a picture, and what has to fit on the page from there."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from volviz.base.arrays import Floats
from volviz.drawing.axes_grid import octant_of, rulers
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import fitted, text_width
from volviz.drawing.text.rulers import ruler_texts
from volviz.fields.visibility import basis_of

_FLAT_DISTANCE = 60.0  # From so far away there is no perspective to speak of.
_NOMINAL_UNITS = 1_000  # To the stage's unit, while the labels' margins are measured.


class Framing(NamedTuple):
    distance: float
    azimuth: float
    elevation: float
    flat: bool  # Then it is always seen from the front.
    # Points that must be on the page. Each has its place one unit ahead of the eye, across and
    # up, and then the page's units that it needs to its left, below it, to its right and above.
    points: Floats
    caption_width: float


_known: WeakKeyDictionary[Picture, Framing] = WeakKeyDictionary()


def framing(picture: Picture) -> Framing:
    if picture not in _known:
        _known[picture] = framing_from(picture, *picture.home)
    return _known[picture]


def framing_from(picture: Picture, azimuth: float, elevation: float) -> Framing:
    flat, distance = len(picture.axes) < 3, 5 * float(np.linalg.norm(picture.half))
    if flat:
        distance, azimuth, elevation = _FLAT_DISTANCE, 0.0, 0.0
    basis = basis_of(azimuth, elevation)

    def ahead(points: Floats) -> Floats:
        turned = points @ basis.T
        return turned[..., :2] / (distance - turned[..., 2:])

    def on_page(points: Floats) -> Floats:
        return ahead(points) * [1, -1] * distance * _NOMINAL_UNITS

    corners = np.array([*product((-1, 1), repeat=3)]) * picture.half
    held = np.concatenate([picture.extent, corners] if picture.boxed else [picture.extent])
    places = ahead(held if len(held) else corners)
    outermost = places[[*places.argmin(axis=0), *places.argmax(axis=0)]]
    points = [[*place, 0, 0, 0, 0] for place in outermost]
    for ruler, axis in zip(rulers(picture, octant_of(basis[2])), picture.axes, strict=False):
        # An offset in the title gets no room, so that shifted data gives the same picture.
        ruler = ruler._replace(axis=replace(ruler.axis, title=axis.title))
        for point, text in ruler_texts(ruler, picture.theme, on_page):
            offset = ((text.x, text.y) - on_page(point)) * [1, -1]
            # A title has room for so much on any page, and on a large one for its axis's length.
            short = text._replace(text=fitted(text.text, text.size, STYLE.title_room))
            points.append([*ahead(point), *(short.half - offset), *(short.half + offset)])
            for end in ruler.ends if short != text else ():
                points.append([*ahead(end), *(text.size / 2 - offset), *(text.size / 2 + offset)])
    caption = text_width(" · ".join(picture.caption), STYLE.tick_size)
    return Framing(distance, azimuth, elevation, flat, np.round(points, 6), round(caption))
