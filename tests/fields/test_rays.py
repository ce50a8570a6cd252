from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid

from volviz import DensityField
from volviz.fields.ellipsoids import Ellipsoids
from volviz.fields.levoy import OPACITY_POWER, classify
from volviz.fields.sabella import cast_rays


def balls(xs, radii, weights):
    centers = np.outer(xs, [1.0, 0, 0])
    axes = np.tile(np.eye(3), (len(xs), 1, 1))
    colors = np.eye(3)[: len(xs)]
    return DensityField(
        Ellipsoids(centers, axes, np.outer(radii, np.ones(3))), np.array(weights, float), colors
    )


def along_x(field, attenuation):
    start, end = np.array([[[-5.0, 0, 0]], [[5.0, 0, 0]]])
    return cast_rays(field, start, end, attenuation=attenuation, samples=2000)


def test_a_ray_through_a_ball_gives_the_closed_form_integral():
    # The cubic's integral across a diameter is the radius, so the mass is 2 × 1.5.
    rays = along_x(balls([1], [1.5], [2]), attenuation=0.7)
    assert rays.intensity == pytest.approx((1 - np.exp(-0.7 * 3)) / 0.7, rel=1e-4)
    assert rays.peak == pytest.approx(2, rel=1e-4)
    assert rays.peak_distance == pytest.approx(6, abs=0.005)
    assert rays.centroid == pytest.approx(6, abs=1e-4)


def test_a_near_ball_dims_a_far_one():
    s = np.linspace(0, 10, 20_001)
    t = np.minimum(np.abs(s[:, None] - [3, 7]) / [1, 2], 1)
    density = (1 - 3 * t**2 + 2 * t**3) @ [1, 3]
    transmitted = np.exp(-0.4 * cumulative_trapezoid(density, s, initial=0))

    rays = along_x(balls([-2, 2], [1, 2], [1, 3]), attenuation=0.4)
    assert rays.intensity == pytest.approx(trapezoid(density * transmitted, s), rel=1e-4)
    assert rays.peak_distance == pytest.approx(7, abs=0.005)
    assert rays.centroid == pytest.approx((1 * 3 + 6 * 7) / 7, rel=1e-4)


@pytest.mark.parametrize("thickness", [0, 0.01, 0.2])
@pytest.mark.parametrize("radius", [0.3, 1.0])
def test_a_large_body_is_no_more_opaque_than_a_small_one(radius, thickness):
    field = replace(balls([0], [radius], [0.5]), thickness=thickness)
    grid, extinction = classify(field, field.bodies.bounds(1.3), 0.02)
    middle = grid.values[:, grid.shape[1] // 2, grid.shape[2] // 2, 3] / 255
    assert (extinction * middle**OPACITY_POWER).sum() * 0.02 == pytest.approx(0.5, rel=0.05)


def test_overlapping_bodies_give_the_same_volume_in_any_order():
    field = replace(balls([-0.3, 0, 0.3], [0.5, 0.6, 0.4], [1, 0.3, 1]), thickness=0.1)
    backwards = DensityField(
        field.bodies[[2, 1, 0]], field.weights[::-1], field.colors[::-1], thickness=0.1
    )
    first, second = (
        classify(f, field.bodies.bounds(1.2), 0.04)[0].values for f in (field, backwards)
    )
    assert first[..., 3].any()
    assert np.abs(first.astype(int) - second).max() <= 1
