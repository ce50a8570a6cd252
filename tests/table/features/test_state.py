import json
from typing import get_args

import numpy as np
import polars as pl
import pytest

from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.features.state import scaler_from_plain, scaler_to_plain
from volviz.table.options import Features, Scaling
from volviz.table.reading import read_table


@pytest.fixture(scope="module")
def table():
    values = np.random.default_rng(0).lognormal(size=(120, 6))
    values[:30, 0], values[5, 1], values[6, 2] = np.nan, 1e9, 0
    frame = pl.DataFrame(values, list("abcdef")).with_columns(site=np.resize(["x", "y"], 120))
    return read_table(frame)


def through_a_file(plain):
    arrays = {key: value for key, value in plain.items() if isinstance(value, np.ndarray)}
    assert all(array.dtype == np.float64 for array in arrays.values())
    rest = json.dumps({key: plain[key] for key in plain.keys() - arrays}, allow_nan=False)
    return json.loads(rest) | arrays


@pytest.mark.parametrize("reduction", [{}, {"variable_columns": 4, "components": 3}])
@pytest.mark.parametrize("scaling", get_args(Scaling))
def test_a_scaler_from_plain_data_gives_any_chunk_the_same_features(table, scaling, reduction):
    settings = Features(scaling=scaling, one_hot=True, column_weights={"b": 2}, **reduction)
    matrix = build_features(table, settings)
    scaler = scaler_from_plain(through_a_file(scaler_to_plain(matrix.scaler)))
    assert np.array_equal(scaler.transform(table)[0], matrix.values)
    chunk, _ = scaler.transform(table.take(np.arange(20, 40)))
    np.testing.assert_allclose(chunk, matrix.values[20:40], rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(
    "damage",
    [
        {"columns": ["a"]},
        {"numbers": np.full((6, 7), np.nan)},
        {"components": np.ones((2, 5))},
        {"row_method": "exec"},
        {"row_columns": list("uvwxyz")},
        {"categories": None},
    ],
)
def test_damaged_data_is_refused(table, damage):
    plain = scaler_to_plain(build_features(table, Features(scaling="cosine")).scaler)
    with pytest.raises(VolvizError, match="damaged"):
        scaler_from_plain(plain | damage)
