from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import squareform

from volviz import entropy_matrix
from volviz.methods.columns.subspaces import chain_order, find_subspaces


def test_two_subspaces_among_30_noise_columns_are_found_and_adjacent():
    random = np.random.default_rng(0)
    table, planted = random.normal(size=(3000, 37)), [[2, 11, 20, 35], [5, 17, 28]]
    for columns in planted:
        centers = np.column_stack([8 * random.permutation(4) for _ in columns])
        table[:, columns] += centers[random.integers(4, size=3000)]
    entropies = entropy_matrix(table)
    found, complete = find_subspaces(entropies, 0.7)
    assert complete
    assert [sorted(subspace.columns) for subspace in found] == planted
    ranks = np.argsort(chain_order(entropies))
    assert [np.ptp(ranks[columns]) for columns in planted] == [3, 2]


def test_points_on_a_line_are_chained_along_it():
    places = np.random.default_rng(0).random(20)
    order = chain_order(np.abs(places[:, None] - places))
    assert np.argsort(places).tolist() in (order, order[::-1])
    assert chain_order(np.zeros((1, 1))) == [0]


@pytest.mark.parametrize("seed", range(5))
def test_subspaces_are_those_of_brute_force_best_first(seed):
    entropies = squareform(np.random.default_rng(seed).random(28))
    sets = [set(c) for size in range(2, 9) for c in combinations(range(8), size)]
    tight = [s for s in sets if all(entropies[a, b] < 0.6 for a, b in combinations(s, 2))]
    maximal = [s for s in tight if not any(s < other for other in tight)]
    maximal.sort(key=lambda s: (-len(s), sum(entropies[a, b] for a, b in combinations(s, 2))))
    assert [set(subspace.columns) for subspace in find_subspaces(entropies, 0.6).found] == maximal


def test_an_exponential_search_stops_says_so_and_keeps_the_best():
    triples = np.arange(60) // 3  # Any one column of each triple makes a subspace: 3²⁰ of them.
    entropies = np.where(triples[:, None] == triples, 1, 0.4)
    entropies[1::3, 1::3] = 0.1
    found, complete = find_subspaces(entropies, 0.5, limit=50)
    assert not complete
    assert len(found) == 50
    assert sorted(found[0].columns) == list(range(1, 60, 3))


def test_unrelated_columns_make_no_subspace():
    assert find_subspaces(1 - np.eye(4), 0.5) == ([], True)
