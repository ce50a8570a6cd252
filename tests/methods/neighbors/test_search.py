import numpy as np
import pytest
from scipy.spatial import KDTree

from volviz.methods.neighbors.reduction import fit_reduction
from volviz.methods.neighbors.search import nearest_rows, neighbors_within


@pytest.mark.parametrize("shift", [0, 1e9])
def test_the_neighbours_are_those_of_a_kd_tree(shift):
    random = np.random.default_rng(0)
    rows, queries = random.normal(size=(2500, 7)) + shift, random.normal(size=(300, 7)) + shift
    distances, expected = KDTree(rows).query(queries, 12)
    found, measured = nearest_rows(queries, rows, 12)
    assert np.array_equal(found, expected)
    assert measured == pytest.approx(distances)


def test_no_row_is_its_own_neighbour_even_among_duplicates():
    rows = np.repeat(np.arange(5.0), 8)[:, None]
    found, distances = neighbors_within(rows, 3)
    assert (found != np.arange(40)[:, None]).all()
    assert not distances.any()


def test_the_reduction_keeps_as_much_variance_as_exact_components():
    random = np.random.default_rng(0)
    rows = random.normal(size=(400, 120)) / np.arange(1, 121) ** 0.5 + 5
    best = np.sum(np.linalg.svd(rows - rows.mean(axis=0), compute_uv=False)[:50] ** 2)
    assert np.sum(fit_reduction(rows).apply(rows) ** 2) == pytest.approx(best, rel=0.005)
