import numpy as np
import pytest

from volviz.base.errors import VolvizError
from volviz.methods.columns.bins import automatic_bins, category_bins, class_breaks, classify

VALUES = np.array([1, 2, 3, 6, 10, 20, np.nan, np.inf])


@pytest.mark.parametrize(
    ("scheme", "count", "expected"),
    [
        ("nested-means", 4, [3, 7, 15]),
        ("nested-means", 3, [3, 7]),
        ("equal-intervals", 2, [10.5]),
        ("quantiles", 5, [2, 3, 6, 10]),
    ],
)
def test_breaks_match_a_worked_example(scheme, count, expected):
    np.testing.assert_allclose(class_breaks(VALUES, count, scheme), expected)


def test_a_value_on_a_border_takes_the_lower_class_and_a_missing_one_none():
    assert classify(VALUES, np.array([3, 7, 15])).tolist() == [0, 0, 0, 1, 2, 3, -1, -1]


@pytest.mark.parametrize("scheme", ["quantiles", "equal-intervals", "nested-means"])
@pytest.mark.parametrize("values", [[0.1] * 7, [0.1] * 7 + [0.7], [np.nan]])
def test_ties_still_give_the_classes_asked_for(values, scheme):
    breaks = class_breaks(np.array(values), 8, scheme)
    assert len(breaks) == 7
    assert (np.diff(breaks) >= 0).all()


def test_the_rarest_categories_share_the_last_bin():
    codes = np.array([7, 7, 7, 2, 2, 9, 4, np.nan])
    assert category_bins(codes, 3).tolist() == [0, 0, 0, 1, 1, 2, 2, -1]


def test_automatic_bins_leave_about_35_rows_in_a_cell():
    assert [automatic_bins(n) for n in (0, 35 * 8**2, 35 * 16**2, 10**7)] == [4, 8, 16, 32]


def test_an_unknown_scheme_lists_the_known_ones():
    with pytest.raises(VolvizError, match="quantiles, equal-intervals, nested-means"):
        class_breaks(VALUES, 3, "jenks")
