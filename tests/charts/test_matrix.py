import json
from datetime import date, timedelta
from typing import get_args

import numpy as np
import polars as pl
import pytest

from volviz.analysis.colors import parse_colors
from volviz.analysis.sources import open_source
from volviz.base.errors import VolvizError
from volviz.charts.matrix import draw_chart, grid_of
from volviz.scene.files import save_scene
from volviz.scene.matrix import FillOrder
from volviz.scene.rules import Range, Rows


def noise(rows, columns="ab"):
    return pl.DataFrame(np.random.default_rng(0).random((rows, len(columns))), list(columns))


def picked(analysis, rule):
    return np.flatnonzero(analysis.of(analysis.scene.selecting(rule)).selected)


def key_colors(chart):
    return np.round(255 * np.array([parse_colors(*line) for line in chart.key.colors]))


def test_each_side_of_the_diagonal_has_its_form():
    chart = draw_chart(open_source("counties", matrix_columns="latitude,fips", below="space-fill"))
    assert [(cell.form, cell.columns) for cell in chart.cells] == [
        ("histogram", ("latitude",)),
        ("map", ("fips", "latitude")),
        ("space-fill", ("latitude", "fips")),
        ("histogram", ("fips",)),
    ]


def test_small_multiples_have_a_row_per_form_against_the_reference():
    settings = {"matrix_columns": "a,b", "reference": "c", "matrix_layout": "multiples"}
    chart = draw_chart(open_source(noise(50, "abc"), **settings))
    assert [(cell.form, *cell.columns) for cell in chart.cells] == [
        (form, across, "c") for form in ("scatter", "space-fill") for across in "ab"
    ]


def test_the_entropy_order_puts_related_columns_side_by_side():
    frame = noise(2000, "abc").with_columns(d=(pl.col("a") - 0.5) ** 2)
    order = draw_chart(open_source(frame, matrix_order="entropy")).headings
    assert abs(order.index("a") - order.index("d")) == 1


@pytest.mark.parametrize(
    ("scheme", "breaks"),
    [
        ("quantiles", lambda values: [np.median(values)]),
        ("equal-intervals", lambda values: [(values.min() + values.max()) / 2]),
        ("nested-means", lambda values: [values.mean()]),
    ],
)
def test_every_form_takes_its_colours_from_the_same_classes(scheme, breaks):
    names = ("sids_rate_1974", "births_1974")
    settings = {"matrix_columns": names[1:], "reference": names[0], "fill_order": "scan-line"}
    analysis = open_source(
        "counties", matrix_layout="multiples", classes=2, class_breaks=scheme, **settings
    )
    chart, (y, x) = draw_chart(analysis), analysis.table.frame[names].to_numpy().T
    up, across = (np.searchsorted(breaks(values), values) for values in (y, x))
    scatter, choropleth, fill = (cell.mark for cell in chart.cells)
    colors, order = key_colors(chart), np.argsort(x, kind="stable")

    assert (choropleth.colors[:, :3] == colors[up, across]).all()  # The files have one order.
    assert (fill.colors.reshape(-1, 4)[:, :3] == colors[up[order], 0]).all()
    assert (
        scatter.colors[np.lexsort(scatter.places), :3] == colors[up, across][np.lexsort((x, y))]
    ).all()


@pytest.mark.parametrize("order", get_args(FillOrder))
def test_a_box_in_a_space_fill_lights_just_its_squares(order):
    analysis = open_source(noise(81), detail="a,b", detail_form="space-fill", fill_order=order)
    rule = grid_of(analysis).forms[0].enclosed(np.array([(0, 2 / 3), (4 / 9, 1)]))
    expected = np.zeros((9, 9))
    expected[:3, :4] = 255
    lit = draw_chart(analysis.of(analysis.scene.selecting(rule))).lit[0]
    assert (lit.colors[..., 3] == expected).all()


def test_a_dense_scatter_is_binned_and_says_so():
    frame = noise(30_000).with_columns(b=pl.col("a"))
    chart = draw_chart(open_source(frame, clusters=2, below="scatter"))
    inked = chart.cells[2].mark.colors[::-1, :, 3] > 0
    assert inked.sum() == inked.trace() > 0.9 * len(inked)
    assert any("binned" in fact for fact in chart.caption)


def test_a_histogram_counts_whole_numbers_in_equal_bins():
    values = np.random.default_rng(0).integers(1, 8, 500)
    analysis = open_source(pl.DataFrame({"day": values}), clusters=1)
    heights, counts = draw_chart(analysis).cells[0].mark.heights, np.bincount(values)[1:]
    assert heights / heights.max() == pytest.approx(counts / counts.max())
    rule = grid_of(analysis).forms[0].clicked(np.array([0.5, 0.1]), np.ones(2), np.arange(500))
    assert (picked(analysis, rule) == np.flatnonzero(values == 4)).all()


def test_jitter_parts_tied_rows_and_a_brush_takes_those_seen_in_it():
    frame = noise(300, "abc").with_columns((pl.col("a", "b") * 3).floor())
    analysis = open_source(frame, detail="a,b", cell_jitter=True)
    chart, form = draw_chart(analysis), grid_of(analysis).forms[0]
    x, y = chart.cells[0].mark.places
    assert len(set(zip(x, y, strict=True))) == 300
    assert any("Smart Jitter" in fact for fact in chart.caption)
    rule = form.enclosed(np.array([(0, 0), (0.5, 0.5)]))
    assert len(picked(analysis, rule)) == np.count_nonzero((x <= 0.5) & (y <= 0.5))


@pytest.mark.parametrize("outside", [False, True])
def test_a_condition_removes_rows_from_every_form_and_moves_nothing(outside):
    whole = open_source("counties", matrix_layout="multiples", matrix_columns="fips,latitude")
    rule = Range(column="births_1974", low=1000, high=3000, outside=outside)
    kept = whole.table.frame["births_1974"].is_between(1000, 3000).to_numpy() != outside
    chart = draw_chart(whole.of(whole.scene.model_copy(update={"conditions": (rule,)})))
    scatter, choropleth, fill = (cell.mark.colors for cell in chart.cells[1::2])
    assert len(scatter) == np.count_nonzero(fill[..., 3]) == kept.sum()
    assert ((choropleth[:, 3] > 0) == kept).all()
    assert (choropleth[kept] == draw_chart(whole).cells[3].mark.colors[kept]).all()


def test_a_shape_with_several_rows_shows_their_median_and_selects_them_all(tmp_path):
    def square(key, x):
        ring = [[x, 0], [x + 1, 0], [x + 1, 1], [x, 1]]
        return {"id": key, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    features = {"type": "FeatureCollection", "features": [square(7, 0), square(8, 1)]}
    (path := tmp_path / "two.geojson").write_text(json.dumps(features))
    frame = pl.DataFrame({"id": [7, 8, 7, 8, 7, 8], "v": [1.5, 3, 2, 5, 900, 6]})
    analysis = open_source(frame, shapes=path, detail="v", detail_form="map", classes=2)
    chart = draw_chart(analysis)
    assert (chart.cells[0].mark.colors[:, :3] == key_colors(chart)[:, 0]).all()
    rule = grid_of(analysis).forms[0].clicked(np.array([0.7, 0.5]), np.ones(2), np.arange(6))
    assert picked(analysis, rule).tolist() == [1, 3, 5]


def test_the_caption_counts_gaps_and_far_rows():
    frame = noise(500)
    frame[0, "a"], frame[1, "b"], frame[2, "b"] = 1e9, None, None
    caption = draw_chart(open_source(frame)).caption
    assert "1 far row beyond an axis" in caption
    assert "2 rows grey or absent where a value is missing" in caption


def test_every_kind_of_column_draws_all_its_rows():
    frame = noise(40).with_columns(
        constant=2.5,
        shifted=pl.col("a") + 1e9,
        flag=pl.col("a") > 0.5,
        day=pl.Series([date(2020, 1, 1) + timedelta(day) for day in range(40)]),
        name=pl.Series([f"site {site}" for site in range(40)]),
    )
    chart = draw_chart(open_source(frame, matrix_columns=frame.columns))
    for cell in chart.cells:
        if cell.form != "histogram":
            assert np.count_nonzero(cell.mark.colors[..., 3]) == 40, cell.description


def test_a_map_without_places_says_what_it_needs():
    with pytest.raises(VolvizError, match="GeoJSON"):
        draw_chart(open_source(noise(20), above="map"))


def test_a_saved_scene_gives_the_same_chart(tmp_path):
    analysis = open_source("counties", below="space-fill", fill_order="peano", diagonal="map")
    rule = grid_of(analysis).forms[4].enclosed(np.array([(0.2, 0.2), (0.7, 0.6)]))
    assert not isinstance(rule, Rows)
    scene = analysis.scene.selecting(rule)
    save_scene(scene, tmp_path / "saved.toml")
    before, after = draw_chart(analysis.of(scene)), draw_chart(open_source(tmp_path / "saved.toml"))
    assert len(after.lit) == 16
    for old, new in zip(before.lit, after.lit, strict=True):
        assert old.colors[..., 3].any() and (old.colors == new.colors).all()
