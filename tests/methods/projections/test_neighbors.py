import numpy as np
import pytest
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.manifold import trustworthiness
from sklearn.neighbors import KNeighborsClassifier

from volviz.methods.neighbors.graph import neighbor_graph
from volviz.methods.projections.neighbors import neighbor_map

ROWS, DIGITS = load_digits(return_X_y=True)
FITTED = 1200


@pytest.fixture(scope="module")
def graph():
    return neighbor_graph(ROWS[:FITTED])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_it_keeps_neighbours_far_better_than_components(graph, dimensions):
    rows = ROWS[:FITTED]
    places = neighbor_map(graph, dimensions).place(rows)
    assert places.shape == (FITTED, dimensions)
    theirs = trustworthiness(rows, PCA(dimensions).fit_transform(rows))
    assert 1 - trustworthiness(rows, places) < (1 - theirs) / 4


def test_other_rows_land_among_their_own_kind(graph):
    places = neighbor_map(graph).place(ROWS)

    def accuracy(rows):
        model = KNeighborsClassifier().fit(rows[:FITTED], DIGITS[:FITTED])
        return model.score(rows[FITTED:], DIGITS[FITTED:])

    assert accuracy(places) > accuracy(ROWS) - 0.04


def test_an_anchor_gets_its_own_place(graph):
    layout = neighbor_map(graph)
    placed = layout.place(ROWS[graph.index[np.argsort(graph.leaves, kind="stable")]])
    assert np.mean(np.abs(placed - layout.places).max(axis=1) < 1e-4) > 0.995
