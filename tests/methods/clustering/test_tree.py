import numpy as np
import pytest
from scipy.cluster import hierarchy

from volviz.base.errors import VolvizError
from volviz.methods.clustering.tree import tree_from_labels


@pytest.fixture
def groups():
    random = np.random.default_rng(0)
    labels = random.integers(9, size=400)
    return random.normal(size=(400, 4)) + 3 * random.normal(size=(9, 4))[labels], labels


def test_single_rows_give_scipys_ward_tree():
    X = np.random.default_rng(1).normal(size=(40, 3))
    tree, leaves = tree_from_labels(X, np.arange(40))
    expected = hierarchy.ward(X[np.argsort(leaves)])
    np.testing.assert_allclose(hierarchy.cophenet(tree.linkage), hierarchy.cophenet(expected))
    np.testing.assert_allclose(tree.linkage[:, 2:], expected[:, 2:])


def test_groups_merge_as_scipy_merges_their_rows_placed_at_their_centres(groups):
    X, labels = groups
    means = np.array([X[labels == group].mean(axis=0) for group in range(9)])
    tree, _ = tree_from_labels(X, labels)
    np.testing.assert_allclose(tree.heights, hierarchy.ward(means[labels])[-8:, 2])


def test_leaves_are_numbered_from_left_to_right(groups):
    tree, _ = tree_from_labels(*groups)
    assert hierarchy.is_valid_linkage(tree.linkage)
    assert hierarchy.leaves_list(tree.linkage).tolist() == list(range(9))


@pytest.mark.parametrize("offset", [0, 1e9])
def test_every_node_has_the_moments_of_its_rows(groups, offset):
    X, labels = groups
    weights = np.random.default_rng(2).random(len(X))
    tree, leaves = tree_from_labels(X + offset, labels, weights)
    for node in range(tree.root + 1):
        inside = np.isin(leaves[labels], tree.leaves_under(node))
        rows, shares = X[inside], weights[inside]
        covariance = np.cov(rows.T, aweights=shares, bias=True)
        variances, axes = tree.principal_axes(node)
        assert tree.counts[node] == pytest.approx(shares.sum())
        np.testing.assert_allclose(
            tree.centers[node] - offset, np.average(rows, axis=0, weights=shares), atol=1e-5
        )
        np.testing.assert_allclose(tree.covariances[node], covariance, atol=1e-5)
        np.testing.assert_allclose(axes.T * variances @ axes, covariance, atol=1e-5)
        assert (np.diff(variances) <= 0).all()


def test_ranks_paths_and_levels_of_a_known_tree():
    tree, leaves = tree_from_labels(np.array([[100.0], [0], [1], [10], [12]]), np.arange(5))
    assert leaves.tolist() == [4, 0, 1, 2, 3]
    assert tree.children.tolist() == [[0, 1], [2, 3], [5, 6], [7, 4]]
    assert tree.parents.tolist() == [5, 5, 6, 6, 8, 7, 7, 8, -1]
    assert tree.ranks.tolist() == [0, 0, 0, 0, 0, 1, 1, 2, 3]
    assert tree.path(2) == (8, 7, 6, 2)
    assert [tree.level(rank) for rank in (0, 1, 2, 3, 9)] == [
        [0, 1, 2, 3, 4],
        [5, 6, 4],
        [7, 4],
        [8],
        [8],
    ]


def test_one_group_is_its_own_root():
    tree, _ = tree_from_labels(np.eye(3), np.zeros(3, int))
    assert (tree.n_leaves, tree.root, tree.path(0), tree.level(0)) == (1, 0, (0,), [0])
    assert tree.linkage.shape == (0, 4)


def test_a_wide_table_keeps_centres_but_no_covariances():
    X = np.random.default_rng(3).normal(size=(6, 2000))
    tree, _ = tree_from_labels(X, np.arange(6) % 3)
    np.testing.assert_allclose(tree.centers[tree.root], X.mean(axis=0), atol=1e-12)
    with pytest.raises(VolvizError, match="too many columns"):
        tree.principal_axes(0)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([0, 2, 2], "Group 1 has no rows"),
        ([0, -1, 1], "integers from 0"),
        ([0.0, 1.0, 1.0], "integers from 0"),
        ([0, 1], "do not fit"),
        ([0, 1, 5000], "the limit is 1,000"),
    ],
)
def test_bad_labels_are_refused(labels, message):
    with pytest.raises(VolvizError, match=message):
        tree_from_labels(np.eye(3), np.array(labels))
