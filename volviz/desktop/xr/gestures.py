"""What the controllers mean: from one frame's poses and buttons to the next."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from volviz.desktop.explorer import Explorer
from volviz.desktop.xr.room import Pose, Room
from volviz.drawing.picking import rule_on_ray

_PUSHED, _RELEASED = 0.7, 0.3  # Apart, so that a stick that trembles makes one step.
_LEAST_SPAN = 0.02  # Metres between the hands, below which they give no direction.


@dataclass(frozen=True, eq=False)
class Hand:
    pose: Pose
    grip: bool = False
    trigger: bool = False
    home: bool = False
    stick: tuple[float, float] = (0.0, 0.0)  # Right and forward, each from -1 to 1.


class Gestures:
    def __init__(self, room: Room, explorer: Explorer) -> None:
        self._room, self._explorer = room, explorer
        self._before: dict[str, Hand] = {}
        self._pushed: set[str] = set()

    def follow(self, hands: dict[str, Hand]) -> None:
        """Take the hands that are tracked in this frame. One that is missing lets go."""
        known = [
            (side, self._before[side], now) for side, now in hands.items() if side in self._before
        ]
        self._before = hands
        self._hold([(old.pose, now.pose) for _, old, now in known if old.grip and now.grip])
        for side, old, now in known:
            if now.trigger and not old.trigger:
                self._point(now.pose)
            if now.home and not old.home:
                self._room.go_home()
            self._flick(side, *now.stick)

    def _hold(self, moves: list[tuple[Pose, Pose]]) -> None:
        """One hand carries the stage. Two also stretch it, so each keeps the point it holds."""
        if len(moves) == 1:
            old, now = moves[0]
            self._room.carry(old.position, now.position, now.rotation * old.rotation.inv())
        elif moves:
            ends = np.array([[pose.position for pose in move] for move in moves])
            spans, middles = ends[1] - ends[0], ends.mean(axis=0)
            before, after = np.linalg.norm(spans, axis=1)
            if min(before, after) > _LEAST_SPAN:
                turn = Rotation.align_vectors(spans[1], spans[0])[0]
                self._room.carry(middles[0], middles[1], turn, after / before)

    def _point(self, hand: Pose) -> None:
        origin = self._room.point_on_stage(hand.position)
        direction = self._room.vector_on_stage(hand.forward)
        self._explorer.select(rule_on_ray(self._explorer.shown.picture, origin, direction))

    def _flick(self, side: str, right: float, forward: float) -> None:
        push = max(abs(right), abs(forward))
        if push < _RELEASED:
            self._pushed.discard(side)
        elif push > _PUSHED and side not in self._pushed:
            self._pushed.add(side)
            if abs(right) > abs(forward):
                self._explorer.step_mode(1 if right > 0 else -1)
            else:
                self._explorer.step_slider("l", 1 if forward > 0 else -1)
