from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from matplotlib.path import Path

from tests.pictures import Shot, blobs
from tests.shapes import labelled
from volviz.analysis.colors import parse_colors
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picture import Dots, Lines, Surface
from volviz.scene.rules import Rows

RANDOM = np.random.default_rng(0)


def dots_of(picture):
    return next(shape for shape in picture.shapes if isinstance(shape, Dots))


@pytest.fixture(scope="module")
def large():
    groups = {"common": RANDOM.normal(size=(150_000, 3)), "rare": RANDOM.normal(2, 0.1, (12, 3))}
    return analyze(labelled(groups), labels="group")


def test_every_row_is_drawn_unless_the_renderer_is_slow(large):
    picture, slow = draw(large), draw(replace(large, software=True))
    assert len(dots_of(picture).rows) == large.layout.framed.sum() > 149_900
    assert "sample" not in " ".join(picture.caption)
    assert "dots are a uniform sample of 100,000" in " ".join(slow.caption)


def test_a_sample_keeps_rare_clusters_and_selected_rows_and_says_so(large):
    scene = large.scene.with_settings(max_rows=6_000).selecting(Rows(rows=(5, 6, 7)))
    picture = draw(large.of(scene))
    assert {5, 6, 7, *range(150_000, 150_012)} <= set(dots_of(picture).rows.tolist())
    assert (
        "dots are a uniform sample of 6,000, plus rows of rare clusters and selected rows"
        in picture.caption
    )


def test_a_crowd_is_brighter_where_it_is_denser():
    counts = (1_000, 8_000, 64_000)
    squares = [RANDOM.random((n, 2)) + np.array([1.2 * i, 0]) for i, n in enumerate(counts)]
    shot = Shot(pl.DataFrame(np.vstack(squares), schema=["x", "y"]), clusters=1, mode="scatter")
    places = np.linspace(0.2, 0.8, 6)
    light = [
        np.mean([shot.color_at([1.2 * i + x, y]) for x in places for y in places]) for i in range(3)
    ]
    assert light[0] - shot.pixels[0, 0].mean() > 4
    assert light[0] + 30 < light[1] + 15 < light[2]


def test_a_column_has_every_hue_to_itself():
    table = blobs().with_columns(
        side=pl.when(pl.col("z") > 0).then(pl.lit("near")).otherwise(pl.lit("far"))
    )
    analysis = analyze(table, labels="group", color="side")
    picture = draw(analysis)
    clusters, column = picture.legends
    assert [swatch.color for swatch in clusters.swatches] == [""] * 3
    assert {name.text for name in picture.names} == {"left", "top", "right"}
    assert all(np.ptp(s.colors[0, :3]) < 30 for s in picture.shapes if isinstance(s, Surface))
    categories = parse_colors(*(swatch.color for swatch in column.swatches))
    assert np.abs(categories[:, None] - analysis.colors[:3]).max(axis=2).min() > 0.1


def test_colouring_by_the_labels_keeps_the_clusters_colours():
    (legend,) = draw(analyze(blobs(), labels="group", color="group")).legends
    assert all(swatch.color for swatch in legend.swatches)


@pytest.mark.parametrize("kind", [int, str])
def test_rows_labelled_minus_one_are_grey_and_in_no_body(kind):
    labels = np.repeat([0, 1, 2], 150)
    labels[::10] = -1
    analysis = analyze(blobs().with_columns(group=labels.astype(kind)), labels="group")
    picture, dots = draw(analysis), dots_of(draw(analysis))
    assert sorted(swatch.label for swatch in picture.legends[0].swatches) == ["0", "1", "2"]
    assert ((np.ptp(dots.colors[:, :3], axis=1) < 25) == (labels[dots.rows] == -1)).all()
    assert "45 in no cluster" in picture.caption


def test_a_colour_bar_marks_the_end_that_it_clips():
    skewed = np.exp(3 * np.random.default_rng(1).normal(size=450))
    picture = draw(
        analyze(
            blobs().with_columns(skewed=skewed), labels="group", columns="x,y,z", color="skewed"
        )
    )
    bar = picture.legends[-1]
    assert bar.clipped == (False, True)
    assert bar.ticks[-1][0] == 1 and bar.ticks[-1][1].startswith("≥ ")


def test_the_flat_version_outlines_the_share_of_each_cluster():
    analysis = analyze(blobs(), labels="group", flat=True, hidden="left,top")
    picture = draw(analysis)
    assert len(picture.axes) == 2
    (outline,) = (shape.segments[:, 0, :2] for shape in picture.shapes if isinstance(shape, Lines))
    offsets = outline - outline.mean(axis=0)
    polygon = Path(outline[np.argsort(np.arctan2(*offsets.T))])
    inside = polygon.contains_points(analysis.layout.positions[analysis.shown, :2])
    assert inside.mean() == pytest.approx(0.9, abs=0.015)
