import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.estimator_checks import parametrize_with_checks

from volviz.methods.clustering.estimator import ClusterHierarchy


@parametrize_with_checks([ClusterHierarchy(), ClusterHierarchy(3, reassign="partition")])
def test_it_follows_scikit_learns_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("sample_size", [None, 200])
@pytest.mark.parametrize(
    ("reassign", "refine"),
    [("local", True), ("global", True), ("partition", True), ("partition", False)],
)
def test_predict_gives_the_fitted_rows_their_labels(reassign, refine, sample_size):
    X = np.random.default_rng(0).normal(size=(1000, 4))
    model = ClusterHierarchy(
        11, reassign=reassign, refine=refine, sample_size=sample_size, random_state=0
    )
    np.testing.assert_array_equal(model.fit(X).predict(X), model.labels_)


def test_scipy_can_cut_the_linkage_into_coarser_groups():
    X, truth = make_blobs(400, centers=[[0, 0], [0, 12], [90, 0], [90, 12]], random_state=0)
    model = ClusterHierarchy().fit(X)
    coarse = fcluster(model.linkage_, 2, "maxclust")[model.labels_]
    assert adjusted_rand_score(truth, model.labels_) == 1
    assert adjusted_rand_score(truth // 2, coarse) == 1


def test_many_overlapping_groups_are_recovered_at_least_as_well_as_by_k_means():
    X, truth = make_blobs(5000, 8, centers=50, center_box=(0, 9), random_state=0)
    peer = KMeans(50, n_init=10, random_state=0).fit_predict(X)
    ours = ClusterHierarchy(50).fit_predict(X)
    assert adjusted_rand_score(truth, ours) >= adjusted_rand_score(truth, peer)


def test_too_few_distinct_rows_give_a_warning():
    with pytest.warns(ConvergenceWarning, match="only 3 distinct rows"):
        model = ClusterHierarchy(8).fit(np.tile(np.eye(3), (5, 1)))
    assert model.n_clusters_ == 3
