import numpy as np
import pytest
from sklearn.cluster import KMeans

from volviz.methods.clustering.partition import Partition


@pytest.mark.parametrize("columns", [2, 20])
def test_relaxing_is_lloyds_algorithm(columns):
    random = np.random.default_rng(0)
    X, weights = random.normal(size=(1500, columns)), random.random(1500)
    partition = Partition(X, weights, room=12)
    partition.jump(X[:12])
    partition.relax(1000)
    lloyd = KMeans(12, init=X[:12], tol=0, max_iter=1000).fit(X, sample_weight=weights)
    np.testing.assert_array_equal(partition.labels, lloyd.labels_)
    assert partition.scatters.sum() == pytest.approx(lloyd.inertia_)
    assert partition.errors.sum() == pytest.approx(weights @ lloyd.transform(X).min(axis=1))


def test_changing_a_copy_leaves_the_original():
    partition = Partition(np.array([[0.0], [2.0]]), np.ones(2), room=2)
    partition.copy().divide(0, np.array([1]))
    assert partition.labels.tolist() == [0, 0]
    assert partition.centers[partition.leaves].tolist() == [[1.0]]
