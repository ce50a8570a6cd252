import numpy as np
import pytest

from volviz.table.contrast import category_mix, contrast
from volviz.table.reading import read_table

TABLE = read_table(
    {
        "weak": [1, 3, 2, 4, np.nan],
        "strong": [9, 11, 0, 2, 1],
        "flat": [5, 5, 5, 5, 5],
        "site": ["x", "x", "y", "y", "x"],
    }
)


def test_columns_are_ranked_by_their_standardized_difference():
    strong, site, weak = contrast(TABLE.columns, np.arange(2), np.arange(2, 5))
    assert strong.effect == pytest.approx((10 - 1) / np.sqrt((1 + 2 / 3) / 2))
    assert strong.phrase == "high strong (10 against 1)"
    assert site.phrase == "site x (100% against 33%)"
    assert (weak.effect, weak.mean, weak.other_mean) == pytest.approx((-1, 2, 3))


def test_there_is_no_contrast_with_nothing():
    assert contrast(TABLE.columns, np.arange(5), np.arange(0)) == []


def test_a_sample_of_many_sorted_rows_is_fair():
    table = read_table(np.arange(200_000.0))
    (difference,) = contrast(table.columns, np.arange(100_000), np.arange(100_000, 200_000))
    assert difference.effect == pytest.approx(-np.sqrt(12), rel=0.03)


def test_the_mix_of_a_category_is_counted_commonest_first():
    assert category_mix(TABLE.column("site"), np.arange(1, 4)) == [("y", 2), ("x", 1)]
