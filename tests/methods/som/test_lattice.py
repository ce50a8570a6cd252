import numpy as np
import pytest
from scipy.spatial.distance import cdist

from volviz.methods.som.lattice import Lattice, automatic_shape

LATTICES = [
    Lattice(shape, topology)
    for shape in [(1, 4), (5, 1), (4, 7), (7, 4)]
    for topology in ("rectangular", "hexagonal")
]


def distances(lattice, metric):
    rows, halves = np.abs(lattice.addresses[:, None] - lattice.addresses).T
    return lattice.distance_table(metric)[rows, halves]


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
@pytest.mark.parametrize("shape", [(4, 7), (7, 4)])
def test_an_inner_hexagon_has_six_neighbours_at_equal_distance(shape, metric):
    nearest = np.sort(distances(Lattice(shape, "hexagonal"), metric)).reshape(*shape, -1)
    np.testing.assert_allclose(nearest[1:-1, 1:-1, 1:7], 1)
    assert nearest[..., 7].min() > 1.7


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
def test_rectangular_distances_are_scipys(metric):
    lattice = Lattice((3, 5))
    expected = cdist(lattice.positions, lattice.positions, metric)
    np.testing.assert_allclose(distances(lattice, metric), expected)


@pytest.mark.parametrize("lattice", LATTICES)
def test_edges_join_all_neurons_one_unit_apart(lattice):
    apart = np.isclose(cdist(lattice.positions, lattice.positions), 1)
    assert sorted(lattice.edges.tolist()) == np.argwhere(np.triu(apart)).tolist()


@pytest.mark.parametrize("lattice", LATTICES[4:])
def test_patches_have_the_area_of_their_share_of_the_plane(lattice):
    def areas(polygons):
        x, y = polygons.T
        return (x * np.roll(y, -1, 0) - y * np.roll(x, -1, 0)).sum(axis=0) / 2

    np.testing.assert_allclose(areas(lattice.patches), lattice.row_height)


@pytest.mark.parametrize("lattice", LATTICES)
def test_a_smoothed_surface_passes_through_the_neurons_and_stays_within_their_range(lattice):
    values = np.random.default_rng(0).random(len(lattice))
    np.testing.assert_allclose(lattice.smoothed(values, *lattice.positions.T).diagonal(), values)
    everywhere = lattice.smoothed(values, *np.linspace(-0.5, lattice.positions.max(axis=0) + 0.5).T)
    assert values.min() - 1e-12 <= everywhere.min() < everywhere.max() <= values.max() + 1e-12


def test_a_point_picks_the_neuron_under_it_and_none_in_a_notch_of_the_edge():
    points = np.array([[2.3, 0.9], [-0.3, 0.87], [20, 0]])
    assert Lattice((4, 7), "hexagonal").neurons_at(points).tolist() == [7 + 2, -1, -1]


@pytest.mark.parametrize(("topology", "sides"), [("rectangular", 6), ("hexagonal", 10)])
def test_the_outline_of_two_neighbours_leaves_out_the_side_that_they_share(topology, sides):
    assert len(Lattice((3, 4), topology).outline(np.isin(np.arange(12), [4, 5]))) == sides


def test_automatic_shape_has_five_root_n_neurons_and_follows_the_spread():
    assert automatic_shape(400, np.array([1.0, 1.0])) == (10, 10)
    assert automatic_shape(1600, np.array([9.0, 1.0])) == (10, 20)
    assert automatic_shape(10**7, np.array([1.0, 1.0])) == (30, 30)
