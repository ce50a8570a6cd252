import numpy as np
import polars as pl
import pytest

from volviz import VolvizError
from volviz.api import analyze


def test_each_axis_stands_for_the_columns_that_share_its_source():
    random = np.random.default_rng(0)
    sources = dict(zip("abc", random.uniform(size=(3, 600)), strict=True))
    signs = {"a1": 1, "b1": 1, "a2": -1, "c1": 1, "b2": 1, "a3": 1}
    columns = {n: s * sources[n[0]] + random.normal(0, 0.02, 600) for n, s in signs.items()}
    table = pl.DataFrame(columns).with_columns(kind=random.choice(["p", "q"], 600))
    axes = analyze(table, columns=table.columns, projection="suggested").layout.axes
    groups = [{axis.name, *(name for name in signs if name in axis.detail)} for axis in axes]
    assert groups == [{"a1", "a2", "a3"}, {"b1", "b2"}, {"c1"}]


def test_constant_columns_suggest_nothing():
    table = pl.DataFrame({"a": [1.0] * 9, "b": [2.0] * 9})
    with pytest.raises(VolvizError, match="no number column varies"):
        _ = analyze(table, columns="a,b", projection="suggested").layout
