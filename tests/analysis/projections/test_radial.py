import numpy as np
import polars as pl
import pytest

from volviz import VolvizError
from volviz.api import analyze


@pytest.mark.parametrize("sphere", [False, True])
def test_a_row_that_only_one_column_pulls_lies_at_that_columns_label(sphere):
    table = pl.DataFrame(np.eye(5), list("abcde"))
    layout = analyze(table, columns=table.columns, projection="radviz", radviz_sphere=sphere).layout
    names, points = zip(*layout.guides.labels, strict=True)
    assert (names, layout.flat) == (tuple("abcde"), not sphere)
    np.testing.assert_allclose(layout.positions, points, atol=0.03)


def test_a_polar_row_lies_on_the_spoke_and_the_arc_that_are_labelled_with_its_values():
    table = pl.DataFrame({"turn": [0.0, 30, 80], "reach": [1000.0, 1200, 1300]})
    layout = analyze(table, columns=table.columns, projection="polar").layout
    labels, row = dict(layout.guides.labels), layout.positions[1]
    np.testing.assert_allclose(
        row, labels["30"] / np.linalg.norm(labels["30"]) * np.linalg.norm(labels["1200"]), atol=1e-6
    )


def test_a_third_polar_column_is_read_on_the_upright_axis():
    analysis = analyze("wine", projection="polar", radial_columns="hue,ash,alcohol")
    alcohol, layout = analysis.table.column("alcohol").values, analysis.layout
    np.testing.assert_allclose(layout.positions[:, 1], layout.axes[1].to_stage(alcohol), atol=1e-6)


@pytest.mark.parametrize("projection", ["radviz", "polar"])
def test_a_far_value_does_not_squeeze_the_other_rows_and_is_noted(projection):
    values = np.random.default_rng(0).uniform(size=(300, 3))
    values[0, 1] = 1e9
    layout = analyze(pl.DataFrame(values, list("abc")), projection=projection).layout
    assert layout.positions[1:, :2].std(axis=0).min() > 0.1
    assert "1 row" in layout.notes[0].text


@pytest.mark.parametrize("projection", ["radviz", "polar"])
def test_one_column_is_too_few(projection):
    with pytest.raises(VolvizError, match="not 1"):
        _ = analyze("wine", projection=projection, radial_columns="hue").layout
