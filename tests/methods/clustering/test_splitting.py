import numpy as np
import pytest
from scipy.spatial.distance import cdist

from volviz.methods.clustering.partition import Partition
from volviz.methods.clustering.splitting import Splitter, best_cut, principal_axis


def papers_leaves(X, count, reassign, pca_threshold):
    """Section 3 of Heckel and Hamann, written for clarity alone."""
    labels, centers = np.zeros(len(X), int), X.mean(axis=0, keepdims=True)
    for new in range(1, count):
        leaf = np.bincount(labels, np.linalg.norm(X - centers[labels], axis=1)).argmax()
        covariance = np.cov(X[labels == leaf].T, bias=True)
        if pca_threshold is not None and np.sum(labels == leaf) > pca_threshold:
            covariance = np.diag(covariance.diagonal())
        variances, axes = np.linalg.eigh(covariance)
        step = np.sqrt(variances[-1]) * axes[:, -1]
        squares = cdist(centers, centers, "sqeuclidean")
        among = {
            "partition": [leaf],
            "local": [
                q for q in range(new) if (squares[leaf] + squares[q] >= squares[leaf, q]).all()
            ],
            "global": range(new),
        }[reassign]
        among = np.array([*among, new])
        centers = np.vstack([centers, centers[leaf] + step])
        centers[leaf] -= step
        moving = np.isin(labels, among)
        labels[moving] = among[cdist(X[moving], centers[among]).argmin(axis=1)]
        centers = np.array([X[labels == each].mean(axis=0) for each in range(new + 1)])
    return centers[labels]


@pytest.mark.parametrize("pca_threshold", [None, 0, 300])
@pytest.mark.parametrize("reassign", ["partition", "local", "global"])
def test_without_refinement_it_is_the_papers_algorithm(reassign, pca_threshold):
    random = np.random.default_rng(0)
    X = random.random((2000, 3)) @ random.normal(size=(3, 3))
    partition = Partition(X, np.ones(len(X)), room=25)
    Splitter(reassign, refine=False, pca_threshold=pca_threshold).grow(partition, 25)
    expected = papers_leaves(X, 25, reassign, pca_threshold)
    np.testing.assert_allclose(partition.centers[partition.labels], expected, atol=1e-10)


@pytest.mark.parametrize("columns", [5, 200])
def test_the_principal_axis_is_the_first_singular_vector(columns):
    random = np.random.default_rng(0)
    X = random.normal(size=(300, columns)) + 3 * random.normal(size=(300, 1))
    assert abs(principal_axis(X, np.ones(300)) @ np.linalg.svd(X)[2][0]) == pytest.approx(1)


def test_the_best_cut_spares_a_large_group_beside_a_small_one():
    values = np.concatenate([np.linspace(-1, 1, 100), [9, 10, 11]])
    assert sorted(best_cut(values - values.mean(), np.ones(103))) == [100, 101, 102]
