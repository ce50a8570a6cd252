"""The camera: views of the stage, and their framing."""

from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.drawing.axes_grid import Octant, octant_of
from volviz.drawing.picture import Picture

Stereo: TypeAlias = Literal["side-by-side", "anaglyph"]


@dataclass(frozen=True, eq=False)
class View:
    """An eye on the stage, and a frustum that need not be centred on its line of sight."""

    eye: Floats
    basis: Floats  # Rows: the eye's right, up and backward.
    window: tuple[float, float, float, float]  # Left, right, bottom and top, one unit ahead.
    near: float
    far: float
    head: Floats | None = None  # Between a pair of eyes, which must agree on the axes grid.

    @property
    def matrix(self) -> Floats:
        """The 4×4 matrix from the stage to OpenGL's clip space."""
        left, right, bottom, top = self.window
        near, far = self.near, self.far
        to_eye = np.eye(4)
        to_eye[:3, :3], to_eye[:3, 3] = self.basis, -self.basis @ self.eye
        projection = np.array(
            [
                [2 / (right - left), 0, (right + left) / (right - left), 0],
                [0, 2 / (top - bottom), (top + bottom) / (top - bottom), 0],
                [0, 0, (near + far) / (near - far), 2 * near * far / (near - far)],
                [0, 0, -1, 0],
            ]
        )
        return projection @ to_eye

    def project(self, points: NDArray[np.floating]) -> Floats:
        """Return the screen places of (..., 3) points: -1 to 1, with y up."""
        clip = points @ self.matrix[:, :3].T + self.matrix[:, 3]
        return clip[..., :2] / clip[..., 3:]

    def rays(self, places: NDArray[np.floating]) -> Floats:
        """Return the directions through (..., 2) screen places. Each goes one unit ahead."""
        low, high = np.array(self.window[::2]), np.array(self.window[1::2])
        return (low + (places + 1) / 2 * (high - low)) @ self.basis[:2] - self.basis[2]

    def part(self, left: float, right: float, bottom: float, top: float) -> Self:
        """Return the view of a part of the screen, whose edges are given from 0 to 1."""
        x, y = self.window[0], self.window[2]
        width, height = self.window[1] - x, self.window[3] - y
        window = (x + left * width, x + right * width, y + bottom * height, y + top * height)
        return replace(self, window=window)

    def shifted(self, offset: float, focus: float) -> Self:
        """Return the view from `offset` to the right, in which what is `focus` ahead stays put."""
        left, right, bottom, top = self.window
        window = (left - offset / focus, right - offset / focus, bottom, top)
        return replace(self, eye=self.eye + offset * self.basis[0], window=window, head=self.eye)


def side_of(picture: Picture, view: View) -> Octant:
    """Return the side from which the box is seen, which decides its axes grid and labels."""
    if len(picture.axes) < 3:
        return octant_of(view.basis[2])
    return octant_of(view.eye if view.head is None else view.head)
