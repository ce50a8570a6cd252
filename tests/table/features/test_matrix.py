import pickle

import numpy as np
import polars as pl
import pytest
from sklearn import preprocessing

from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table

X = np.random.default_rng(0).lognormal(size=(200, 3)) * [1, 10, 100]


def table_of(values=X, **columns):
    return read_table(pl.DataFrame({**dict(zip("abc", values.T, strict=True)), **columns}))


def features_of(values=X, **options):
    return build_features(table_of(values), Features(**options))


def said(matrix):
    return " ".join(map(str, matrix.notes))


@pytest.mark.parametrize(
    ("scaling", "expected"),
    [
        ("standard", preprocessing.scale(X)),
        ("robust", preprocessing.robust_scale(X)),
        ("range", preprocessing.minmax_scale(X)),
        ("log", preprocessing.scale(np.log(X))),
        ("none", X),
    ],
)
def test_scalings_match_scikit_learn_up_to_centring(scaling, expected):
    values = features_of(scaling=scaling).values
    assert values.dtype == np.float32 and values.flags.c_contiguous
    np.testing.assert_allclose(values, expected - expected.mean(axis=0), rtol=1e-6, atol=1e-6)


def test_whitened_distances_survive_any_affine_map():
    mixed = X @ np.random.default_rng(1).normal(size=(3, 3)) + 5
    one, other = (features_of(values, scaling="whiten").values for values in (X, mixed))
    np.testing.assert_allclose(np.cov(one.T, bias=True), np.eye(3), atol=1e-5)
    np.testing.assert_allclose(one @ one.T, other @ other.T, atol=1e-3)


def test_whitening_ignores_a_column_that_repeats_another():
    values = features_of(X[:, [0, 1, 1]], scaling="whiten").values
    np.testing.assert_allclose(
        np.linalg.eigvalsh(np.cov(values.T, bias=True)), [0, 1, 1], atol=1e-5
    )


@pytest.mark.parametrize("scaling", ["standard", "robust", "range", "whiten", "none"])
def test_a_shift_by_a_billion_changes_nothing(scaling):
    shifted = features_of(X + 1e9, scaling=scaling).values
    np.testing.assert_allclose(shifted, features_of(scaling=scaling).values, rtol=1e-6, atol=1e-5)


def test_a_logarithm_loses_no_row_at_or_below_zero():
    values = X.copy()
    values[:3, 0] = [0, -1, -5]
    matrix = features_of(values, scaling="log")
    assert np.array_equal(np.argsort(matrix.values[:, 0]), np.argsort(values[:, 0]))
    assert "3 values of zero or less" in said(matrix)


@pytest.mark.parametrize("outlier", [1e9, -1.7e308])
def test_one_far_outlier_does_not_flatten_its_column(outlier):
    values = X.copy()
    values[0, 0] = outlier
    matrix = features_of(values)
    assert matrix.values[1:, 0].std() > 0.5
    assert (np.sign(outlier) * matrix.values[:, 0]).argmax() == 0
    assert "1 far outlier" in said(matrix)


def test_what_is_no_measurement_is_left_out_and_named():
    rng = np.random.default_rng(0)
    extras = {
        "n": np.arange(200),
        "shuffled": rng.permutation(200),
        "SampleId": rng.integers(1e6, size=200),
        "flat": np.full(200, 0.1),
        "year": rng.integers(2007, 2010, 200),
        "class": rng.integers(3, size=200),
    }
    table = table_of(**extras, visits_per_year=rng.integers(9, size=200))
    matrix = build_features(table, Features(), exclude=("C",))
    assert matrix.names == ("a", "b", "visits_per_year")
    assert all(f'"{name}"' in said(matrix) for name in extras)


def test_named_columns_may_be_of_any_kind_even_constant():
    days = np.arange(200).astype("datetime64[D]")
    table = table_of(flat=np.ones(200), day=days, ok=X[:, 0] > 1)
    matrix = build_features(table, Features(columns="FLAT, day,ok"))
    assert matrix.names == ("flat", "day", "ok=false", "ok=true")
    assert not matrix.values[:, 0].any()
    np.testing.assert_allclose(matrix.values[:, 1], preprocessing.scale(np.arange(200)), atol=1e-6)


def test_a_category_counts_as_much_as_one_number_column():
    table = table_of(site=np.resize(["x", "y", "z", "z"], 200))
    matrix = build_features(table, Features(one_hot=True, column_weights="A=3"))
    variances = matrix.values.var(axis=0)
    np.testing.assert_allclose([*variances[:3], variances[3:].sum()], [9, 1, 1, 1], rtol=1e-5)


def test_a_table_without_numbers_falls_back_to_categories_or_says_what_to_do():
    assert build_features(read_table({"s": list("xyxy")}), Features()).names == ("s=x", "s=y")
    with pytest.raises(VolvizError, match="--column-kinds"):
        build_features(read_table({"s": list("wxyz")}), Features())


def test_a_few_rows_with_gaps_are_left_out_and_counted():
    values = X.copy()
    values[[3, 7], [0, 2]] = np.nan, np.inf
    matrix = features_of(values)
    assert np.array_equal(matrix.rows, np.delete(np.arange(200), [3, 7]))
    np.testing.assert_allclose(matrix.values, preprocessing.scale(X[matrix.rows]), atol=1e-6)
    assert "Left out 2 rows" in said(matrix)


def test_many_gaps_are_filled_with_the_median_unless_told_otherwise():
    values = X.copy()
    values[:50, 0] = np.nan
    filled = np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
    matrix = features_of(values)
    np.testing.assert_allclose(matrix.values, preprocessing.scale(filled), atol=1e-6)
    assert "Filled 50 missing values" in said(matrix)
    assert len(features_of(values, missing_rule="drop").rows) == 150


@pytest.mark.parametrize(("columns", "width"), [("", 2), ("a,b,c", 3)])
def test_one_sparse_column_costs_no_rows(columns, width):
    values = X.copy()
    values[10:, 0] = np.nan
    assert features_of(values, columns=columns).values.shape == (200, width)


def test_a_crop_is_scaled_on_its_own_rows():
    crop = np.arange(0, 200, 3)
    matrix = build_features(table_of(), Features(), rows=crop[::-1])
    assert np.array_equal(matrix.rows, crop)
    np.testing.assert_allclose(matrix.values, preprocessing.scale(X[crop]), atol=1e-6)


def test_a_pickled_scaler_treats_a_chunk_as_it_treated_the_whole():
    values = np.tile(X, (600, 1))  # More rows than one block holds.
    values[110_005, 1] = np.nan
    table = table_of(values, site=np.repeat(["x", "y"], 60_000))
    matrix = build_features(table, Features(one_hot=True, scaling="whiten"))
    scaler = pickle.loads(pickle.dumps(matrix.scaler))
    chunk, rows = scaler.transform(table.take(np.arange(110_000, 110_010)))
    assert rows.tolist() == [0, 1, 2, 3, 4, 6, 7, 8, 9]
    np.testing.assert_allclose(chunk, matrix.values[110_000:110_009], atol=1e-6)


def test_a_date_is_left_out_with_a_note():
    days = pl.date_range(pl.date(2020, 1, 1), pl.date(2020, 1, 3), eager=True)
    table = read_table(pl.DataFrame({"when": days, "a": [1.5, 0.2, 3.1], "b": [2.5, 9.1, 4.4]}))
    features = build_features(table, Features())
    assert features.names == ("a", "b")
    assert features.notes[1].text == 'Left out of the clustering: "when" (dates).'
