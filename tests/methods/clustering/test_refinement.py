import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import load_iris, load_wine
from sklearn.preprocessing import scale

from volviz.methods.clustering.growth import grow_hierarchy
from volviz.methods.clustering.partition import Partition
from volviz.methods.clustering.refinement import repair


def test_repair_moves_a_leaf_from_a_crowded_group_to_two_that_share_one():
    truth = np.repeat(np.arange(4), 50)
    X = 20.0 * truth[:, None] + np.random.default_rng(0).normal(size=(200, 1))
    partition = Partition(X, np.ones(200), room=4)
    partition.jump(np.array([[-1.0], [1], [20], [50]]))
    repaired = repair(partition, patience=1)
    np.testing.assert_allclose(np.sort(repaired.centers[:, 0]), X.reshape(4, 50).mean(axis=1))


@pytest.mark.parametrize("count", [3, 10])
@pytest.mark.parametrize("load", [load_iris, load_wine])
def test_real_tables_get_no_more_scatter_than_from_ten_runs_of_k_means(load, count):
    X = scale(load().data)
    fit = grow_hierarchy(X, count)
    scatter = np.sum((X - fit.tree.centers[fit.labels]) ** 2)
    assert scatter <= KMeans(count, n_init=10, random_state=0).fit(X).inertia_ * (1 + 1e-9)
