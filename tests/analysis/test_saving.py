"""A saved scene holds what was fitted."""

import re
import tomllib

import numpy as np
import polars as pl
import pytest
from sklearn.datasets import make_blobs

import volviz
from volviz import VolvizError
from volviz.api import analyze

ROWS, TRUTH = make_blobs(1200, 60, centers=5, random_state=0)
FRAME = pl.DataFrame(ROWS).with_columns(kind=np.array([*"abcde"])[TRUTH])


def refuse(*arguments, **settings):
    raise AssertionError("Something was fitted again.")


@pytest.fixture
def without_fitting(monkeypatch):
    def forbid():
        for name in ("fit_features", "find_clusters", "clusters_from_column"):
            monkeypatch.setattr(f"volviz.analysis.fitted.{name}", refuse)
        monkeypatch.setattr("volviz.analysis.projections.neighbors.neighbor_map", refuse)
        monkeypatch.setattr("volviz.analysis.projections.pca.principal_components", refuse)

    return forbid


@pytest.mark.parametrize(
    "settings",
    [
        {"projection": "neighbors"},
        {"projection": "neighbors", "flat": True},
        {"projection": "pca", "clusters": 7},
        {"axes": "column_1,PC2"},
        {"refine": False, "clusters": 12},
        {"reassign": "partition", "clusters": 4},
        {"labels": "kind"},
    ],
    ids=str,
)
def test_rows_keep_their_clusters_names_and_places_with_no_fitting(
    settings, tmp_path, without_fitting
):
    result = volviz.cluster(FRAME, **settings).rename({2: "B"})
    result.save(tmp_path / "work.toml")
    labels, positions = result.labels, result.positions
    without_fitting()
    again = volviz.cluster(tmp_path / "work.toml")
    assert np.array_equal(again.labels, labels)
    assert again.positions == pytest.approx(positions, abs=1e-5)
    assert (again.names, again.notes) == (result.names, result.notes)
    assert tomllib.loads((tmp_path / "work.toml").read_text("utf-8"))["version"] == 2


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "work.toml"
    result = volviz.cluster(FRAME, projection="neighbors")
    result.rename({int(result.labels[0]): "first"}).save(path)
    return path


def test_a_count_edited_in_the_file_is_used_and_names_follow(saved):
    edited = saved.with_name("edited.toml")
    edited.write_text(saved.read_text("utf-8") + "\n[clustering]\nclusters = 6\n", "utf-8")
    result = volviz.cluster(edited)
    assert len(result.names) == 6
    named = [number for number, name in result.names.items() if name == "first"]
    assert set(TRUTH[np.isin(result.labels, named)]) == {TRUTH[0]}


@pytest.mark.parametrize("key", ["scaling", "clusters", "packed"])
@pytest.mark.parametrize("damage", [lambda text: text[: len(text) // 8 * 4], lambda text: "AAAA"])
def test_a_damaged_fit_is_refused_with_a_way_out(saved, key, damage):
    text = re.sub(
        rf"""{key} = (["'])([A-Za-z0-9+/=]{{40,}})\1""",
        lambda found: f'{key} = "{damage(found[2])}"',
        saved.read_text("utf-8"),
    )
    saved.with_name("damaged.toml").write_text(text, "utf-8")
    with pytest.raises(VolvizError, match=r"cannot be read. Delete its \[fit\]"):
        volviz.cluster(saved.with_name("damaged.toml")).positions  # noqa: B018


def test_render_takes_a_result_and_its_settings_come_on_top(tmp_path):
    result = volviz.cluster("rings").rename({1: "one"})
    volviz.render(result, tmp_path / "scene.toml", theme="light")
    scene = analyze(tmp_path / "scene.toml").scene
    assert (scene.bodies.names, scene.display.theme) == ({"1": "one"}, "light")
    assert scene.current_fit is not None


def test_a_number_that_an_automatic_count_did_not_give_is_a_note():
    result = volviz.cluster("rings", hidden="2,7", names="1=flat,8=gone")
    assert result.names == {1: "flat", 2: "Cluster 2"}
    assert any("8" in note and "7" in note and "no effect" in note for note in result.notes)
    with pytest.raises(VolvizError, match='no cluster "7"'):
        analyze("rings", hidden="7", clusters=2).shown  # noqa: B018


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".h5ad"])
def test_saving_under_the_name_of_a_table_writes_the_labelled_rows(tmp_path, suffix):
    result = volviz.cluster(FRAME, clusters=5).rename({2: "second"})
    result.save(path := tmp_path / f"rows{suffix}")
    table = volviz.read_table(path)
    assert table.column("cluster").cells(range(1200)) == list(map(str, result.labels))
    assert set(table.column("cluster_name").cells(np.flatnonzero(result.labels == 2))) == {"second"}
    assert list(tmp_path.iterdir()) == [path]


def test_saving_replaces_neither_the_input_nor_a_file_of_another_kind(tmp_path):
    FRAME.write_csv(source := tmp_path / "rows.csv")
    (tube := tmp_path / "tube.fcs").write_text("events")
    result, before = volviz.cluster(source, clusters=5), source.read_bytes()
    with pytest.raises(VolvizError, match="is the input"):
        result.save(source)
    with pytest.raises(VolvizError, match=r"\.toml for the scene"):
        result.save(tube)
    assert (source.read_bytes(), tube.read_text()) == (before, "events")
