"""A scene in an OpenXR headset, frame by frame."""

import sys
from contextlib import closing
from time import monotonic

import numpy as np
import xr

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.desktop.explorer import Explorer
from volviz.desktop.orbit import Orbit
from volviz.desktop.window import IDLE_SECONDS, Window
from volviz.desktop.xr.controllers import Controllers
from volviz.desktop.xr.eyes import EyePainter
from volviz.desktop.xr.gestures import Gestures
from volviz.desktop.xr.headset import Frame, Headset, HeadsetLost
from volviz.desktop.xr.mirror import Mirror
from volviz.desktop.xr.overlays import overlay_sheets
from volviz.desktop.xr.pacing import Pacer
from volviz.desktop.xr.room import Pose
from volviz.desktop.xr.runtime import BROWSER_ROUTE, Runtime
from volviz.drawing.view import Stereo

_MIRROR_SECONDS = 0.2  # Reading an eye back costs time that the headset needs.
_LOST = "The headset or its runtime has gone away. The scene stays open in the window."


class FrameLoop:
    """Keeps a headset showing what an explorer shows."""

    def __init__(self, explorer: Explorer, runtime: Runtime) -> None:
        self._explorer, self._painter = explorer, EyePainter()
        try:
            self.headset = Headset(runtime, self._painter.window)
            self.controllers = Controllers(runtime.instance, self.headset)
        except xr.XrException as error:
            raise VolvizError(
                f"{runtime.name} refused a session: {error} {BROWSER_ROUTE}"
            ) from None
        self.room, self.pacer = Mirror(explorer), Pacer()
        self._gestures = Gestures(self.room, explorer)
        self._mirrored: float | None = None

    def step(self) -> None:
        """Hear from the runtime and, if it wants one, give it a frame."""
        try:
            self.headset.listen()
            if self.headset.is_running:
                with self.headset.frame() as frame:
                    if frame.eyes:
                        self._draw(frame)
        except xr.XrException as error:
            raise HeadsetLost from error

    def close(self) -> None:
        self.headset.close()

    def _draw(self, frame: Frame) -> None:
        started, room, explorer = monotonic(), self.room, self._explorer
        between = np.mean([eye.pose.position for eye in frame.eyes], axis=0)
        room.head = Pose(between, frame.eyes[0].pose.rotation)
        if self._mirrored is None:  # The first frame is the first news of where the head is.
            room.go_home()
        hands = self.controllers.hands(frame.time) if self.headset.has_focus else {}
        self._gestures.follow(hands)
        poses = [hand.pose for hand in hands.values()]
        self._painter.hang(overlay_sheets(explorer.shown, explorer.status, room, poses))

        quality = self.pacer.quality
        width, height = (round(quality.resolution * side) for side in self.headset.size)
        mirroring = self._mirrored is None or started - self._mirrored > _MIRROR_SECONDS
        views, images = [room.view(*eye) for eye in frame.eyes], []
        for index, view in enumerate(views):
            framebuffer = self._painter.paint(
                explorer.shown.picture, view, (width, height), quality
            )
            self.headset.deliver(index, framebuffer, (width, height))
            if mirroring:
                images.append(self._painter.image())
        if mirroring:
            room.reflect(views, images)
            self._mirrored = started
        self.pacer.record(monotonic() - started, frame.period)


def run_headset(analysis: Analysis, runtime: Runtime, stereo: Stereo | None) -> None:
    """Show the scene until the window is closed, or the runtime asks us to leave."""
    explorer = Explorer(analysis)
    with (
        closing(FrameLoop(explorer, runtime)) as immersion,
        closing(Window(explorer, immersion.room, stereo)) as window,
    ):

        def step() -> float:
            if window.viewpoint is not immersion.room:
                return IDLE_SECONDS
            try:
                immersion.step()
            except HeadsetLost:  # Unsaved work must not go with it.
                print(_LOST, file=sys.stderr)
                explorer.tell(_LOST)
                window.viewpoint = Orbit(explorer)
            if immersion.headset.is_exiting:
                window.screen.quit()
            return 0 if immersion.headset.is_running else IDLE_SECONDS

        explorer.tell("Put the headset on. The mouse and the keys work there too.")
        window.run(step)
