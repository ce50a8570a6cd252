from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from volviz.methods.gabriel import gabriel_edges, gabriel_neighbors


def brute_force(centers):
    squares = cdist(centers, centers, "sqeuclidean")
    pairs = combinations(range(len(centers)), 2)
    return [[p, q] for p, q in pairs if not (squares[p] + squares[q] < squares[p, q]).any()]


@pytest.mark.parametrize("columns", [1, 2, 3, 8, 50])
@pytest.mark.parametrize("count", [1, 2, 5, 70])
def test_edges_agree_with_brute_force(count, columns):
    centers = np.random.default_rng(count).normal(size=(count, columns))
    assert gabriel_edges(centers).tolist() == brute_force(centers)


def test_a_centre_on_the_ball_does_not_block_an_edge():
    lattice = np.indices((4, 4)).reshape(2, -1).T
    assert gabriel_edges(0.1 * lattice).tolist() == brute_force(lattice)
    squares = cdist(lattice, lattice, "sqeuclidean")
    assert gabriel_neighbors(squares, np.arange(16), 5).tolist() == [0, 1, 2, 4, 6, 8, 9, 10]


def test_a_large_offset_changes_no_edge():
    centers = np.random.default_rng(0).normal(size=(30, 3))
    assert gabriel_edges(centers + 1e9).tolist() == brute_force(centers)


def test_one_centre_has_an_empty_table_of_edges():
    assert gabriel_edges(np.zeros((1, 3))).shape == (0, 2)
