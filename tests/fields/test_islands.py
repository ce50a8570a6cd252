import numpy as np
import pytest
from scipy.cluster.hierarchy import fclusterdata
from sklearn.metrics import adjusted_rand_score

from volviz.fields.islands import find_islands


def clumps(*sizes):
    random = np.random.default_rng(0)
    return np.vstack([random.random((size, 3)) + 9 * i**2 for i, size in enumerate(sizes)])


@pytest.mark.parametrize("widest", [0.17, 0.2, np.inf])
def test_islands_are_the_clusters_of_single_linkage_at_their_gap(widest):
    points = clumps(150, 60, 30)
    members, gap = find_islands(points, np.ones(240), 0, widest)
    labels = np.full(240, -1)
    for label, own in enumerate(members):
        labels[own] = label
    assert len(members) >= 3
    assert adjusted_rand_score(fclusterdata(points, gap, "distance"), labels) == 1


def test_the_loneliest_rows_are_strays_as_far_as_rows_can_be_spared():
    members, _ = find_islands(clumps(97, 1, 1, 1), np.ones(100), 0.02)
    assert [own.tolist() for own in members] == [[*range(97)], [97]]
