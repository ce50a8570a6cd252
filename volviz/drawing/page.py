"""How an image is shared between the plot and the text around it."""

import math
from dataclasses import dataclass

from volviz.drawing.picture import Picture
from volviz.drawing.view import View, view_of
from volviz.scene.sections import Camera

# In pixels at a scale of 1. The browser's camera.js has the same figures.
_LEGEND_WIDTH = 190
_LEFT, _RIGHT, _BOTTOM, _TOP = 100, 70, 92, 48


@dataclass(frozen=True)
class Page:
    width: int
    height: int

    @property
    def scale(self) -> float:
        """The factor on every size of text and margin."""
        natural = math.sqrt(self.width * self.height / (1100 * 700))
        return min(max(natural, 0.82), self.width / 620, self.height / 300)

    @property
    def plot_size(self) -> tuple[int, int]:
        """The plot fills the page but for the legend. Other text lies over its margins."""
        return self.width - round(_LEGEND_WIDTH * self.scale), self.height

    def view(self, picture: Picture, camera: Camera) -> View:
        """Return the view of the whole plot, in which the box fits between the margins."""
        width = self.plot_size[0] / self.scale - _LEFT - _RIGHT
        height = self.height / self.scale - _BOTTOM - _TOP
        inner = view_of(picture, camera, width / height)
        return inner.part(-_LEFT / width, 1 + _RIGHT / width, -_BOTTOM / height, 1 + _TOP / height)
