import numpy as np
import polars as pl
import pytest

import volviz
from tests.planted import cells
from volviz.analysis.matrix.geography import geography
from volviz.api import analyze
from volviz.charts.matrix import draw_chart
from volviz.scene.rules import OneOf


def test_a_rule_on_the_clusters_keeps_its_rows_through_a_new_name_and_a_new_count():
    analysis = analyze(cells(), clusters=3, names="2=B cells")
    assert analysis.column("cluster").levels == ("1", "2 B cells", "3")
    scene = analysis.scene.selecting(OneOf(column="Cluster", values=("2 B cells", "3")))
    for change in ({}, {"names": "2=T cells"}, {"clusters": 2}):
        later = analysis.of(scene.with_settings_keeping_rows(**change))
        assert (later.selected == (analysis.clusters.labels > 0)).all()


def test_a_tables_own_column_of_that_name_comes_first():
    analysis = analyze(cells().rename({"donor": "cluster"}), clusters=3)
    assert analysis.column("Cluster").levels == ("north", "south", "west")
    assert (analysis.column("Found cluster").values == analysis.clusters.labels).all()


def test_the_clusters_can_be_an_axis_of_a_saved_scene(tmp_path):
    volviz.cluster(cells(), clusters=3, axes="Cluster,CD1,CD2").save(tmp_path / "scene.toml")
    result = volviz.cluster(tmp_path / "scene.toml")
    assert np.corrcoef(result.positions[:, 0], result.labels)[0, 1] == pytest.approx(1)


@pytest.mark.parametrize("how", [{"detail": "Cluster"}, {"detail": "CD1", "color": "Cluster"}])
def test_a_map_of_points_has_the_colours_of_the_clusters(how):
    frame = cells(60).with_columns(lon=pl.int_range(60) + 0.5, lat=pl.int_range(60) % 7 + 0.5)
    analysis = analyze(frame, clusters=7, columns="CD1:CD6", detail_form="map", **how)
    chart = draw_chart(analysis)
    spots = chart.cells[0].mark
    colors = spots.colors[np.argsort(spots.places[0]), :3]
    np.testing.assert_allclose(colors, 255 * analysis.colors[analysis.clusters.labels], atol=1)
    assert (chart.key, [legend.title for legend in chart.legends]) == (None, ["7 clusters"])


def test_a_map_of_shapes_has_the_colours_of_the_clusters():
    analysis = analyze("counties", clusters=6, detail="Cluster", detail_form="map")
    colors = draw_chart(analysis).cells[0].mark.colors[geography(analysis).join.region_of_row, :3]
    np.testing.assert_allclose(colors, 255 * analysis.colors[analysis.clusters.labels], atol=1)
