import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import OPTICS

from volviz.methods.optics import optics


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine"])
def test_order_and_reachability_are_scikit_learns(metric):
    random = np.random.default_rng(0)
    points = random.normal(size=(60, 4)) + 5 * random.integers(3, size=(60, 1))
    # From given distances, so that its rounding errors do not break the ties.
    distances = squareform(pdist(points, metric.replace("manhattan", "cityblock")))
    theirs = OPTICS(min_samples=4, metric="precomputed").fit(distances)
    order, reachability = optics(points, 4, metric)
    np.testing.assert_array_equal(order, theirs.ordering_)
    np.testing.assert_allclose(reachability, theirs.reachability_, atol=1e-9)


def test_fewer_points_than_neighbors_reach_across_them_all():
    order, reachability = optics(np.array([[0.0], [1], [5]]), neighbors=10)
    assert reachability[order].tolist() == [np.inf, 5, 4]
