import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from volviz.base.errors import VolvizError
from volviz.base.progress import Cancelled, watching
from volviz.methods.nearest import nearest


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("rows", "columns", "count"), [(1, 1, 1), (129, 3, 7), (300, 37, 2), (60_000, 16, 33)]
)
def test_agrees_with_all_pairwise_distances(rows, columns, count, dtype):
    random = np.random.default_rng(0)
    X = np.asfortranarray(random.normal(size=(rows, columns)), dtype)
    centers = np.asfortranarray(random.normal(size=(count, columns)))
    labels, distances = nearest(X, centers)
    assert labels.dtype == np.int32
    np.testing.assert_array_equal(labels, cdist(X, centers).argmin(axis=1))
    np.testing.assert_allclose(distances, cdist(X, centers).min(axis=1), rtol=1e-12)


def test_a_tie_goes_to_the_first_centre():
    assert nearest(np.zeros((1, 1)), np.array([[3.0], [1], [-1], [1], [1]]))[0] == 1


def test_a_large_offset_costs_no_accuracy():
    labels, distances = nearest(np.array([[0.25], [0.75]]) + 1e9, np.array([[0], [1]]) + 1e9)
    assert labels.tolist() == [0, 1]
    assert distances.tolist() == [0.25, 0.25]


def test_no_rows_give_no_labels():
    assert nearest(np.empty((0, 2)), np.ones((3, 2)))[0].shape == (0,)


def test_centres_of_another_width_are_refused():
    with pytest.raises(VolvizError, match=r"\(4, 2\).*\(3, 5\)"):
        nearest(np.ones((4, 2)), np.ones((3, 5)))


def test_the_table_is_not_copied():
    X = np.ones((400_000, 32), np.float32)
    nearest(X[:1], X[:200])
    tracemalloc.start()
    nearest(X, X[:200])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 2


def test_a_long_search_can_be_cancelled_midway():
    def cancel(activity, fraction):
        if fraction:
            raise Cancelled

    X = np.ones((400_000, 16), np.float32)
    with watching(cancel), pytest.raises(Cancelled):
        nearest(X, X[:200])


@pytest.mark.parametrize("kind", ["smooth", "tied", "offset", "far centre", "tiny"])
def test_many_rows_get_exactly_the_centre_that_scipy_gives(kind):
    random = np.random.default_rng(0)
    rows = random.normal(size=(60_000, 7))
    rows = {"tied": np.round(rows), "offset": rows + 1e9, "tiny": rows * 1e-60}.get(kind, rows)
    centers = rows[:50].copy()
    centers[3] += 1e8 * (kind == "far centre")
    rows[-1, 0] = np.nan
    labels, distances = nearest(rows, centers)
    expected = cdist(rows[:-1], centers)
    assert np.array_equal(labels[:-1], expected.argmin(axis=1))
    assert distances[:-1] == pytest.approx(expected.min(axis=1), rel=1e-12, abs=0)
    assert (labels[-1], distances[-1]) == (0, np.inf)
