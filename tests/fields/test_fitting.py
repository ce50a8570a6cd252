from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.stats import multivariate_normal

from tests.shapes import ring, trefoil
from volviz import DensityField, VolvizError
from volviz.fields.blends import Blend
from volviz.fields.ellipsoids import Ellipsoids
from volviz.fields.fitting import fit_blend
from volviz.fields.lines import blend_distances
from volviz.fields.mixture import Mixture, enclosing_gaussian, looks_normal, single_gaussian
from volviz.fields.surfaces import body_surface, distance_at


def fitted(points, coverage=0.9):
    return DensityField.from_labels(points, np.zeros(len(points)), coverage, body="fitted")


def mesh(field):
    points, triangles, _ = body_surface(field, 0, 1.0, 4000)
    return trimesh.Trimesh(points, triangles, process=False)


@pytest.fixture(scope="module")
def torus():
    return fitted(ring(2000))


def test_a_ring_has_a_hole_and_the_volume_of_its_torus(torus):
    assert torus.evaluate([0, 0, 0]) == 0
    surface = mesh(torus)
    assert (surface.body_count, surface.euler_number, surface.is_watertight) == (1, 0, True)
    # A normal distribution in the plane has 90% within √(−2 ln 0.1) deviations: none is tighter.
    least = 2 * np.pi**2 * 0.08**2 * -2 * np.log(0.1)
    assert least < surface.volume < 1.2 * least


def test_a_knot_is_one_closed_tube_around_its_curve():
    random = np.random.default_rng(0)
    field = fitted(
        trefoil(random.uniform(0, 2 * np.pi, 2000)) + 0.15 * random.normal(size=(2000, 3))
    )
    assert (mesh(field).body_count, mesh(field).euler_number) == (1, 0)
    assert (field.evaluate(trefoil(np.linspace(0, 2 * np.pi, 200))) > 0).all()


@pytest.mark.parametrize("rows", [80, 400, 3000])
@pytest.mark.parametrize("kind", ["normal", "uniform", "heavy tails", "whole numbers", "flat"])
def test_a_round_cluster_stays_its_ellipsoid(kind, rows):
    random = np.random.default_rng(rows)
    normal = random.normal(size=(rows, 3))
    points = {
        "normal": normal * [3, 1, 0.2],
        "uniform": normal
        / np.linalg.norm(normal, axis=1)[:, None]
        * np.cbrt(random.random((rows, 1))),
        "heavy tails": normal / np.sqrt(random.chisquare(4, (rows, 1))),
        "whole numbers": np.round(1.2 * normal),
        "flat": normal * [1, 1, 0],
    }[kind]
    plain = DensityField.from_labels(points, np.zeros(rows))
    np.testing.assert_array_equal(fitted(points).evaluate(points), plain.evaluate(points))


@pytest.mark.parametrize("coverage", [0.5, 0.9, 1.0])
def test_a_body_holds_its_share_whatever_the_units_and_however_far_a_row_lies(coverage):
    points = np.vstack([ring(999), [[0, 0, 3]]]) * [1e4, 1, 1e-3] + [1e9, 0, 0]
    field = fitted(points, coverage)
    assert field.blends[0] is not None
    assert (field.evaluate(points) > 0).mean() == pytest.approx(coverage, abs=0.002)


def test_a_body_that_was_sized_on_a_sample_holds_its_share_of_all_rows():
    points = ring(100_000)
    assert (fitted(points).evaluate(points) > 0).mean() == pytest.approx(0.9, abs=0.007)


def test_the_density_is_the_cubic_of_the_summed_parts_and_has_that_gradient(torus):
    blend, points = torus.blends[0], ring(300, seed=5)
    local = np.einsum(
        "kij,nkj->nki", blend.parts.to_unit_ball, points[:, None] - blend.parts.centers
    )
    total = np.maximum(1 - (local**2).sum(axis=2), 0) ** 8 @ blend.heights
    t = np.sqrt(np.clip((1 - total**0.125) / (1 - blend.level**0.125), 0, 1))
    assert torus.evaluate(points) == pytest.approx(1 - 3 * t**2 + 2 * t**3, abs=1e-5)
    slopes = [
        (torus.evaluate(points + h) - torus.evaluate(points - h)) / 2e-4 for h in 1e-4 * np.eye(3)
    ]
    assert torus.gradient(points) == pytest.approx(np.transpose(slopes), abs=0.05)


def test_a_blend_of_one_part_is_an_ellipsoid():
    body = Ellipsoids(np.zeros((1, 3)), np.eye(3)[None], np.array([[1, 0.5, 0.3]]))
    plain = DensityField(body, np.ones(1))
    blend = Blend(replace(body, radii=2 * body.radii), np.ones(1), 0.75**8)
    points = np.random.default_rng(0).uniform(-1, 1, (500, 3))
    assert replace(plain, blends=(blend,)).evaluate(points) == pytest.approx(
        plain.evaluate(points), abs=1e-6
    )


def test_the_grid_holds_the_whole_body(torus):
    values = torus.sample(40).values
    assert values.max() > 0.9
    assert not (values[[0, -1]].any() or values[:, [0, -1]].any() or values[..., [0, -1]].any())


def test_a_line_through_the_hole_misses(torus):
    through_hole, through_tube = (
        torus.miss_distances(np.array([x, 0, 5.0]), np.array([0, 0, -1.0]))[0] for x in (0, 1)
    )
    assert through_tube < 0.7 and through_hole > 1


@pytest.mark.parametrize("body", ["ellipsoid", "fitted"])
def test_a_surface_lies_at_its_density_and_faces_down_the_gradient(body):
    field = DensityField.from_labels(ring(2000), np.zeros(2000), body=body)
    points, triangles, normals = body_surface(field, 0, distance_at(0.2), 4000)
    assert np.quantile(np.abs(field.evaluate(points) - 0.2), 0.99) < 1e-3
    downhill = -field.gradient(points)
    assert normals == pytest.approx(downhill / np.linalg.norm(downhill, axis=1)[:, None], abs=1e-3)
    assert trimesh.Trimesh(points, triangles, process=False).volume > 0


def test_the_mixture_has_the_density_of_its_gaussians_and_finds_planted_ones():
    random = np.random.default_rng(0)
    shears = random.normal(size=(2, 3, 3)) * 0.3 + np.eye(3)
    truth = Mixture(
        np.array([0.25, 0.75]),
        np.array([[-6.0, 0, 0], [6, 1, 0]]),
        shears @ shears.transpose(0, 2, 1),
    )
    parts = [multivariate_normal(m, c) for m, c in zip(truth.means, truth.covariances, strict=True)]
    points = np.vstack([parts[0].rvs(1000, random), parts[1].rvs(3000, random)])
    expected = np.log(truth.shares @ [part.pdf(points) for part in parts])
    assert truth.log_density(points) == pytest.approx(expected, abs=1e-4)

    rest = np.ones(4000), np.full(3, 1e-9)
    found = single_gaussian(points, *rest).split(np.array([0])).refined(points, *rest, 10)
    for array, planted in zip(found, truth, strict=True):
        assert array[np.argsort(found.shares)] == pytest.approx(planted, abs=0.2)


def test_an_unknown_body_is_refused():
    with pytest.raises(VolvizError, match="ellipsoid or fitted"):
        DensityField.from_labels(ring(9), np.zeros(9), body="blob")


@pytest.mark.parametrize(("rows", "strays"), [(20, 2), (40, 4), (40, 8), (400, 30), (400, 80)])
def test_strays_do_not_stretch_a_body(rows, strays):
    random = np.random.default_rng(rows + strays)
    far = random.uniform(10, 40, (strays, 3))
    points = np.vstack([random.normal(size=(rows - strays, 3)), far])
    field = fitted(points)
    assert (field.evaluate(points) > 0).mean() >= 0.9
    assert field.evaluate([0, 0, 0]) > 0 == field.evaluate([5, 5, 5])
    plain = DensityField.from_labels(points, np.zeros(rows))
    assert mesh(field).volume < mesh(plain).volume / 2


def test_a_sparse_island_gets_a_body_beside_a_dense_one():
    random = np.random.default_rng(0)
    dense, sparse = random.normal(0, 0.5, (500, 3)), random.normal(30, 1, (40, 3))
    field = fitted(np.vstack([dense, sparse]))
    assert mesh(field).body_count == 2
    assert (field.evaluate(sparse) > 0).mean() == pytest.approx(0.9, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_ring_of_few_rows_has_its_hole(seed):
    assert fitted(ring(60, seed=seed)).evaluate([0, 0, 0]) == 0


def test_the_surface_of_a_blend_of_one_part_lies_at_its_density():
    body = Ellipsoids(np.zeros((1, 3)), np.eye(3)[None], np.array([[1, 0.5, 0.3]]))
    field = DensityField(body, np.ones(1), blends=(Blend(body, np.array([1.7]), 0.1),))
    points = body_surface(field, 0, distance_at(0.2), 500).points
    assert field.evaluate(points) == pytest.approx(0.2, abs=1e-4)


@pytest.mark.parametrize("gap", [np.inf, 0.1])
def test_any_few_tied_or_flat_points_get_a_body_that_holds_its_share(gap):
    random = np.random.default_rng(0)
    for rows in (3, 4, 7, 12, 31, 60, 200) * 8:
        points = random.standard_t(random.choice([1, 30]), (rows, 3)) * random.choice(
            [0, 0.1, 1], 3
        )
        points = points.round(random.choice([0, 1, 9]))
        coverage = random.choice([0.05, 0.9, 1])
        if blend := fit_blend(points, np.ones(rows), coverage, gap=gap):
            assert (blend_distances(blend, points)[0] < 1).mean() >= coverage


def test_the_least_ellipsoid_around_a_cube_is_its_ball_wherever_the_other_points_lie():
    corners = 2.0 * np.indices((2, 2, 2)).reshape(3, -1).T - 1
    crowd = np.random.default_rng(0).normal(0.3, [0.2, 0.05, 0.05], (100, 3))
    gaussian = enclosing_gaussian(np.vstack([corners, crowd]), np.full(3, 1e-9))
    assert gaussian.means[0] == pytest.approx(0, abs=0.05)
    assert 2.5**2 * gaussian.covariances[0] == pytest.approx(3 * np.eye(3), abs=0.3)


@pytest.mark.parametrize("rows", [100, 2000])
def test_most_normal_samples_look_normal_and_no_ring_or_skewed_one_does(rows):
    random = np.random.default_rng(0)
    shear = random.normal(size=(3, 3))
    assert np.mean([looks_normal(random.normal(size=(rows, 3)) @ shear) for _ in range(200)]) > 0.85
    assert not looks_normal(ring(rows)) and not looks_normal(random.exponential(size=(rows, 3)))
