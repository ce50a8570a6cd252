from typing import get_args

import numpy as np
import polars as pl
import pytest

from volviz.table.features.matrix import build_features
from volviz.table.features.row_scaling import RowScaling
from volviz.table.features.unscaling import unscaled
from volviz.table.options import Features, Scaling
from volviz.table.reading import read_table


@pytest.mark.parametrize("scaling", sorted(set(get_args(Scaling)) - set(get_args(RowScaling))))
def test_features_go_back_to_the_tables_own_values(scaling):
    random = np.random.default_rng(0)
    frame = pl.DataFrame(
        {"mass": random.lognormal(size=50), "gain": random.normal(size=50), "kind": ["a", "b"] * 25}
    )
    settings = Features(scaling=scaling, one_hot=True, column_weights={"gain": 3})
    features = build_features(read_table(frame), settings)
    values = unscaled(features.scaler, features.values.astype(float))
    np.testing.assert_allclose(values, frame.to_dummies("kind").to_numpy(), atol=1e-4)


@pytest.mark.parametrize("scaling", get_args(RowScaling))
def test_rows_of_one_size_come_back_from_a_row_scaling_and_its_components(scaling):
    values = np.random.default_rng(0).lognormal(size=(50, 4))
    values *= 7 / np.linalg.norm(values, 2 if scaling == "cosine" else 1, axis=1, keepdims=True)
    features = build_features(read_table(values), Features(scaling=scaling, components=4))
    np.testing.assert_allclose(unscaled(features.scaler, features.values), values, atol=1e-4)
