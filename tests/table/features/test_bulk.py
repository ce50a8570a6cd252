import numpy as np
import pytest
from scipy import sparse

from volviz.table.features import scaling
from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table

COUNTS = np.random.default_rng(0).poisson(0.7, (200, 130)).astype(float)
AWKWARD = COUNTS + 1e9 * np.eye(200, 130) * (np.arange(130) == 3)
AWKWARD[::3, 5] = np.nan


@pytest.mark.parametrize("values", [COUNTS, AWKWARD], ids=["plain", "gaps and an outlier"])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    "settings",
    [
        {"scaling": "standard", "components": 0, "column_weights": {"column_2": 3}},
        {"scaling": "standard", "components": 4},
        {"scaling": "counts", "variable_columns": 110, "components": 4},
    ],
)
def test_all_columns_at_once_give_what_one_after_another_does(monkeypatch, values, form, settings):
    table = read_table(form(values))
    features = build_features(table, Features(**settings))
    monkeypatch.setattr(scaling, "_MANY", 1_000)
    np.testing.assert_allclose(features.values, features.scaler.transform(table)[0], atol=1e-5)
