"""How an image is shared between the plot and the text around it. webgl/camera.js agrees."""

import math
from dataclasses import dataclass

import numpy as np

from volviz.base.arrays import Floats
from volviz.drawing.framing import Framing, framing
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.view import View
from volviz.fields.visibility import basis_of
from volviz.scene.sections import Camera

UNITS_PER_POINT = 2
"""In print. Ticks and captions are then 6 pt, and the axes' titles 7 pt."""

_LEAST_ROOM = 40  # Units that the shapes keep, however wide the labels are.


@dataclass(frozen=True)
class Page:
    """An image's size in pixels. With a `dpi` it is for print, and its text is set in points."""

    width: int
    height: int
    dpi: float | None = None

    @property
    def scale(self) -> float:
        """Pixels to the unit, in which every size of text and margin is given."""
        if self.dpi is not None:
            return self.dpi / 72 / UNITS_PER_POINT
        natural = math.sqrt(self.width * self.height / math.prod(STYLE.natural_size))
        narrowest, lowest = STYLE.smallest_size
        return min(max(natural, STYLE.least_scale), self.width / narrowest, self.height / lowest)

    @property
    def units(self) -> tuple[float, float]:
        return self.width / self.scale, self.height / self.scale

    @property
    def plot_size(self) -> tuple[int, int]:
        """The plot fills the page but for the legend. Other text lies over its margins."""
        legend = min(STYLE.legend_width * self.scale, STYLE.legend_share * self.width)
        return self.width - math.floor(legend + 0.5), self.height

    def plot_area(self, picture: Picture) -> Floats:
        """Return the top left and bottom right corner, in units, of the room within the margins."""
        (width, height), padding = self.units, STYLE.padding
        # A line to spare keeps the picture still when a selection lengthens its caption.
        lines = max(math.ceil(1.06 * framing(picture).caption_width / (width - 2 * padding)), 2)
        top = STYLE.heading if picture.title else padding
        bottom = max(height - padding - STYLE.caption_line * lines, top + _LEAST_ROOM)
        return np.array([[padding, top], [self.plot_size[0] / self.scale - padding, bottom]])

    def places(self, view: View, points: Floats) -> Floats:
        """Return where (..., 3) points of the stage are seen, in units from the top left."""
        return (view.project(points) * [1, -1] + 1) / 2 * self.plot_size / self.scale

    def unit_for(self, picture: Picture, home: Framing) -> float:
        """Return the least length of a unit, one ahead of the eye, at which everything fits."""
        places, before, after = np.hsplit(home.points, 3)
        room = np.ptp(self.plot_area(picture), axis=0) - before[:, None] - after
        return max(float(((places - places[:, None]) / np.maximum(room, _LEAST_ROOM)).max()), 1e-9)

    def view(self, picture: Picture, camera: Camera) -> View:
        """Return the view of the whole plot. At a zoom of 1, the first view just fills it."""
        home = framing(picture)
        basis = basis_of(
            home.azimuth if home.flat or camera.azimuth is None else camera.azimuth,
            home.elevation if home.flat or camera.elevation is None else camera.elevation,
        )
        unit, (places, before, after) = self.unit_for(picture, home), np.hsplit(home.points, 3)
        middle = ((places - unit * before).min(axis=0) + (places + unit * after).max(axis=0)) / 2
        # Zooming in brings the point looked at to the middle.
        x, y = middle / camera.zoom / max(camera.zoom, 1)
        across, down = self.plot_area(picture).mean(axis=0)
        unit /= camera.zoom
        left, top = x - unit * across, y + unit * down
        width, height = np.multiply(self.plot_size, unit / self.scale)
        return View(
            eye=np.array(camera.target) + home.distance * basis[2],
            basis=basis,
            window=(left, left + width, top - height, top),
            near=max(home.distance - STYLE.depth_range, 0.5),
            far=home.distance + STYLE.depth_range,
        )
