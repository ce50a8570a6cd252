import numpy as np
import pytest
from scipy.stats import norm

from volviz.methods.connected.separation import DISTINCT, separations
from volviz.methods.neighbors.graph import neighbor_graph


def separation_of_halves(rows):
    graph = neighbor_graph(rows)
    return separations(graph, (rows[graph.index, 0] > 0).astype(np.int32), 2)[0]


@pytest.mark.parametrize("columns", [2, 10])
@pytest.mark.parametrize("distance", [5, 7])
def test_it_is_a_lower_bound_near_the_true_depth_of_two_normals(columns, distance):
    rows = np.random.default_rng(0).normal(size=(2400, columns))
    rows[:, 0] += np.repeat([-distance / 2, distance / 2], 1200)
    true_depth = 1 - 2 * norm.pdf(distance / 2) / (norm.pdf(0) + norm.pdf(distance))
    assert true_depth - 0.3 < separation_of_halves(rows) <= true_depth


@pytest.mark.parametrize("columns", [2, 10, 100])
def test_the_halves_of_a_cloud_have_almost_none(columns):
    assert separation_of_halves(np.random.default_rng(0).normal(size=(1000, columns))) < 0.3


def test_the_halves_of_a_ring_have_no_valley_although_they_look_bimodal_from_the_side():
    random = np.random.default_rng(0)
    angles = random.uniform(0, 2 * np.pi, 1500)
    ring = random.normal(np.column_stack([np.cos(angles), np.sin(angles)]), 0.03)
    assert separation_of_halves(ring) < DISTINCT
