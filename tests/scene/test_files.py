import shutil
import tomllib
from pathlib import Path

import pytest

from volviz import VolvizError
from volviz.api import analyze
from volviz.scene.bundled import bundled_scenes
from volviz.scene.files import load_scene, save_scene
from volviz.scene.rules import And, InCluster, Lasso, Not, Range

PENGUINS = Path(__file__).parents[2] / "data/penguins.csv"


@pytest.fixture
def project(tmp_path):
    """A folder with a table, and a scene in a subfolder."""
    (tmp_path / "old/scenes").mkdir(parents=True)
    shutil.copy(PENGUINS, tmp_path / "old/birds.csv")
    save_scene(
        analyze(tmp_path / "old/birds.csv", clusters=4).scene, tmp_path / "old/scenes/s.toml"
    )
    return tmp_path / "old"


def test_a_scene_comes_back_whole(tmp_path):
    lasso = Lasso(polygon=[(0, 0), (1, 0), (0, 1)], matrix=range(16))
    rule = And(rules=(InCluster(cluster="2"), Not(rule=Range(column="year", high=2008)), lasso))
    outer = analyze(PENGUINS, names={"2": 'a "b"\n'}, level_weights={1: 0.5}, zoom=2).scene
    scene = (
        outer.selecting(rule)
        .with_settings_keeping_rows(max_error=3.0)
        .inside()
        .with_settings(mode="xray")
    )
    save_scene(scene, tmp_path / "s.toml")
    assert load_scene(tmp_path / "s.toml").model_copy(update={"checksum": None}) == scene


def test_a_scene_holds_only_what_was_changed_and_a_relative_path(project):
    document = tomllib.loads((project / "scenes/s.toml").read_text())
    document.pop("checksum")
    assert document == {"version": 2, "data": "../birds.csv", "clustering": {"clusters": 4}}


def test_a_moved_folder_opens_without_a_warning(project):
    moved = project.rename(project.with_name("new"))
    analysis = analyze(moved / "scenes/s.toml")
    assert len(analysis.table) == 344
    assert not any("has changed" in note.text for note in analysis.notes)


def test_changed_data_opens_and_says_so(project):
    (project / "birds.csv").write_text(PENGUINS.read_text().replace("3750", "3751"))
    assert "birds.csv has changed" in analyze(project / "scenes/s.toml").notes[0].text


def test_missing_data_is_named(project):
    (project / "birds.csv").unlink()
    with pytest.raises(VolvizError, match=r"Put birds\.csv beside the scene"):
        analyze(project / "scenes/s.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 1\n[bodies]\ncovrage = 0.5", 'Did you mean "coverage"'),
        ("version = 1\n[dispaly]\nmode = 'xray'", 'Did you mean "display"'),
        ("version = 1\nclusters = 3", r"belongs under \[clustering\]"),
        ("version = 99", "newer volviz"),
        ("data = 'a.csv'", "version = 2"),
        ("version = ", "not valid TOML"),
    ],
)
def test_a_mistake_in_a_scene_is_named(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(VolvizError, match=rf"s\.toml: .*{message}"):
        load_scene(tmp_path / "s.toml")


def test_the_promised_scenes_are_bundled():
    promised = {"spheres", "helix", "penguins", "wine", "iris-jitter", "counties", "million"}
    assert promised <= bundled_scenes().keys()
