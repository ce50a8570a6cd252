import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from volviz.methods.som.lattice import Lattice
from volviz.methods.som.trained import place

ROWS = np.array([[0.0], [1.0], [-2.0], [9.0]])


@pytest.fixture
def line():
    return place(ROWS, Lattice((1, 3)), np.array([[0.0], [4.0], [10.0]]), "euclidean")


def test_per_neuron_maps_match_a_worked_example(line):
    assert line.hits().tolist() == [3, 0, 1]
    assert line.hits(ROWS[:, 0] > 0).tolist() == [1, 0, 1]
    assert line.neighbor_difference().tolist() == [4, 5, 6]
    assert line.quantization_error == 1
    np.testing.assert_array_equal(line.mean_of(line.distances), [1, np.nan, 1])
    np.testing.assert_array_equal(line.mean_of(np.array([2, np.nan, 4, 7])), [3, np.nan, 7])


def test_the_dominant_label_ignores_unlabelled_rows(line):
    assert line.dominant(np.array([5, 2, 5, 0])).tolist() == [5, -1, 0]
    assert line.dominant(np.array([-1, 2, -1, -1])).tolist() == [2, -1, -1]
    assert line.dominant(np.full(4, -1)).tolist() == [-1, -1, -1]


def test_similar_neurons_come_nearest_first(line):
    assert line.most_similar(2).tolist() == [1, 0]
    assert line.most_similar(1, 1).tolist() == [0]


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
@pytest.mark.parametrize(("topology", "reach"), [("rectangular", 1.42), ("hexagonal", 1.01)])
def test_errors_match_brute_force_on_an_oblong_map(metric, topology, reach):
    random, lattice = np.random.default_rng(0), Lattice((4, 9), topology)
    rows, weights = random.random((5000, 3)), random.random((36, 3))
    trained, table = place(rows, lattice, weights, metric), cdist(rows, weights, metric)
    first, second = lattice.positions[table.argsort(axis=1)[:, :2].T]
    assert trained.topographic_error(rows) == np.mean(np.hypot(*(first - second).T) > reach)
    assert trained.quantization_error == pytest.approx(table.min(axis=1).mean())


def test_measuring_a_map_needs_no_table_of_rows_by_neurons():
    random = np.random.default_rng(0)
    rows, weights = random.random((100_000, 2)), random.random((400, 2))
    place(rows[:9], Lattice((20, 20)), weights, "euclidean")  # Compiling takes memory too.
    tracemalloc.start()
    place(rows, Lattice((20, 20)), weights, "euclidean").topographic_error(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(rows) * len(weights) * 8 / 10


@pytest.mark.parametrize("topology", ["rectangular", "hexagonal"])
def test_on_a_flat_map_a_row_lies_where_its_values_say(topology):
    random, lattice = np.random.default_rng(0), Lattice((5, 6), topology)
    plane = 3 * np.linalg.qr(random.normal(size=(4, 2)))[0].T
    points = lattice.positions + random.uniform(-0.1, 0.1, (30, 2))
    trained = place(points @ plane, lattice, lattice.positions @ plane, "euclidean")
    np.testing.assert_allclose(trained.row_positions(points @ plane), points, atol=0.005)


def test_a_far_row_stays_on_its_winners_patch(line):
    far = np.array([[1e6]])
    positions = place(far, line.lattice, line.weights, "euclidean").row_positions(far)
    np.testing.assert_allclose(positions, [[2.5, 0]])
