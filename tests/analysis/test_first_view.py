import numpy as np
import pytest

from tests.pictures import Shot, blobs, nearest_hue
from tests.shapes import labelled
from volviz.analysis.first_view import USUAL_ANGLES
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.fields.visibility import basis_of, gaps, rough_solids
from volviz.scene.rules import InCluster


def test_a_cluster_that_the_usual_angle_hides_is_seen_from_the_first_view():
    random, behind = np.random.default_rng(0), -basis_of(*USUAL_ANGLES)[2]
    hidden = 7 * behind + 0.4 * random.normal(size=(60, 3))
    table = labelled({"large": random.normal(size=(900, 3)), "hidden": hidden})
    settings = {"labels": "group", "scaling": "none", "opacity": 8, "show_rows": False}
    seen = []
    for camera in ({"azimuth": USUAL_ANGLES[0], "elevation": USUAL_ANGLES[1]}, {}):
        shot = Shot(table, **settings, **camera)
        leaf = nearest_hue(shot.color_at(hidden.mean(axis=0)), shot.analysis.colors[:2])
        seen.append(shot.analysis.name(leaf))
    assert seen == ["large", "hidden"]


def test_the_usual_angle_is_kept_when_nothing_is_hidden():
    assert draw(analyze(blobs().filter(group="top"), labels="group")).home == USUAL_ANGLES


def test_no_selection_or_setting_of_the_bodies_moves_the_camera():
    analysis = analyze("wine")
    scene = analysis.scene.with_settings(coverage=0.5, hidden="2", mode="contour")
    other = draw(analysis.of(scene.selecting(InCluster(cluster="1"))))
    assert other.home == draw(analysis).home
    np.testing.assert_array_equal(other.extent, draw(analysis).extent)


def test_the_gap_between_two_points_is_their_distance_less_their_radii():
    solids = rough_solids([np.array([[x, 0.0, 0]]) for x in (0, 0.15, 0.5, 9)], 0.1)
    assert gaps(solids, 1)[0, 1:] == pytest.approx([0, 0.3, 1])
