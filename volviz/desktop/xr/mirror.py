"""The window's viewpoint in VR: what the headset sees, with the mouse and keys moving the stage."""

import numpy as np
from PIL import Image, ImageOps

from volviz.desktop.explorer import Explorer
from volviz.desktop.xr.room import Room
from volviz.drawing.picking import rule_on_ray
from volviz.drawing.view import Stereo, View
from volviz.drawing.vtk.snapshot import eye_page, stereo_pair


class Mirror(Room):
    def __init__(self, explorer: Explorer) -> None:
        picture, camera = explorer.shown.picture, explorer.session.scene.camera
        azimuth = picture.home[0] if camera.azimuth is None else camera.azimuth
        super().__init__(azimuth if len(picture.axes) == 3 else 0)
        self._explorer = explorer
        self.reflect([], [Image.new("RGB", (1, 1), picture.theme.background)] * 2)

    def reflect(self, views: list[View], eyes: list[Image.Image]) -> None:
        self._views, self._eyes = views, eyes
        self._images: dict[object, Image.Image] = {}

    def image(self, size: tuple[int, int], stereo: Stereo | None) -> Image.Image:
        if (size, stereo) not in self._images:
            page, background = eye_page(size, stereo), self._explorer.shown.picture.theme.background
            left, *others = (
                ImageOps.pad(eye, (page.width, page.height), Image.Resampling.BILINEAR, background)
                for eye in self._eyes[: 2 if stereo else 1]
            )
            self._images[size, stereo] = (
                stereo_pair(left, others[0], stereo, size) if stereo else left
            )
        return self._images[size, stereo]

    def pick(self, x: float, y: float, size: tuple[int, int], stereo: Stereo | None) -> None:
        if not self._views:
            return
        page = eye_page(size, stereo)
        view, room = self._views[x >= page.width], np.array([page.width, page.height])
        shown = (room / self._eyes[0].size).min() * np.array(self._eyes[0].size)
        place = (2 * np.array([x % page.width, y]) - room) / shown * [1, -1]
        self._explorer.select(rule_on_ray(self._explorer.shown.picture, view.eye, view.rays(place)))
