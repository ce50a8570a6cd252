"""Where the stage stands in a headset's room. The room is in metres, with y up.

webgl/room.js has the same figures.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from volviz.base.arrays import Floats
from volviz.drawing.view import View

_TABLE = np.array([0, -0.25, -0.95])  # From the head: a little below, and just out of reach.
_TABLE_SCALE = 0.35  # Metres to the stage's half-width.
_SCALES = (0.05, 8.0)
_NEAR, _FAR = 0.05, 40.0

UP = np.array([0.0, 1, 0])


@dataclass(frozen=True, eq=False)
class Pose:
    """A head, an eye or a hand. It points along its own -z."""

    position: Floats
    rotation: Rotation

    @property
    def forward(self) -> Floats:
        return self.rotation.apply([0, 0, -1])

    def level(self) -> "Pose":
        """Return the pose that faces the same way, but neither nods nor leans."""
        x, _, z = self.forward
        return Pose(self.position, Rotation.from_rotvec(np.arctan2(-x, -z) * UP))


class Room:
    """A point of the stage is at ``center + scale * rotation.apply(point)``."""

    def __init__(self, azimuth: float) -> None:
        self.azimuth = azimuth  # The side of the stage that faces the user at first.
        self.head = Pose(np.zeros(3), Rotation.identity())
        self.go_home()

    def go_home(self) -> None:
        """Put the stage at table size in front of the head."""
        self.seat = self.head.level()
        self.center = self.seat.position + self.seat.rotation.apply(_TABLE)
        self.rotation = self.seat.rotation * Rotation.from_euler("y", -self.azimuth, degrees=True)
        self.scale = _TABLE_SCALE

    def carry(self, start: Floats, end: Floats, turn: Rotation, factor: float = 1.0) -> None:
        """Turn and scale the stage about `start`, and take that point to `end`."""
        scale = min(max(self.scale * factor, _SCALES[0]), _SCALES[1])
        self.center = end + scale / self.scale * turn.apply(self.center - start)
        self.rotation, self.scale = turn * self.rotation, scale

    def turn(self, right: float, up: float) -> None:
        turn = Rotation.from_rotvec(self.seat.rotation.apply([up, -right, 0]), degrees=True)
        self.carry(self.center, self.center, turn)

    def pan(self, right: float, up: float) -> None:
        self.center = self.center - self.scale * self.seat.rotation.apply([right, up, 0])

    def zoom(self, factor: float) -> None:
        self.carry(self.center, self.center, Rotation.identity(), factor)

    def point_on_stage(self, point: Floats) -> Floats:
        return self.vector_on_stage(point - self.center)

    def vector_on_stage(self, vector: Floats) -> Floats:
        return self.rotation.apply(vector, inverse=True) / self.scale

    def view(self, eye: Pose, window: tuple[float, float, float, float]) -> View:
        return View(
            eye=self.point_on_stage(eye.position),
            basis=(self.rotation.inv() * eye.rotation).as_matrix().T,
            window=window,
            near=_NEAR / self.scale,
            far=_FAR / self.scale,
            head=self.point_on_stage(self.head.position),
        )
