"""VR overlays around the stage: names, axis labels, two text panels, and the controllers' beams.

webgl/furnishing.js does the same in the browser.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.spatial.transform import Rotation

from volviz.base.arrays import Floats
from volviz.desktop.explorer import Shown
from volviz.desktop.xr.room import UP, Pose, Room
from volviz.drawing.axes_grid import Octant
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.text.headset import CONTROLS, Label, board, room_labels
from volviz.drawing.text.panels import Line, legend_lines
from volviz.drawing.view import side_of

_BEAM = Image.new("RGBA", (2, 2), "#5b9cf5")


class Sheet(NamedTuple):
    """An image on the stage. `right` and `up` lead from its middle to its edges."""

    image: Image.Image
    middle: Floats
    right: Floats
    up: Floats


def overlay_sheets(shown: Shown, status: str, room: Room, hands: Iterable[Pose]) -> list[Sheet]:
    octant = side_of(shown.picture, room.view(room.head, (-1, 1, -1, 1)))
    legend, card = _boards(shown, status)
    return [
        *_facing(_labels(shown.picture, octant), room),
        _board(legend, STYLE.board_degrees, room),
        _board(card, -STYLE.board_degrees, room),
        *(_beam(hand, room) for hand in hands),
    ]


@lru_cache(maxsize=8)
def _labels(picture: Picture, octant: Octant) -> list[Label]:
    return room_labels(picture, octant)


@lru_cache(maxsize=1)
def _boards(shown: Shown, status: str) -> tuple[Image.Image, Image.Image]:
    theme, news = shown.picture.theme, [Line(status, style="heading")] if status else []
    return board(legend_lines(shown.picture), theme), board(
        [*(shown.card or CONTROLS), *news], theme
    )


def _facing(labels: list[Label], room: Room) -> Iterator[Sheet]:
    """Turn the labels to the head, upright, and leave out those that an earlier one would hide."""
    head = room.point_on_stage(room.head.position)
    backward = _unit(head)
    right = _unit(np.cross(room.vector_on_stage(UP), backward))
    plane = np.array([right, np.cross(backward, right)])
    taken = np.empty((0, 2, 2))
    for label in labels:
        outward, half = _unit(plane @ label.outward), label.half
        middle = label.anchor + (np.abs(outward) @ (half + label.clearance)) * outward @ plane
        middle = middle + label.lift * _unit(head - middle)
        ahead = max((head - middle) @ backward, 0.1)
        if label.lift:  # A name looks the same size from anywhere, so more fit as the stage grows.
            half = half * ahead / STYLE.name_distance
        box = np.array([plane @ middle, half]) / ahead
        if not (np.abs(taken[:, 0] - box[0]) < taken[:, 1] + box[1]).all(axis=1).any():
            taken = np.append(taken, [box], axis=0)
            yield Sheet(label.image, middle, half[0] * plane[0], half[1] * plane[1])


def _board(image: Image.Image, degrees: float, room: Room) -> Sheet:
    turn = room.seat.rotation * Rotation.from_euler("y", degrees, degrees=True)
    half = np.array([1, image.height / image.width, 0]) * STYLE.board_width / 2
    right, up, _ = room.vector_on_stage(turn.apply(np.diag(half)))
    return Sheet(
        image, room.point_on_stage(room.seat.position + turn.apply(STYLE.board_place)), right, up
    )


def _beam(hand: Pose, room: Room) -> Sheet:
    along = hand.forward * STYLE.beam_length / 2
    across = _unit(np.cross(along, room.head.position - hand.position)) * STYLE.beam_width / 2
    middle = room.point_on_stage(hand.position + along)
    return Sheet(_BEAM, middle, room.vector_on_stage(across), room.vector_on_stage(along))


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-9)
