import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy.cluster.hierarchy import is_monotonic, is_valid_linkage
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from volviz.base.errors import VolvizError
from volviz.base.progress import Cancelled, watching
from volviz.methods.clustering.growth import grow_hierarchy

STRATEGIES = ["partition", "local", "global"]
CORNERS = np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]])


def cloud(rows=1000, columns=3):
    return np.random.default_rng(0).random((rows, columns))


def test_four_overlapping_balls_give_four_leaves_that_match_them():
    random = np.random.default_rng(0)
    inside = random.normal(size=(4000, 3))
    inside *= (np.cbrt(random.random(4000)) / np.linalg.norm(inside, axis=1))[:, None]
    balls = np.arange(4000) % 4
    fit = grow_hierarchy(inside + 1.9 * CORNERS[balls])
    assert fit.tree.n_leaves == 4
    assert adjusted_rand_score(balls, fit.labels) > 0.98


def test_local_reassignment_is_nearly_as_good_as_global_as_in_the_paper():
    X = cloud(100_000)
    partition, local, global_ = (
        grow_hierarchy(X, 64, reassign=reassign, refine=False, sample_size=None).error
        for reassign in STRATEGIES
    )
    assert local <= 0.97 * partition
    assert local <= 1.04 * global_


@pytest.mark.parametrize("sample_size", [None, 300])
@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("reassign", STRATEGIES)
class TestEveryStrategy:
    @pytest.fixture
    def grow(self, reassign, refine, sample_size):
        options = {"reassign": reassign, "refine": refine, "sample_size": sample_size}
        return lambda X, *count, **more: grow_hierarchy(X, *count, **options, **more)

    def test_the_tree_describes_the_labelled_rows(self, grow):
        X = cloud()
        fit = grow(X, 13)
        means = [X[fit.labels == leaf].mean(axis=0) for leaf in range(13)]
        distances = np.linalg.norm(X - fit.regions.centers[fit.labels], axis=1)
        np.testing.assert_array_equal(fit.tree.counts[:13], np.bincount(fit.labels))
        np.testing.assert_allclose(fit.tree.centers[:13], means)
        assert fit.error == pytest.approx(distances.sum())
        assert is_valid_linkage(fit.tree.linkage)
        assert is_monotonic(fit.tree.linkage)

    def test_a_large_offset_changes_no_label(self, grow):
        np.testing.assert_array_equal(grow(cloud() + 1e9, 9).labels, grow(cloud(), 9).labels)

    def test_splitting_stops_at_the_error_limit(self, grow):
        fit = grow(cloud(), max_error=200)
        assert 160 < fit.error <= 200

    def test_each_distinct_row_gets_a_leaf_when_there_are_too_few(self, grow):
        kinds = np.repeat(np.arange(4), [2000, 997, 2, 1])
        fit = grow(cloud(4)[kinds], 10)
        assert adjusted_rand_score(kinds, fit.labels) == 1
        assert "only 4 distinct rows" in fit.notes[0]

    def test_rows_that_differ_by_rounding_do_not_break_it(self, grow):
        values = np.repeat([0.3, 0.1 + 0.2, np.nextafter(0.3, 0), 0, 0, 0, -0.1], 100)
        fit = grow(values[:, None], 8)
        np.testing.assert_allclose(fit.tree.centers[fit.labels, 0], values, atol=1e-12)


def test_with_partition_the_splits_are_the_tree():
    X = cloud()
    fine = grow_hierarchy(X, 12, reassign="partition")
    nodes = {tuple(fine.tree.leaves_under(node)) for node in range(fine.tree.root + 1)}
    for count in (2, 5, 9):
        coarse = grow_hierarchy(X, count, reassign="partition").labels
        assert {tuple(np.unique(fine.labels[coarse == leaf])) for leaf in range(count)} <= nodes


def test_the_count_stops_splitting_before_the_error_limit():
    fit = grow_hierarchy(cloud(), 5, max_error=1)
    assert (fit.tree.n_leaves, fit.notes) == (5, ())


def test_a_weight_counts_as_that_many_rows():
    X, weights = cloud(300), np.random.default_rng(1).integers(4, size=300)
    weighted = grow_hierarchy(X, 7, sample_weight=weights)
    repeated = grow_hierarchy(np.repeat(X, weights, axis=0), 7)
    np.testing.assert_array_equal(np.repeat(weighted.labels, weights), repeated.labels)
    assert weighted.error == pytest.approx(repeated.error)


def test_a_sample_follows_the_weights():
    X = np.linspace(0, 2, 10_000)[:, None]
    fit = grow_hierarchy(X, 2, sample_weight=X[:, 0] < 1, sample_size=500)
    np.testing.assert_allclose(fit.tree.centers[:2, 0], [0.25, 0.75], atol=0.01)


def test_a_constant_column_changes_no_label():
    padded = np.column_stack([cloud(), np.full(1000, 7e12)])
    np.testing.assert_array_equal(
        grow_hierarchy(padded, 6).labels, grow_hierarchy(cloud(), 6).labels
    )


@pytest.mark.parametrize("sample_size", [None, 400])
@pytest.mark.parametrize("far", [1e4, 1e15])
def test_a_far_outlier_takes_one_leaf_and_spoils_no_other(far, sample_size):
    X, truth = make_blobs(2000, centers=14 * CORNERS, random_state=0)
    X[0], truth[0] = far, 4
    assert adjusted_rand_score(truth, grow_hierarchy(X, sample_size=sample_size).labels) == 1


def test_groups_far_apart_keep_their_own_structure():
    centers = np.vstack([14 * CORNERS, 14 * CORNERS + 1e10])
    X, truth = make_blobs(800, centers=centers, random_state=0)
    assert adjusted_rand_score(truth, grow_hierarchy(X).labels) == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_group_too_rare_for_the_sample_is_found(seed):
    centers = np.vstack([14 * CORNERS, [0, 0, 200]])
    X, truth = make_blobs([10_000] * 4 + [8], centers=centers, random_state=0)
    fit = grow_hierarchy(X, sample_size=1000, seed=seed)
    assert adjusted_rand_score(truth, fit.labels) == 1
    assert "all 40,008 rows were assigned" in fit.notes[0]


def test_a_large_table_is_not_copied():
    X = np.random.default_rng(0).random((1_000_000, 16), np.float32)
    grow_hierarchy(X[:100], 4)
    tracemalloc.start()
    grow_hierarchy(X, 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.75 * X.nbytes


def test_the_thread_count_changes_no_bit_and_scikit_learn_is_not_imported():
    script = """if True:
        import hashlib, sys, numpy
        from volviz.methods.clustering.growth import grow_hierarchy
        X = numpy.random.default_rng(0).random((60_000, 50))
        fit = grow_hierarchy(X, 4, sample_size=12_000)
        assert "sklearn" not in sys.modules
        digest = hashlib.sha256(fit.labels.tobytes() + fit.tree.centers.tobytes())
        print(fit.error, digest.hexdigest())
    """

    def run(threads):
        limits = dict.fromkeys(["NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"], threads)
        return subprocess.check_output([sys.executable, "-c", script], env=os.environ | limits)

    assert run("1") == run("3")


@pytest.mark.parametrize("stage", ["Counting groups", "Splitting clusters", "Repairing clusters"])
def test_every_stage_can_be_cancelled(stage):
    def cancel(activity, fraction):
        if activity == stage:
            raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        grow_hierarchy(cloud())


@pytest.mark.parametrize("sample_size", [None, 10])
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_a_value_that_cannot_be_squared_is_refused_even_outside_the_sample(value, sample_size):
    X = cloud()
    X[500, 1] = value
    with pytest.raises(VolvizError, match="NaN, infinity"):
        grow_hierarchy(X, 3, sample_size=sample_size)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *[("n_clusters", value) for value in (0, 1001, 2.5, True, "many", None)],
        ("reassign", "nearest"),
        ("refine", "no"),
        ("max_error", -1),
        ("max_error", np.nan),
        ("pca_threshold", -1),
        ("sample_size", 0),
        ("seed", -1),
        *[("sample_weight", value) for value in ([1, 1], [0, 0, 0], [1, -1, 1], [1, np.nan, 1])],
    ],
)
def test_a_bad_option_is_refused_by_name(option, value):
    with pytest.raises(VolvizError, match=option):
        grow_hierarchy(np.eye(3), **{option: value})


@pytest.mark.parametrize("X", [np.ones(3), np.ones((0, 3)), np.ones((3, 0)), np.array([["a"]])])
def test_anything_but_a_table_of_numbers_is_refused(X):
    with pytest.raises(VolvizError, match="Clustering needs"):
        grow_hierarchy(X)
