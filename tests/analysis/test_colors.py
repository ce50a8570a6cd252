import numpy as np
import pytest
from scipy.spatial.distance import pdist
from skimage.color import rgb2lab

from tests.shapes import scattered_balls
from volviz.analysis.colors import category_colors, leaf_colors
from volviz.api import analyze
from volviz.fields.surfaces import body_surface

# Machado, Oliveira and Fernandes (2009), at full severity. They act on linear RGB.
SIGHTS = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


def seen(colors, sight):
    return rgb2lab(np.clip(colors**2.2 @ np.transpose(SIGHTS[sight]), 0, 1) ** (1 / 2.2))


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("palette", [leaf_colors, category_colors])
def test_up_to_eight_colours_all_differ_at_a_glance(palette, sight):
    assert min(pdist(seen(palette(count), sight)).min() for count in range(2, 9)) > 10


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("count", [9, 16, 64])
def test_among_many_colours_neighbours_differ_at_a_glance(count, sight):
    assert np.linalg.norm(np.diff(seen(leaf_colors(count), sight), axis=0), axis=1).min() > 10


@pytest.mark.parametrize("count", [12, 50, 100])
def test_bodies_that_touch_never_share_a_hue(count):
    analysis = analyze(scattered_balls(count), labels="group")
    field, touching = analysis.bodies.field, set()
    for body in range(count):
        surface = body_surface(field, body, 1.0, 300).points
        near = np.linalg.norm(field.bodies.centers - field.bodies.centers[body], axis=1) < 0.5
        others = [other for other in np.flatnonzero(near) if other != body]
        touching |= {(body, o) for o in others if field.alone(o).evaluate(surface).any()}
    assert len(touching) >= count // 5 - 2
    _, a, b = rgb2lab(analysis.colors[:count]).T
    hues = np.exp(1j * np.arctan2(b, a))
    assert all(abs(np.angle(hues[i] / hues[j], deg=True)) > 15 for i, j in touching)
    assert len(np.unique(analysis.colors[:count], axis=0)) >= min(count, 20)
