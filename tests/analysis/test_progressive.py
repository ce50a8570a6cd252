from itertools import islice

import numpy as np
import polars as pl
import pytest
from scipy.spatial.distance import cdist, pdist
from scipy.stats import pearsonr
from sklearn.metrics import adjusted_rand_score

import volviz
from tests.large import CENTERS, SHARES, sorted_groups
from tests.pictures import Shot, nearest_hue
from volviz import VolvizError
from volviz.analysis import sources
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picture import Dots
from volviz.scene.files import save_scene
from volviz.scene.rules import InPrototypes

FRAME = sorted_groups(30_000)


@pytest.fixture(scope="module")
def live():
    return analyze(FRAME, steps=12, batch_rows=500, prototypes=60, resolution=32)


def test_the_first_step_already_finds_the_groups_of_a_sorted_table(live):
    first = live.of(live.scene.with_settings(steps=1))
    assert adjusted_rand_score(FRAME["group"], first.clusters.labels) == 1
    assert sorted(first.clusters.tree.counts[:3]) == [3_000, 9_000, 18_000]
    assert "step 1, 500 rows seen, not settled" in draw(first).caption


def test_bodies_from_prototypes_hold_their_share_of_every_row(live):
    bodies = live.shapes.ellipsoids
    for leaf in range(3):
        offsets = live.layout.positions[live.clusters.mask(leaf)] - bodies.centers[leaf]
        held = (np.linalg.norm(offsets @ bodies.to_unit_ball[leaf].T, axis=1) <= 1).mean()
        assert held == pytest.approx(0.9, abs=0.04)


def test_the_stage_shows_each_prototype_with_an_area_that_follows_its_share(live):
    dots = next(shape for shape in draw(live).shapes if isinstance(shape, Dots))
    assert len(dots.positions) == 60
    assert pearsonr(dots.radii**2, live.progress.prototypes.shares).statistic > 0.999


def test_the_picture_has_each_groups_colour_at_its_centre():
    shot = Shot(FRAME, steps=3, axes="a,b,c")
    clusters = shot.analysis.clusters
    for center, row in zip(CENTERS, (0, 20_000, 29_999), strict=True):
        assert nearest_hue(shot.color_at(center), clusters.colors[:3]) == clusters.labels[row]


def test_a_steered_run_is_replayed_from_its_saved_scene(tmp_path):
    FRAME.write_parquet(table := tmp_path / "table.parquet")
    analysis = analyze(table, steps=2, prototypes=30, projection="mds")
    for values in {"prototypes": 50}, {"batch_rows": 100}, {"mds_iterations": 2, "prototypes": 20}:
        analysis = analysis.of(
            analysis.scene.with_settings_keeping_rows(**analysis.scene.live.steered(values))
        )
        assert analysis.progress.steps == analysis.scene.live.steps
    save_scene(analysis.scene, tmp_path / "scene.toml")
    reopened = analyze(tmp_path / "scene.toml")
    assert reopened.progress.rows_drawn == 3 * 2_000 + 2 * 100
    np.testing.assert_array_equal(reopened.layout.positions, analysis.layout.positions)


def test_selected_prototypes_select_their_nearest_rows_and_keep_them_as_the_run_goes_on(live):
    picked = live.of(live.scene.selecting(InPrototypes(prototypes=range(10))))
    nearest = cdist(live.features.values, live.progress.prototypes.centers).argmin(axis=1)
    np.testing.assert_array_equal(picked.selected, nearest < 10)
    later = live.of(picked.scene.with_settings_keeping_rows(steps=15))
    np.testing.assert_array_equal(later.selected, nearest < 10)


def test_zooming_goes_to_any_depth(live):
    analysis = live
    for _ in range(7):
        half = InPrototypes(prototypes=range(len(analysis.progress.prototypes) // 2))
        outer = analysis.of(analysis.scene.selecting(half))
        analysis = outer.of(outer.scene.inside().with_settings(steps=1))
        members = analysis.progress.prototypes.members
        assert outer.selected[members[members >= 0]].all()
    assert 0 < len(analysis.crop) < 1_000


def test_only_a_large_table_opens_progressively(monkeypatch):
    assert sources.progressive_if_large(analyze(FRAME)).progress is None
    monkeypatch.setattr(sources, "_PATIENT_CELLS", 100_000)
    assert sources.progressive_if_large(analyze(FRAME)).progress.steps == 1


def test_the_million_rows_are_generated_and_fall_into_their_groups():
    analysis = analyze("million")
    assert analysis.features.values.shape == (1_000_000, 16)
    groups = analysis.table.column("source").values
    assert adjusted_rand_score(groups[::50], analysis.clusters.labels[::50]) > 0.95


@pytest.mark.parametrize(("rows", "steps"), [(300, 0), (3_000, 0), (3_000, 4)])
def test_mds_axes_keep_the_distances_between_rows(rows, steps):
    analysis = analyze(sorted_groups(rows), projection="mds", steps=steps)
    axes = analysis.layout.axes
    assert [axis.title for axis in axes] == ["MDS 1", "MDS 2", "MDS 3"]
    places = analysis.layout.positions * [(a.high - a.low) / (2 * a.half) for a in axes]
    true, drawn = (pdist(points[:: rows // 300]) for points in (analysis.features.values, places))
    assert np.linalg.norm(drawn - true) < 0.05 * np.linalg.norm(true)


@pytest.mark.parametrize("projection", ["auto", "mds"])
@pytest.mark.parametrize("steps", [0, 2])
@pytest.mark.parametrize(
    "rows", [[[1.0, 2, 3, 4]], [[1.5], [2.5]], [[1.5, 1, 0, 2]] * 5 + [[2.5, 3, 1, 1]]]
)
def test_the_smallest_tables_are_drawn(rows, steps, projection):
    analysis = analyze(np.array(rows), steps=steps, projection=projection, resolution=16)
    assert draw(analysis).caption[0].startswith(f"{len(rows)} row")
    assert np.isfinite(analysis.layout.positions).all()


def test_iterating_ends_when_settled_with_prototypes_in_the_tables_units():
    *earlier, last = volviz.progressive(FRAME, prototypes=30, mds_iterations=1)
    assert last.settled and not any(step.settled for step in earlier)
    assert (last.number, last.columns) == (len(earlier) + 1, tuple("abcd"))
    groups = cdist(last.prototypes, CENTERS).argmin(axis=1)
    np.testing.assert_allclose(np.bincount(groups, last.shares), SHARES, atol=0.005)
    assert adjusted_rand_score(groups, last.clusters) == 1
    assert adjusted_rand_score(FRAME["group"], last.predict(FRAME)) == 1


def test_python_takes_the_same_steps_as_a_scene(live):
    *_, step = islice(volviz.progressive(FRAME, batch_rows=500, prototypes=60), 12)
    np.testing.assert_array_equal(step.layout, live.progress.prototypes.plane)


def test_a_stream_is_fed_and_steered():
    run = volviz.progressive(prototypes=20, clusters=3)
    batches = list(FRAME.drop("id").sample(6_000, shuffle=True, seed=0).iter_slices(1_000))
    first = run.feed(batches[0])
    run.steer(prototypes=35)
    *_, last = map(run.feed, batches[1:])
    assert (len(first.prototypes), len(last.prototypes), last.rows_drawn) == (20, 35, 6_000)
    assert adjusted_rand_score(FRAME["group"], last.predict(FRAME)) == 1


def test_a_stream_refuses_what_does_not_fit():
    run = volviz.progressive()
    with pytest.raises(VolvizError, match="no table to draw from"):
        run.step()
    run.feed(FRAME[:100])
    with pytest.raises(VolvizError, match='no column "a"'):
        run.feed(FRAME[:100].drop("a"))
    with pytest.raises(VolvizError, match="held numbers at first"):
        run.feed(FRAME[:100].with_columns(a=pl.lit("word")))
    with pytest.raises(VolvizError, match="need a new progressive analysis"):
        run.steer(scaling="log")
