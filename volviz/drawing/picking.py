"""Picking. Places run from -1 to 1 across a plot of `size` pixels, with y up."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.drawing.picture import Dots, Picture
from volviz.drawing.view import View
from volviz.scene.rules import Rows, Rule

_REACH = 7  # Pixels.
_BEAM_REACH = 0.02  # Radians.


def rule_at(picture: Picture, view: View, place: Floats, size: tuple[int, int]) -> Rule | None:
    """Return what a click selects: what the mode has there, such as a body, or else a row."""
    if picture.pick is not None and (rule := picture.pick(view.eye, view.rays(place))):
        return rule
    row = row_at(picture, view, place, size)
    return None if row is None else Rows(rows=(row,))


def point_at(positions: NDArray[np.floating], view: View, place: Floats) -> Floats:
    """Return the point under the pointer that is as deep as the nearest-looking of `positions`."""
    nearest = np.zeros(3)
    if len(positions):
        nearest = positions[np.linalg.norm(view.project(positions) - place, axis=1).argmin()]
    return view.eye + view.rays(place) * ((view.eye - nearest) @ view.basis[2])


def row_at(picture: Picture, view: View, place: Floats, size: tuple[int, int]) -> int | None:
    for dots in picture.shapes:
        if isinstance(dots, Dots) and dots.rows is not None and len(dots.rows):
            pixels = np.linalg.norm((view.project(dots.positions) - place) * size / 2, axis=1)
            if pixels.min() <= _REACH:
                return int(dots.rows[pixels.argmin()])
    return None


def rule_on_ray(picture: Picture, origin: Floats, direction: Floats) -> Rule | None:
    """Return what a beam selects, such as a controller's. It is `rule_at` without a screen."""
    direction = direction / np.linalg.norm(direction)
    if picture.pick is not None and (rule := picture.pick(origin, direction)):
        return rule
    for dots in picture.shapes:
        if isinstance(dots, Dots) and dots.rows is not None and len(dots.rows):
            offsets = dots.positions - origin
            cosines = offsets @ direction / np.maximum(np.linalg.norm(offsets, axis=1), 1e-9)
            if cosines.max() >= np.cos(_BEAM_REACH):
                return Rows(rows=(int(dots.rows[cosines.argmax()]),))
    return None
