import numpy as np
import pytest

from volviz.analysis.layout import Axis
from volviz.drawing.framing import framing
from volviz.drawing.layers.skeleton import ball
from volviz.drawing.picture import THEMES, Picture, Volume
from volviz.drawing.vtk.snapshot import eye_page, snapshot
from volviz.fields.grid import Grid
from volviz.scene.sections import Camera

SIZE = (1400, 500)


def red_cloud(center):
    steps = np.linspace(-0.2, 0.2, 33)
    inside = np.linalg.norm(np.meshgrid(steps, steps, steps), axis=0) < 0.15
    values = np.zeros((33, 33, 33, 4), np.uint8)
    values[..., 0], values[..., 3] = 255, 255 * inside
    return Volume(Grid(values, center - 0.2, np.full(3, 0.4 / 32)), 60)


def across(eye, channel):
    """Return the middle of the outline of what is red (0) or green (1)."""
    weights = (eye[..., channel] - eye[..., 2] > 40).sum(axis=0)
    return weights @ np.arange(len(weights)) / weights.sum()


@pytest.mark.parametrize("depth", [-0.8, 0, 0.8])
def test_volume_and_surface_at_one_depth_have_the_disparity_of_that_depth(depth):
    shapes = (
        red_cloud(np.array([0, 0.4, depth])),
        ball(np.array([0, -0.4, depth]), 0.15, np.array([0, 1.0, 0]), "", 1),
    )
    axes = (Axis("", "", -1, 1, 1, ()),) * 3
    picture = Picture(shapes, axes, THEMES["dark"], "", (), (), home=(0, 0))
    pair = snapshot(picture, Camera(), SIZE, stereo="side-by-side")
    left, right = np.hsplit(np.asarray(pair).astype(float), 2)

    # By similar triangles, for eyes a sixteenth of their distance apart.
    distance, page = framing(picture).distance, eye_page(SIZE, "side-by-side")
    width = distance * np.diff(page.view(picture, Camera()).window[:2])[0]
    expected = distance / 16 * depth / (distance - depth) * page.plot_size[0] / width
    assert abs(expected) > 4 or depth == 0
    for channel in (0, 1):
        assert across(left, channel) - across(right, channel) == pytest.approx(expected, abs=0.3)
