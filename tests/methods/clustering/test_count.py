import numpy as np
import pytest
from sklearn.datasets import load_iris, load_wine, make_blobs
from sklearn.preprocessing import scale

from volviz.methods.clustering.count import choose_count


def count_of(X):
    return choose_count(np.ascontiguousarray(X, float), np.ones(len(X)))


def grid(side, gap):
    return gap * np.indices((side, side)).reshape(2, -1).T


@pytest.mark.parametrize(
    ("centers", "sizes"),
    [
        pytest.param(grid(10, 5), [80] * 100, id="100 that touch"),
        pytest.param(np.vstack([grid(2, 7) + far for far in grid(2, 90)]), [50] * 16, id="nested"),
        pytest.param(grid(3, 25), [1500] * 3 + [30] * 6, id="unequal"),
        pytest.param(12 * np.eye(16, 300), [20] * 16, id="wide"),
        pytest.param(np.outer([0, 1.5], np.ones(16)), [500] * 2, id="two"),
        pytest.param(grid(2, 20), [4] * 4, id="tiny"),
    ],
)
def test_distinct_groups_are_counted(centers, sizes):
    assert count_of(make_blobs(sizes, centers=centers, random_state=0)[0]) == len(centers)


@pytest.mark.parametrize("load", [load_iris, load_wine])
def test_iris_and_wine_have_their_three_classes(load):
    assert count_of(scale(load().data)) == 3


@pytest.mark.parametrize("columns", [1, 3, 20])
@pytest.mark.parametrize("shape", ["normal", "uniform", "lognormal"])
def test_one_cloud_gets_a_handful_of_parts(shape, columns):
    assert 3 <= count_of(getattr(np.random.default_rng(0), shape)(size=(2000, columns))) <= 8


def test_one_long_cloud_in_many_columns_is_not_two_groups():
    random = np.random.default_rng(0)
    assert count_of(random.normal(size=(2000, 60)) + 0.5 * random.normal(size=(2000, 1))) >= 3


@pytest.mark.parametrize("rows", [60, 600])
def test_an_outlier_adds_one_leaf_to_those_of_the_bulk(rows):
    groups = make_blobs(rows, centers=grid(2, 12), random_state=0)[0]
    cloud = np.random.default_rng(0).normal(size=(rows, 2))
    assert count_of(np.vstack([groups, [1e7, 0]])) == 4 + 1
    assert count_of(np.vstack([cloud, [1e7, 0]])) >= 3 + 1


@pytest.mark.parametrize("distinct", [1, 2, 5])
def test_a_few_repeated_rows_are_a_group_each(distinct):
    assert count_of(np.repeat(np.arange(distinct), 30)[:, None]) == distinct
