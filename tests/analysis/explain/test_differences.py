import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import volviz
from tests.planted import cells, cohens_d
from volviz.analysis.corrections.operations import merged
from volviz.analysis.explain.differences import full_contrast, scene_groups
from volviz.analysis.explain.distributions import histograms
from volviz.analysis.explain.traits import description
from volviz.api import analyze
from volviz.scene.rules import InCluster, OneOf, Rows

MARKERS = [f"CD{number}" for number in range(1, 7)]


def by_column(found):
    return found.filter(pl.col("value").is_null()).to_pandas().set_index("column")


@pytest.mark.parametrize("second", [None, "c"])
def test_means_and_effect_sizes_are_those_of_pandas_with_gaps_and_a_large_offset(second):
    frame = cells().to_pandas()
    frame.loc[::17, "CD5"], frame["CD6"] = np.nan, frame["CD6"] + 1e9
    result = volviz.cluster(frame, labels="kind", missing_rule="fill", scaling="standard")
    found = by_column(result.differences("a", second))
    first = frame.loc[frame.kind == "a", MARKERS]
    other = frame.loc[frame.kind == "c" if second else frame.kind != "a", MARKERS]
    np.testing.assert_allclose(found["mean"][MARKERS], first.mean())
    np.testing.assert_allclose(found["other_mean"][MARKERS], other.mean())
    np.testing.assert_allclose(found["effect"][MARKERS], cohens_d(first, other), atol=1e-4)
    assert found["effect"].abs().is_monotonic_decreasing


def test_two_selections_may_overlap():
    frame = cells().to_pandas()
    found = by_column(
        volviz.cluster(frame, labels="kind").differences(range(400), {"CD2": (3, None)})
    )
    expected = cohens_d(frame[MARKERS][:400], frame[MARKERS][frame.CD2 >= 3])
    np.testing.assert_allclose(found["effect"][MARKERS], expected)


def test_a_category_is_ranked_once_by_its_most_telling_level():
    frame = cells().to_pandas()
    found = volviz.cluster(frame, labels="kind").differences(frame.donor.eq("west").to_numpy())
    assert found.row(0)[:2] == ("donor", "west")
    assert found.row(0)[3:] == (1, 0)
    assert found["column"].is_unique().all()


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array, sparse.csc_array])
def test_a_marker_planted_among_counts_ranks_first_on_the_scale_that_was_clustered(store):
    random = np.random.default_rng(0)
    counts = random.poisson(0.4, (300, 400)).astype(float)
    counts[:80, 123] += random.poisson(6, 80)
    result = volviz.cluster(store(counts), scaling="counts", clusters=2)
    first = result.differences(range(80)).row(0, named=True)
    totals = counts.sum(axis=1)
    scaled = pd.Series(np.log1p(counts[:, 123] / totals * np.median(totals)))
    assert first["column"] == volviz.read_table(store(counts)).columns[123].name
    assert first["mean"] == pytest.approx(counts[:80, 123].mean())
    assert first["effect"] == pytest.approx(cohens_d(scaled[:80], scaled[80:]))


def test_the_histograms_are_numpys_on_a_shared_range():
    frame = cells().with_columns(steps=pl.int_range(600) % 4 + pl.col("kind").eq("a"))
    analysis = analyze(frame, labels="kind")
    groups = scene_groups(analysis.of(analysis.scene.selecting(InCluster(cluster="a"))))
    traits = [t for t in full_contrast(analysis, *groups).traits if t.label == "steps"]
    shares = histograms(description(analysis), traits, groups)[traits[0]]
    for side, rows in zip(shares, (frame["kind"] == "a", frame["kind"] != "a"), strict=True):
        counts, _ = np.histogram(frame["steps"].filter(rows), np.arange(6) - 0.5)
        np.testing.assert_allclose(side, counts / counts.sum())


def test_the_other_group_keeps_its_rows_through_a_merge_a_new_count_and_a_saved_scene(tmp_path):
    cells().write_csv(tmp_path / "cells.csv")
    analysis = analyze(tmp_path / "cells.csv", clusters=3, compare_with=3)
    third, north = analysis.clusters.labels == 2, OneOf(column="donor", values=("north",))
    analysis = analysis.of(analysis.scene.selecting(north))
    recounted = analysis.of(analysis.scene.with_settings_keeping_rows(clusters=2))
    reopened = analyze(volviz.render(recounted, tmp_path / "scene.toml"))
    for later in (merged(analysis, ["1", "2"]), recounted, reopened):
        assert (scene_groups(later)[1].mask == third).all()


def test_a_group_with_no_rows_is_refused():
    with pytest.raises(volviz.VolvizError, match="need some rows"):
        volviz.cluster(cells(), labels="kind").differences({"CD1": (1e6, None)})


def test_a_large_selection_of_a_sorted_table_is_sampled_fairly_and_python_reads_all(monkeypatch):
    monkeypatch.setattr("volviz.analysis.explain.differences._MOST_CELLS", 1)
    frame = cells(30_000).sort("CD1")
    analysis = analyze(frame, labels="kind")
    groups = scene_groups(analysis.of(analysis.scene.selecting(Rows(rows=range(20_000)))))
    found, expected = full_contrast(analysis, *groups), frame["CD1"][:20_000].mean()
    assert found.sample == 5_000
    assert found.strongest(1)[0].mean == pytest.approx(expected, abs=0.05 * frame["CD1"].std())
    exact = volviz.cluster(analysis).differences(range(20_000))["mean"][0]
    assert exact == pytest.approx(expected)
