"""The ticks and the title along one axis. webgl/lettering.js places them in the same way."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from volviz.analysis.layout import DETAIL_SEPARATOR
from volviz.base.arrays import Floats
from volviz.drawing.axes_grid import Ruler
from volviz.drawing.picture import Theme
from volviz.drawing.style import STYLE
from volviz.drawing.text.items import Text, fitted, text_width

_LONGEST = 100_000  # A longer axis passes the eye.


def ruler_texts(
    ruler: Ruler, theme: Theme, on_page: Callable[[Floats], Floats]
) -> Iterator[tuple[Floats, Text]]:
    """Yield each text, with the point of the stage that it stands beside."""
    start, end = on_page(ruler.ends)
    length = float(np.linalg.norm(end - start))
    if not STYLE.shortest_ruler < length < _LONGEST:
        return
    along, middle = (end - start) / length, (start + end) / 2
    outward = np.array([along[1], -along[0]])
    outward *= np.sign(outward @ (middle - on_page(np.zeros(3)))) or 1

    deepest, last_place, last_reach = 0.0, -math.inf, 0.0
    for point, (_, label) in zip(ruler.marks, ruler.axis.ticks, strict=True):
        mark, text = on_page(point), fitted(label, STYLE.tick_size, STYLE.tick_room)
        box = np.array([text_width(text, STYLE.tick_size), STYLE.tick_size]) / 2
        # The half-length of edge that the label takes up, were its neighbour the same size.
        reach = float(np.min((box + 2) / np.maximum(np.abs(along), 1e-6)))
        if mark @ along - last_place < reach + last_reach:
            continue
        last_place, last_reach = mark @ along, reach
        depth = float(np.abs(outward) @ box)
        x, y = mark + outward * (depth + STYLE.tick_gap)
        yield point, Text(x, y, text, STYLE.tick_size, theme.muted, "center")
        deepest = max(deepest, 2 * depth)

    # The upright axis always reads upwards, however perspective tilts it.
    least = 0 if np.ptp(ruler.ends[:, 1]) else -80
    degrees = (math.degrees(math.atan2(-along[1], along[0])) - least) % 180 + least
    lines = [
        (ruler.axis.title, STYLE.label_size, theme.text),
        (ruler.axis.detail, STYLE.detail_size, theme.muted),
    ]
    lines = [line for line in lines if line[0]]
    downward = np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    room = max(length, STYLE.title_room)
    for index, (text, size, color) in enumerate(lines if outward @ downward > 0 else lines[::-1]):
        x, y = middle + outward * (deepest + STYLE.title_gap + STYLE.title_line * index)
        if text_width(text, size) > room:  # Name one column whole, rather than two in part.
            text = text.partition(DETAIL_SEPARATOR)[0]
        title = Text(x, y, fitted(text, size, room), size, color, "center", degrees=degrees)
        yield ruler.ends.mean(axis=0), title
