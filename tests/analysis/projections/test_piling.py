import numpy as np
import pytest

from volviz.analysis.projections.neighbors import components_pile_up
from volviz.methods.neighbors.graph import neighbor_graph


@pytest.mark.parametrize(("axis", "piled"), [(0, False), (5, True)])
def test_one_small_group_that_components_would_bury_is_enough(axis, piled):
    labels = np.repeat(np.arange(5), [300, 300, 300, 300, 25])
    centers = np.vstack([40 * np.eye(3, 6), np.zeros(6), -15 * np.eye(6)[axis]])
    rows = centers[labels] + np.random.default_rng(0).normal(size=(len(labels), 6))
    graph = neighbor_graph(rows)
    assert components_pile_up(graph, labels[graph.index]) == piled
