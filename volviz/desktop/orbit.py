"""The window's viewpoint: the scene's own camera, which goes round the stage."""

from time import monotonic
from typing import Any

import numpy as np
from PIL import Image

from volviz.desktop.explorer import Explorer
from volviz.drawing.page import Page
from volviz.drawing.picking import rule_at
from volviz.drawing.style import STYLE
from volviz.drawing.view import Stereo
from volviz.drawing.vtk.snapshot import eye_page, snapshot
from volviz.scene.sections import Camera

_REST_SECONDS = 0.25
_DRAFT_SECONDS = 0.07  # A volume's rays spread out until a frame takes about this long.


class Orbit:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._image = Image.new("RGB", (1, 1))
        self._wanted: object = None
        self._sharp_at: float | None = None
        self._draft = 2.0

    @property
    def _camera(self) -> Camera:
        return self._explorer.session.scene.camera

    def turn(self, right: float, up: float) -> None:
        camera, picture = self._camera, self._explorer.shown.picture
        if len(picture.axes) < 3:
            return self.pan(right / 100, up / 100)
        azimuth = picture.home[0] if camera.azimuth is None else camera.azimuth
        elevation = picture.home[1] if camera.elevation is None else camera.elevation
        return self._move(
            azimuth=round((azimuth + right + 180) % 360 - 180, 2),
            elevation=round(min(max(elevation + up, -89.9), 89.9), 2),
        )

    def pan(self, right: float, up: float) -> None:
        basis = Page(*STYLE.natural_size).view(self._explorer.shown.picture, self._camera).basis
        shift = np.array([right, up]) @ basis[:2] / self._camera.zoom
        self._move(target=tuple((self._camera.target + shift).round(4).tolist()))

    def zoom(self, factor: float) -> None:
        self._move(zoom=round(min(max(self._camera.zoom * factor, 0.1), 50), 4))

    def go_home(self) -> None:
        self._move(**dict(Camera()))

    def pick(self, x: float, y: float, size: tuple[int, int], stereo: Stereo | None) -> None:
        picture, page = self._explorer.shown.picture, eye_page(size, stereo)
        place = (2 * np.divide([x % page.width, y], page.plot_size) - 1) * [1, -1]
        if place[0] <= 1:
            view = page.view(picture, self._camera)
            self._explorer.select(rule_at(picture, view, place, page.plot_size))

    def image(self, size: tuple[int, int], stereo: Stereo | None) -> Image.Image:
        """Return drafts while things change, and then one sharp image for as long as they rest."""
        picture, camera, started = self._explorer.shown.picture, self._camera, monotonic()
        if (wanted := (picture, camera, size, stereo)) != self._wanted:
            self._image = snapshot(picture, camera, size, stereo=stereo, draft=self._draft)
            speed = min(max(_DRAFT_SECONDS / (monotonic() - started + 1e-3), 0.6), 1.4)
            self._draft = min(max(self._draft / speed**0.5, 1), STYLE.most_ray_spacing)
            self._wanted, self._sharp_at = wanted, monotonic() + _REST_SECONDS
        elif self._sharp_at is not None and started > self._sharp_at:
            self._image, self._sharp_at = snapshot(picture, camera, size, stereo=stereo), None
        return self._image

    def _move(self, **values: Any) -> None:
        session = self._explorer.session
        session.move_camera(self._camera.model_copy(update=values))
        if "zoom" in values and session.scene.bodies.level == "auto":
            session.refresh()
