"""Applying saved clusters to other rows."""

import dask.dataframe as dd
import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

import volviz
from tests.cells import MARKERS, blood, named, row_names
from tests.large import write_parts
from volviz import VolvizError
from volviz.api import analyze
from volviz.cli import main

FIRST = blood()
SECOND = blood(("helper", "killer", "monocyte", "NK", "blast"), seed=1)
EXPECTED = SECOND["kind"].replace({"blast": "", "killer": "T", "helper": "T"}).to_numpy()


@pytest.fixture(scope="module")
def result():
    found = named(volviz.cluster(FIRST, projection="neighbors"), FIRST).merge(["helper", "killer"])
    return found.rename(
        {name: "T" for name in found.names.values() if name in ("helper", "killer")}
    )


@pytest.fixture(scope="module")
def scene(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("like")
    result.save(folder / "work.toml")
    (folder / "work.table.parquet").unlink()  # The first table need not be at hand.
    return folder / "work.toml"


def check(names):
    assert (names[EXPECTED == ""] == "").all()
    assert (names[names != ""] == EXPECTED[names != ""]).all()
    assert np.mean(names == EXPECTED) > 0.99


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame.select(reversed(frame.columns)),
        lambda frame: frame.drop("kind").to_pandas(),
        lambda frame: dd.from_pandas(frame.to_pandas(), npartitions=3),
    ],
    ids=["reordered", "pandas", "dask"],
)
def test_predict_names_known_groups_and_leaves_a_new_one_out(result, form):
    check(row_names(result, result.predict(form(SECOND))))


@pytest.mark.parametrize("sample_rows", [None, 400])
def test_a_gate_takes_in_no_row_that_is_unlike_every_cluster(result, sample_rows, tmp_path):
    gated = result.assign({"CD56": (16, None)}, "bright")
    parts = write_parts(SECOND, tmp_path / "parts", 2)
    names = row_names(volviz.cluster(parts, like=gated, sample_rows=sample_rows))
    assert set(SECOND.filter(names == "bright")["kind"]) == {"NK"}


def test_a_table_predicts_its_own_labels(result):
    assert np.array_equal(result.predict(FIRST), result.labels)


def test_the_command_writes_names_and_counts_the_rows_that_have_none(scene, tmp_path):
    SECOND.write_csv(tmp_path / "new.csv")
    arguments = [tmp_path / "new.csv", "--like", scene, "-o", tmp_path / "out.csv"]
    run = CliRunner().invoke(main, ["cluster", *map(str, arguments)])
    assert run.exit_code == 0, run.output
    names = pl.read_csv(tmp_path / "out.csv")["cluster_name"].fill_null("").to_numpy()
    check(names)
    assert f"in none: {np.count_nonzero(names == '')} rows" in " ".join(run.output.split())


@pytest.mark.parametrize("engine", ["local", "dask"])
def test_every_row_of_a_scanned_table_is_labelled_and_counted(scene, engine, tmp_path):
    parts = write_parts(SECOND, tmp_path / "parts", 3)
    applied = volviz.cluster(parts, like=scene, sample_rows=400, engine=engine)
    check(names := row_names(applied))
    count = np.count_nonzero(names == "")
    assert f"{count} rows had to be left out for being unlike" in " ".join(applied.notes)


def test_new_rows_are_drawn_where_their_group_was(result, scene):
    applied = volviz.cluster(SECOND, like=scene)
    for kind in ("monocyte", "NK"):
        old = result.positions[(FIRST["kind"] == kind).to_numpy()]
        new = applied.positions[(SECOND["kind"] == kind).to_numpy()]
        assert np.linalg.norm(new.mean(axis=0) - old.mean(axis=0)) < old.std(axis=0).max()


def test_render_draws_the_other_rows(scene, tmp_path):
    assert volviz.render(SECOND, tmp_path / "new.png", like=scene, size=(300, 200)).exists()


def test_a_missing_column_is_named(result):
    with pytest.raises(VolvizError, match=MARKERS[3]):
        result.predict(SECOND.drop(MARKERS[3]))


def test_a_setting_that_would_refit_is_refused(scene):
    with pytest.raises(VolvizError, match="--clusters cannot be changed"):
        volviz.cluster(SECOND, like=scene, clusters=3)


def test_other_rows_are_seen_from_the_same_angle_and_in_the_same_colours(tmp_path):
    settings = {"projection": "neighbors", "clusters": 12}
    volviz.cluster(FIRST, **settings).save(tmp_path / "work.toml")
    first = analyze(FIRST, **settings)
    second = analyze(blood(("helper", "NK"), seed=2), like=tmp_path / "work.toml")
    assert second.first_view(second.layout).angles == first.first_view(first.layout).angles
    np.testing.assert_allclose(second.colors[:12], first.colors[:12], atol=1 / 255)
