"""VR overlays around the stage: axis labels, two text panels, and the controllers' beams.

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
from volviz.drawing.text.headset import CONTROLS, Label, axis_labels, board
from volviz.drawing.text.panels import Line, legend_lines
from volviz.drawing.view import side_of

_BOARD_DEGREES, _BOARD_WIDTH, _BOARD_PLACE = 45, 0.42, np.array([0, -0.12, -1.0])
_BEAM_LENGTH, _BEAM_WIDTH = 1.5, 0.003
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
        _board(legend, _BOARD_DEGREES, room),
        _board(card, -_BOARD_DEGREES, room),
        *(_beam(hand, room) for hand in hands),
    ]


@lru_cache(maxsize=8)
def _labels(picture: Picture, octant: Octant) -> list[Label]:
    return axis_labels(picture, octant)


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
        box = np.array([plane @ middle, half]) / max((head - middle) @ backward, 0.1)
        if not (np.abs(taken[:, 0] - box[0]) < taken[:, 1] + box[1]).all(axis=1).any():
            taken = np.append(taken, [box], axis=0)
            yield Sheet(label.image, middle, half[0] * plane[0], half[1] * plane[1])


def _board(image: Image.Image, degrees: float, room: Room) -> Sheet:
    turn = room.seat.rotation * Rotation.from_euler("y", degrees, degrees=True)
    half = np.array([1, image.height / image.width, 0]) * _BOARD_WIDTH / 2
    right, up, _ = room.vector_on_stage(turn.apply(np.diag(half)))
    return Sheet(
        image, room.point_on_stage(room.seat.position + turn.apply(_BOARD_PLACE)), right, up
    )


def _beam(hand: Pose, room: Room) -> Sheet:
    along = hand.forward * _BEAM_LENGTH / 2
    across = _unit(np.cross(along, room.head.position - hand.position)) * _BEAM_WIDTH / 2
    middle = room.point_on_stage(hand.position + along)
    return Sheet(_BEAM, middle, room.vector_on_stage(across), room.vector_on_stage(along))


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-9)
