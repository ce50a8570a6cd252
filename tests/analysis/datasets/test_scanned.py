"""What is worked out for the rows of a scanned table that lie outside its sample."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.large import sorted_groups, write_parts
from volviz import VolvizError
from volviz.analysis.reports.labelled import (
    every_label,
    selected_positions,
    write_labelled,
    write_selected,
)
from volviz.api import analyze
from volviz.base.progress import Cancelled, watching
from volviz.drawing.layers import draw
from volviz.scene.rules import And, InCluster, InPrototypes, Lasso, Not, OneOf, Or, Range, Rows

FRAME = sorted_groups(30_000).with_columns(pl.when(pl.col("id") % 1_000 > 0).then("d").alias("d"))
COMPLETE = FRAME.drop_nulls()


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    parts = write_parts(FRAME, tmp_path_factory.mktemp("large") / "parts", 6)
    return analyze(parts, sample_rows=2_000, clusters=3, resolution=32)


def changed(analysis, **settings):
    return analysis.of(analysis.scene.with_settings(**settings))


def selecting(analysis, rule):
    return analysis.of(analysis.scene.selecting(rule))


def inside(analysis, rule):
    return analysis.of(analysis.scene.selecting(rule).inside())


def caption(analysis):
    return " · ".join(draw(analysis).caption)


def test_counts_and_moments_are_those_of_every_row(analysis):
    tree, labels = analysis.clusters.tree, every_label(analysis)
    assert sorted(tree.counts[:3]) == [2_997, 8_991, 17_982]
    values, rows = analysis.features.scaler.transform(analyze(FRAME).table)
    for node in range(tree.root + 1):
        members = values[np.isin(labels[rows], tree.leaves_under(node))].astype(float)
        np.testing.assert_allclose(tree.centers[node], members.mean(axis=0), atol=1e-9)
        np.testing.assert_allclose(tree.covariances[node], np.cov(members.T, ddof=0), atol=1e-9)
    assert "30,000 rows · shown by a uniform sample of 2,000" in caption(analysis)
    assert "· 30 left out for missing values" in caption(analysis)


def test_each_body_holds_its_share_of_every_row(analysis):
    analysis = changed(analysis, axes="a,b,c", coverage=0.8, body="ellipsoid")
    axes, bodies, labels = analysis.layout.axes, analysis.shapes.ellipsoids, every_label(analysis)
    positions = np.column_stack([axis.to_stage(FRAME[axis.name].to_numpy()) for axis in axes])
    for leaf in range(3):
        offsets = (positions[labels == leaf] - bodies.centers[leaf]) @ bodies.to_unit_ball[leaf].T
        assert 0.8 <= (np.linalg.norm(offsets, axis=1) <= 1).mean() < 0.805


def test_the_caption_says_when_bodies_rest_on_the_sample(analysis):
    assert "90% of its sampled rows" in caption(changed(analysis, axes="a,b,id"))


def test_steps_read_no_chunk_and_say_that_their_counts_are_estimates(analysis):
    activities = []
    assert len(analysis.table) == 2_000
    with watching(lambda activity, fraction: activities.append(activity)):
        swatches = draw(changed(analysis, steps=2)).legends[0].swatches
    assert "Assigning every row" not in activities
    sizes = sorted(int(swatch.amount.lstrip("≈").replace(",", "")) for swatch in swatches)
    assert all(swatch.amount.startswith("≈") for swatch in swatches)
    np.testing.assert_allclose(sizes, [3_000, 9_000, 18_000], rtol=0.15)


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "out"])
def test_every_row_is_written_in_order_with_its_group(analysis, tmp_path, name):
    write_labelled(analysis, tmp_path / name, as_folder=name == "out")
    written = (pl.read_csv if name == "out.csv" else pl.read_parquet)(tmp_path / name)
    assert_frame_equal(written.drop("cluster", "cluster_path"), FRAME)
    assert written["cluster"].is_null().equals(FRAME["d"].is_null())
    assert written.drop_nulls().select("group", "cluster").n_unique() == 3
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_groups_from_a_column_are_counted_on_every_row(analysis):
    clusters = changed(analysis, labels="group").clusters
    counts = dict(zip(clusters.given_names, clusters.tree.counts, strict=False))
    assert counts == dict(COMPLETE["group"].value_counts().iter_rows())


@pytest.mark.parametrize("activity", ["Labelling every row", "Writing out.parquet"])
def test_cancelling_keeps_the_earlier_file(analysis, tmp_path, activity):
    def cancel(doing, fraction):
        if doing == activity and fraction > 0.4:
            raise Cancelled

    (path := tmp_path / "out.parquet").write_text("earlier")
    with watching(cancel), pytest.raises(Cancelled):
        write_labelled(analysis, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


def test_parts_never_go_into_a_folder_that_holds_something(analysis):
    with pytest.raises(VolvizError, match="a new or an empty folder"):
        write_labelled(analysis, analysis.scene.data, as_folder=True)


def test_a_selection_applies_to_every_row(analysis, tmp_path):
    rule = And(rules=(Range(column="a", low=1), Not(rule=OneOf(column="group", values=["q"]))))
    wanted = FRAME.filter(pl.col("a") >= 1, pl.col("group") != "q")["id"]
    write_selected(selecting(analysis, rule), tmp_path / "selected.csv")
    assert pl.read_csv(tmp_path / "selected.csv")["id"].equals(wanted)
    np.testing.assert_array_equal(selected_positions(selecting(analysis, rule)), wanted)


@pytest.mark.parametrize(
    "rule",
    [
        InCluster(cluster="2"),
        Or(rules=(InPrototypes(prototypes=range(30)), Range(column="group", low=1.5))),
        Lasso(polygon=[(-1, -1), (1, -1), (0, 0.2)], matrix=np.eye(4).ravel()),
    ],
)
def test_a_rule_picks_the_same_rows_in_the_chunks_as_in_the_sample(analysis, rule):
    analysis = selecting(changed(analysis, steps=1), rule)
    assert 0 < analysis.selected.sum() < 2_000
    found = np.isin(analysis.table.positions, selected_positions(analysis))
    np.testing.assert_array_equal(found, analysis.selected)


def test_looking_inside_draws_a_full_sample_until_every_row_is_held(analysis):
    first = inside(analysis, OneOf(column="group", values=["q"]))
    assert (len(first.table), first.table.column("group").levels) == (2_000, ("q",))
    assert first.clusters.tree.counts[-1] == 8_991

    second = inside(first, Range(column="b", low=1.5))
    wanted = FRAME.filter(pl.col("group") == "q", pl.col("b") >= 1.5)
    assert_frame_equal(second.table.frame, wanted)
    assert caption(second).startswith(f"{wanted.height:,} rows of 30,000")
    np.testing.assert_array_equal(
        np.flatnonzero(every_label(second) >= 0), wanted.drop_nulls()["id"]
    )


def test_rows_picked_one_by_one_cannot_stand_for_the_rest(analysis, tmp_path):
    with pytest.raises(VolvizError, match="outside the sample"):
        write_labelled(inside(analysis, Rows(rows=range(50))), tmp_path / "out.csv")
