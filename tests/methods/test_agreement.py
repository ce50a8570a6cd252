import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

from volviz.methods.agreement import adjusted_rand, cross_counts, mean_overlap


@pytest.mark.parametrize("groups", [1, 2, 9])
def test_counts_and_the_adjusted_rand_index_are_scikit_learns(groups):
    random = np.random.default_rng(0)
    first = random.integers(groups, size=300)
    second = np.where(random.random(300) < 0.7, first, random.integers(groups, size=300))
    counts = cross_counts(first, second)
    assert np.array_equal(counts, contingency_matrix(first, second))
    assert adjusted_rand(counts) == pytest.approx(adjusted_rand_score(first, second))


def test_a_group_cut_in_half_overlaps_by_half():
    assert mean_overlap(np.array([0, 0, 1, 1]), np.array([0, 0, 1, 2])) == (1 + 1 / 2) / 2
