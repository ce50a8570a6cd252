import numpy as np
import pytest
from scipy import sparse, stats
from sklearn import datasets, decomposition, preprocessing

from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table

RANDOM = np.random.default_rng(0)
GROUPS = np.arange(300) % 3
BLOBS = RANDOM.normal(size=(3, 64))[GROUPS] * 2 + RANDOM.normal(size=(300, 64))
COUNTS = RANDOM.poisson(RANDOM.lognormal(0, 1.5, 150) * RANDOM.lognormal(0, 0.5, (300, 1)))
PARTS = RANDOM.dirichlet([2, 5, 9, 3], 300) * 100
GLOW = RANDOM.normal(0, 50, (300, 4)) + RANDOM.lognormal(8, 0.5, (300, 4)) * (GROUPS[:, None] == 0)
KINDS = {
    "ordinary columns": (datasets.load_wine().data, "standard"),
    "many columns in many units": (BLOBS * np.geomspace(0.01, 100, 64), "standard"),
    "a few round groups": (BLOBS[:, :20], "standard"),
    "pixels": (datasets.load_digits().data[:300], "none"),
    "many dark pixels": (np.tile(datasets.load_digits().data[:300], 3), "none"),
    "genotypes": (RANDOM.binomial(2, 0.2, (300, 150)), "none"),
    "groups at different distances": (BLOBS * (1 + GROUPS[:, None]), "none"),
    "a sparse matrix of weights": (sparse.random_array((300, 40), density=0.2, rng=0), "none"),
    "an embedding": ({"v": BLOBS}, "cosine"),
    "directions": (BLOBS * RANDOM.uniform(0.1, 3, (300, 1)), "cosine"),
    "two directions": ((BLOBS * RANDOM.uniform(0.1, 3, (300, 1)))[GROUPS < 2], "cosine"),
    "counts": (COUNTS, "counts"),
    "logged counts": (np.log1p(np.tile(COUNTS // 3, 7) * np.geomspace(0.01, 1, 1050)), "none"),
    "percentages": (PARTS, "clr"),
    "markers": (dict(zip(["CD3", "CD4", "CD8", "CD19"], GLOW.T, strict=True)), "arcsinh"),
}


def features_of(data, **settings):
    return build_features(read_table(data), Features(**settings))


def centred(values):
    return values - values.mean(axis=0)


@pytest.mark.parametrize(("data", "scaling"), KINDS.values(), ids=KINDS)
def test_auto_picks_by_the_kind_of_data_and_says_so(data, scaling):
    matrix = features_of(data)
    assert matrix.scaling == scaling
    assert f"Scaling: {scaling} " in matrix.notes[0].text and "picked for" in matrix.notes[0].text


@pytest.mark.parametrize(
    ("data", "settings", "advice"),
    [
        (GLOW, {}, "arcsinh"),
        (KINDS["directions"][0][:, :20], {}, "cosine"),
        (KINDS["directions"][0], {"scaling": "standard"}, "cosine"),
        (RANDOM.lognormal(0, 2, (300, 5)), {}, "log"),
        ((RANDOM.dirichlet([0.5, 1, 3, 5], 300) * 100).round(), {}, "clr"),
    ],
)
def test_a_scaling_that_the_columns_call_for_is_suggested(data, settings, advice):
    matrix = features_of(data, **settings)
    assert matrix.scaling == "standard"
    assert any(f"the scaling {advice} may suit" in note.text for note in matrix.notes)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"scaling": "cosine"}, preprocessing.normalize(PARTS)),
        ({"scaling": "clr"}, np.log(PARTS / stats.gmean(PARTS, axis=1, keepdims=True))),
        ({"scaling": "arcsinh", "cofactor": 7}, np.arcsinh(PARTS / 7)),
        ({"scaling": "counts"}, np.log1p(PARTS)),
    ],
)
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_each_scaling_follows_its_formula(settings, expected, form):
    np.testing.assert_allclose(
        features_of(form(PARTS), **settings).values, centred(expected), atol=1e-5
    )


def test_zeros_and_gaps_leave_log_ratios_finite_and_counts_cannot_be_negative():
    parts = PARTS.copy()
    parts[0, 0], parts[1:60, 1] = 0, np.nan
    matrix = features_of(parts, scaling="clr")
    assert np.isfinite(matrix.values).all() and matrix.values[:, 0].argmin() == 0
    with pytest.raises(VolvizError, match="cannot be negative"):
        features_of(BLOBS, scaling="counts")


def test_components_are_those_of_scikit_learn():
    found = features_of(BLOBS, scaling="none", components=2).values
    np.testing.assert_allclose(
        np.abs(found), np.abs(decomposition.PCA(2).fit_transform(BLOBS)), atol=1e-3
    )


def test_a_fitted_count_scaling_takes_other_cells_with_their_genes_in_any_order():
    genes = {f"gene {chr(65 + n % 26)}{n}": counts for n, counts in enumerate(COUNTS.T)}
    matrix = features_of(
        genes | {"silent": np.zeros(300)}, columns="gene A0:silent", variable_columns=40
    )
    values, _ = matrix.scaler.transform(read_table(dict(reversed(genes.items()))))
    np.testing.assert_allclose(values, matrix.values, atol=1e-5)


@pytest.mark.parametrize("form", [np.array, lambda rows: {"v": rows}], ids=["columns", "vector"])
@pytest.mark.parametrize(("decay", "offset"), [(0.7, 0), (0.7, 0.3), (1, 0), (1, 1), (2, 0.8)])
def test_a_long_cloud_around_the_origin_is_not_torn_in_two(form, offset, decay):
    random = np.random.default_rng(1)
    mixing = random.normal(size=(128, 128)) / np.arange(1, 129)[:, None] ** decay
    rows = random.normal(size=(400, 128)) @ mixing + offset * random.normal(size=128)
    assert features_of(form(rows)).scaling != "cosine"
