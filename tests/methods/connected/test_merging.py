import numpy as np
import pytest

from volviz.methods.connected.merging import smoothed
from volviz.methods.neighbors.graph import neighbor_graph


@pytest.mark.parametrize(
    ("center", "spread", "sizes"),
    [(0, 1.6, [2_011]), (1.5, 1, [2_000, 11])],
    ids=["noisier rows rejoin the cloud", "a rare group stays"],
)
def test_a_few_rows_outlast_the_vote_only_if_they_are_near_each_other(center, spread, sizes):
    random = np.random.default_rng(0)
    rows = np.vstack([random.normal(size=(2_000, 50)), random.normal(center, spread, (11, 50))])
    graph = neighbor_graph(rows)
    labels = smoothed(graph, (graph.index >= 2_000).astype(np.int32))
    assert np.bincount(labels).tolist() == sizes
