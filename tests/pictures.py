"""Small tables with a known picture, and ways to read that picture's pixels."""

import numpy as np
import polars as pl

from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.page import Page
from volviz.drawing.vtk.snapshot import eye_image

CENTERS = np.array([[-6.0, -3, 0], [0, 3.5, 0], [6, -3, 0]])


def blobs(rows=150):
    """Three round groups, far apart, that no default view puts in front of each other."""
    random = np.random.default_rng(0)
    points = np.repeat(CENTERS, rows, axis=0) + random.normal(size=(3 * rows, 3))
    groups = np.repeat(["left", "top", "right"], rows)
    return pl.DataFrame(points, schema=["x", "y", "z"]).with_columns(group=groups)


class Shot:
    def __init__(self, data, size=(640, 420), **settings):
        self.analysis = analyze(data, **{"resolution": 64, "show_names": False} | settings)
        self.picture = draw(self.analysis)
        self.page = Page(*size)
        self.view = self.page.view(self.picture, self.analysis.scene.camera)
        self.pixels = np.asarray(eye_image(self.picture, self.view, self.page)).astype(float)

    @property
    def caption(self):
        return " · ".join(self.picture.caption)

    @property
    def colorful(self):
        """The share of the plot that has a clear hue. Background, walls and text have none."""
        plot = self.pixels[:, : self.page.plot_size[0]]
        return (np.ptp(plot, axis=2) > 40).mean()

    def color_at(self, values):
        """Return the mean colour around the place of a point that is given in the data's units."""
        point = np.zeros(3)
        for index, axis in enumerate(self.picture.axes):
            point[index] = axis.to_stage(np.array(values[index]))
        x, y = ((self.view.project(point) * [1, -1] + 1) / 2 * self.page.plot_size).astype(int)
        return self.pixels[y - 3 : y + 4, x - 3 : x + 4].mean(axis=(0, 1))


def nearest_hue(color, palette):
    """Return the index of the palette's colour whose hue is most like that of `color`."""
    chroma = np.asarray(palette) - np.mean(palette, axis=1, keepdims=True)
    return int(np.argmax(chroma @ (color - np.mean(color)) / np.linalg.norm(chroma, axis=1)))
