"""Tables that break similar tools."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from tests.pictures import CENTERS, Shot, blobs
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picture import Dots
from volviz.scene.sections import STAGE_MODES


@pytest.mark.parametrize(
    "settings", [{"columns": "x,y,same"}, {"axes": "x,same,y"}, {"color": "same"}]
)
def test_a_constant_column_leaves_a_picture(settings):
    assert Shot(blobs().with_columns(same=7.0), clusters=3, **settings).colorful > 0.01


@pytest.mark.parametrize("columns", [["x"], ["x", "y"]])
def test_one_or_two_columns_give_a_flat_picture_and_a_note(columns):
    shot = Shot(blobs().select(columns), clusters=3)
    assert shot.colorful > 0.03
    assert "flat picture" in shot.caption
    assert shot.analysis.layout.notes


@pytest.mark.parametrize("mode", STAGE_MODES)
@pytest.mark.parametrize(
    "rows", [[[1.0, 2, 3]], [[1.0, 2, 3], [2, 1, 5]], [[1.0, 5, 2], [3, 5, 2]] * 20]
)
def test_a_tiny_table_draws_every_row(mode, rows):
    picture = draw(
        analyze(
            pl.DataFrame(rows, ["a", "b", "c"], orient="row"),
            columns="a,b,c",
            mode=mode,
            resolution=32,
        )
    )
    assert picture.caption[0].startswith(f"{len(rows)} row")
    for dots in (shape for shape in picture.shapes if isinstance(shape, Dots)):
        assert np.isfinite(dots.positions).all()


def test_any_kind_of_column_is_an_axis_with_its_own_labels():
    table = blobs().with_columns(
        day=pl.Series([date(2001, 1, 1) + timedelta(days=4 * row) for row in range(450)]),
        flag=pl.col("x") > 0,
    )
    shot = Shot(table, axes="group,day,flag", color="day", clusters=3)
    group, day, flag = ([text for _, text in axis.ticks] for axis in shot.picture.axes)
    assert group == ["left", "right", "top"]
    assert {"2002", "2005"} <= set(day)
    assert [text.lower() for text in flag] == ["false", "true"]
    assert "2003" in [text for _, text in shot.picture.legends[-1].ticks]
    day_of_row_75 = shot.analysis.table.column("day").values[75]
    assert np.ptp(shot.color_at([0, day_of_row_75, 0])) > 30  # Left, and false.


def test_a_shift_of_a_billion_gives_the_same_clusters_and_bodies():
    near, far = (
        Shot(blobs().with_columns(pl.col("x", "y", "z") + s), clusters=3) for s in (0, 1e9)
    )
    assert (near.analysis.clusters.labels == far.analysis.clusters.labels).all()
    bodies = np.ptp(near.pixels, axis=2) > 40  # The ticks have other numbers.
    assert np.abs(near.pixels - far.pixels)[bodies].mean() < 1


def test_fewer_distinct_rows_than_clusters_gives_one_for_each_and_a_note():
    analysis = analyze(np.repeat(CENTERS + np.eye(3), 20, axis=0), clusters=8)
    assert analysis.clusters.tree.n_leaves == 3
    assert any("distinct" in note.text for note in analysis.notes)


@pytest.mark.parametrize("extra_columns", [[], [(pl.col("x") * pl.col("y")).alias("w")]])
def test_one_far_outlier_is_counted_and_the_bulk_fills_the_box(extra_columns):
    table = blobs().drop("group").with_columns(extra_columns)
    table[0, "x"] = 1e7
    shot = Shot(table)
    assert "1 far row outside the box" in shot.caption
    assert (np.ptp(shot.analysis.layout.positions[1:], axis=0) > 1.5 * shot.picture.half).all()
    assert shot.colorful > 0.02


def test_a_sample_and_rows_left_out_are_stated():
    table = blobs(3000)
    table[5, "x"] = None
    caption = Shot(table, clusters=3, max_rows=5000).caption
    assert "9,000 rows · 1 left out for missing values" in caption
    assert "uniform sample of 5,000" in caption
    assert "90%" in caption
