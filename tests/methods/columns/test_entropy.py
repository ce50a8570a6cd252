import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy

from volviz import VolvizError, entropy_matrix
from volviz.methods.columns.entropy import correlation_matrix


@pytest.fixture
def random():
    return np.random.default_rng(0)


def pair(x, y, **options):
    return entropy_matrix(np.column_stack([x, y]), **options)[0, 1]


def test_entropy_matches_the_formula_on_a_small_table():
    # Nested means give each of 0, 1, 10 and 11 a bin of its own.
    counts = np.array([[4, 1, 0, 0], [0, 3, 3, 0], [1, 0, 2, 2], [0, 0, 0, 6]])
    x, y = np.array([0, 1, 10, 11])[np.indices((4, 4)).reshape(2, -1).repeat(counts.ravel(), 1)]
    conditionals = [
        np.average(entropy(table, base=4, axis=1), weights=table.sum(axis=1))
        for table in (counts, counts.T)
    ]
    value = max(conditionals)
    np.testing.assert_allclose(entropy_matrix(np.column_stack([x, y])), [[0, value], [value, 0]])


@pytest.mark.parametrize("rows", [200, 5_000, 50_000])
def test_a_copy_is_zero_and_independent_noise_is_above_nine_tenths(random, rows):
    x, y = random.normal(size=(2, rows))
    assert pair(x, 3 * x + 1e9) == pytest.approx(0, abs=0.001)
    assert pair(x, y) > 0.9


def test_a_ring_has_low_entropy_and_no_correlation(random):
    angles = random.uniform(0, 2 * np.pi, 20_000)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    assert entropy_matrix(ring)[0, 1] < 0.4
    assert correlation_matrix(ring)[0, 1] < 0.02


def test_ties_are_not_mistaken_for_structure(random):
    flags = random.random((20_000, 2)) < 0.05
    mostly_zero = random.random((20_000, 2)) * (random.random((20_000, 2)) < 0.1)
    table = np.column_stack([flags, mostly_zero, np.ones((20_000, 2)), np.full(20_000, np.nan)])
    assert entropy_matrix(table)[np.triu_indices(7, 1)].min() > 0.9
    assert pair(flags[:, 0], ~flags[:, 0]) == pytest.approx(0)


def test_a_pair_is_measured_on_the_rows_that_have_both(random):
    x, y = random.normal(size=(2, 30_000))
    few = np.where(np.arange(30_000) < 300, x, np.nan)
    assert pair(few, x) < 0.3
    assert pair(few, y) > 0.9
    few[5:] = np.nan
    assert pair(few, y) == 1


def test_the_numbering_of_categories_does_not_matter(random):
    kinds = random.integers(4, size=500)
    assert pair(kinds, np.array([1000, 1, 0, 2])[kinds], categorical=[0, 1]) == pytest.approx(0)


def test_correlation_with_missing_values_matches_pandas(random):
    table = random.normal(size=(300, 5)) @ random.normal(size=(5, 5))
    np.testing.assert_allclose(correlation_matrix(table), np.abs(np.corrcoef(table.T)))
    table[random.random(table.shape) < 0.2] = np.nan
    table[:, 3], table[:, 4] = 0.1, np.nan
    expected = np.maximum(pd.DataFrame(table).corr().abs().fillna(0), np.eye(5))
    np.testing.assert_allclose(correlation_matrix(table + 1e9), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": [1, 2]}, "rows and columns"),
        ({"X": [["a", "b"]]}, "integer codes"),
        ({"bins": 5}, "bins must be"),
        ({"categorical": [2]}, "from 0 to 1"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(VolvizError, match=message):
        entropy_matrix(**{"X": np.eye(2)} | arguments)
