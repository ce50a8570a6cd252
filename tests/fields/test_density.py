from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from volviz import DensityField, VolvizError
from volviz.fields.ellipsoids import Ellipsoids, measure_ellipsoids

RANDOM = np.random.default_rng(0)
BODIES = Ellipsoids(
    RANDOM.uniform(-0.6, 0.6, (5, 3)),
    Rotation.random(5, random_state=0).as_matrix(),
    RANDOM.uniform(0.4, 1.2, (5, 3)),
)
FIELD = DensityField(BODIES, np.array([1, 0.5, 0, 2, 0.1]), RANDOM.random((5, 3)))
POINTS = RANDOM.uniform(-1.5, 1.5, (2000, 3))


def hermite(t):
    return np.where(t < 1, 1 - 3 * t**2 + 2 * t**3, 0)


def reaches(points):
    """Return t for each point and body."""
    along_axes = np.einsum("nkj,kij->nki", points[:, None] - BODIES.centers, BODIES.axes)
    return np.linalg.norm(along_axes / BODIES.radii, axis=2)


def test_density_is_the_weighted_sum_of_cubics():
    assert FIELD.evaluate(POINTS) == pytest.approx(
        hermite(reaches(POINTS)) @ FIELD.weights, abs=1e-5
    )


def test_boundary_density_peaks_on_the_surface():
    expected = hermite(np.abs(1 - reaches(POINTS)) / 0.2) @ FIELD.weights
    assert replace(FIELD, thickness=0.2).evaluate(POINTS) == pytest.approx(expected, abs=1e-5)


def test_colour_is_the_same_sum_of_the_bodies_colours():
    expected = hermite(reaches(POINTS)) * FIELD.weights @ FIELD.colors
    assert FIELD.color(POINTS) == pytest.approx(expected, abs=1e-5)


def test_only_the_lowest_rank_that_contains_a_point_counts():
    ranks, t = np.array([2, 0, 0, 1, 1]), reaches(POINTS)
    lowest = np.where((t < 1) & (FIELD.weights > 0), ranks, 9).min(axis=1, keepdims=True)
    expected = (hermite(t) * (ranks == lowest)) @ FIELD.weights
    assert replace(FIELD, ranks=ranks).evaluate(POINTS) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("thickness", [0, 0.3])
def test_the_gradient_matches_finite_differences(thickness):
    def density(points):
        t = reaches(points)
        return hermite(np.abs(1 - t) / thickness if thickness else t) @ FIELD.weights

    steps = 1e-6 * np.eye(3)
    expected = np.column_stack([density(POINTS + s) - density(POINTS - s) for s in steps]) / 2e-6
    assert replace(FIELD, thickness=thickness).gradient(POINTS) == pytest.approx(expected, abs=1e-3)


def test_a_grid_holds_the_density_at_its_points():
    grid = FIELD.sample(48)
    points = grid.origin + grid.spacing * np.indices(grid.shape).reshape(3, -1).T
    assert grid.shape == (48, 48, 48)
    assert np.abs(grid.values.ravel() - hermite(reaches(points)) @ FIELD.weights).max() < 1e-5


def test_a_slanted_plane_holds_the_density_at_its_points():
    corner, down, across = np.array([[-1, -1, 0.3], [2, 0.5, -0.4], [0.1, 2, 0.2]])
    i, j = np.indices((21, 21)).reshape(2, -1, 1) / 20
    expected = hermite(reaches(corner + i * down + j * across)) @ FIELD.weights
    assert FIELD.on_plane(corner, down, across, 21)[..., 0].ravel() == pytest.approx(
        expected, abs=1e-5
    )


def test_a_body_has_the_mahalanobis_shape_and_ends_at_the_farthest_member():
    rows = RANDOM.normal(size=(300, 3)) @ RANDOM.normal(size=(3, 3))
    field = DensityField.from_labels(rows, np.zeros(300), coverage=1)
    inverse = np.linalg.inv(np.cov(rows.T))
    delta = cdist(rows, rows.mean(axis=0, keepdims=True), "mahalanobis", VI=inverse).ravel()
    assert field.evaluate(rows) == pytest.approx(hermite(delta / delta.max()), abs=1e-5)


@pytest.mark.parametrize("coverage", [0.5, 0.9])
def test_a_body_holds_its_coverage_of_the_rows(coverage):
    rows = RANDOM.standard_t(3, size=(1000, 3))
    inside = DensityField.from_labels(rows, ["a"] * 1000, coverage).evaluate(rows) > 0
    assert inside.mean() == pytest.approx(coverage, abs=0.002)


def test_a_weight_counts_like_repeated_rows():
    rows, weights = RANDOM.normal(size=(40, 3)), RANDOM.integers(1, 5, 40)
    weighted, _ = measure_ellipsoids(
        rows, np.zeros(40, int), [range(1)], coverage=0.8, weights=weights
    )
    rows = np.repeat(rows, weights, axis=0)
    repeated, _ = measure_ellipsoids(rows, np.zeros(len(rows), int), [range(1)], coverage=0.8)
    assert weighted.radii == pytest.approx(repeated.radii)


@pytest.mark.parametrize("dimensions", [0, 1, 2])
def test_no_point_line_or_plane_falls_between_samples(dimensions):
    flat = RANDOM.normal(size=(30, dimensions)) @ RANDOM.normal(size=(dimensions, 3)) + 50
    rows = np.vstack([flat, RANDOM.normal(size=(30, 3))])
    grid = DensityField.from_labels(rows, np.repeat([0, 1], 30)).sample(16)
    points = grid.origin + grid.spacing * np.indices(grid.shape).reshape(3, -1).T
    assert grid.values.ravel()[points.min(axis=1) > 25].max() > 0.2


def test_a_shift_of_a_billion_changes_nothing():
    rows, labels = RANDOM.normal(size=(200, 3)), np.arange(200) % 2
    near, far = (DensityField.from_labels(rows + s, labels).evaluate(rows + s) for s in (0, 1e9))
    assert far == pytest.approx(near, abs=1e-4)


def test_noise_labels_make_no_body():
    rows = np.vstack([RANDOM.normal(size=(50, 3)), RANDOM.normal(size=(50, 3)) + 20])
    assert DensityField.from_labels(rows, np.repeat([0, -1], 50)).evaluate([20, 20, 20]) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: DensityField.from_labels(np.zeros((4, 2)), range(4)), "3 coordinates"),
        (lambda: DensityField.from_labels(np.zeros((4, 3)), range(3)), "4 positions"),
        (lambda: DensityField.from_labels(np.zeros((4, 3)), range(4), 0), "coverage"),
        (lambda: FIELD.sample(100_000), "resolution"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(VolvizError, match=message):
        call()
