import numpy as np
import pytest
import pyvista as pv
import trimesh
from sklearn.manifold import trustworthiness

import volviz
from tests.pictures import Shot
from tests.shapes import labelled, linked_rings, on_stage, ring
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picking import rule_on_ray

RING = labelled({"ring": ring(1000)})


@pytest.mark.parametrize("mode", ["shell", "volume", "xray", "contour", "slices"])
def test_a_ring_is_drawn_with_its_hole(mode):
    front = {"azimuth": 0, "elevation": 0, "slices": "plane", "show_rows": False}
    fitted, plain = (
        Shot(RING, labels="group", mode=mode, body=body, **front) for body in ("auto", "ellipsoid")
    )
    assert np.ptp(fitted.color_at([1, 0, 0])) > 30
    assert np.ptp(fitted.color_at([0, 0, 0])) < 25 < np.ptp(plain.color_at([0, 0, 0]))


def test_every_node_holds_its_share_of_its_rows():
    analysis = analyze(linked_rings(), labels="group", level_weights={1: 0.2}, coverage=0.8)
    bodies = analysis.bodies
    assert bodies.nodes.tolist() == [0, 1, 2]
    for node in range(3):
        own = analysis.layout.positions[analysis.clusters.mask(node)]
        assert (bodies.field.alone(node).evaluate(own) > 0).mean() == pytest.approx(0.8, abs=0.01)


def test_a_ray_picks_the_ring_that_it_meets_and_nothing_in_a_hole():
    analysis = analyze(linked_rings(), labels="group", show_rows=False)
    picture = draw(analysis)

    def picked(x, y):
        rule = rule_on_ray(picture, on_stage(picture, [x, y, 9]), np.array([0, 0, -1.0]))
        return rule and analysis.name(analysis.clusters.node(rule.cluster))

    assert [picked(-1, 0), picked(2, 0), picked(-0.4, 0.4)] == ["upright", "level", None]


def test_exported_surfaces_and_fields_have_the_holes(tmp_path):
    mesh = trimesh.load(volviz.render(linked_rings(), tmp_path / "a.stl", labels="group"))
    assert (mesh.body_count, mesh.euler_number) == (2, 0)
    image = pv.read(volviz.render(RING, tmp_path / "a.vti", labels="group", resolution=48))
    owners = [image["cluster"][image.find_closest_point(p)] for p in ([1, 0, 0], [0, 0, 0])]
    assert owners == [1, 0]


def test_on_a_neighbour_layout_bodies_are_apart_and_can_be_clicked():
    analysis = analyze("digits")
    field, labels = analysis.bodies.field, analysis.clusters.labels
    held = np.array(
        [
            field.alone(body).evaluate(analysis.layout.positions) > 0
            for body in range(len(field.bodies))
        ]
    )
    own = analysis.bodies.nodes[:, None] == labels
    assert ((held & own).sum(axis=1) >= 0.9 * own.sum(axis=1)).all()
    assert (held & ~own).any(axis=0).mean() < 0.1
    assert field.local_radii.min() > 0.015


def test_a_flat_neighbour_layout_is_fitted_in_two_dimensions():
    deep, flat = analyze("digits"), analyze("digits", flat=True)
    assert not flat.layout.positions[:, 2].any()
    values = flat.features.values
    fitted, pressed = (trustworthiness(values, a.layout.positions[:, :2]) for a in (flat, deep))
    assert fitted > pressed
