"""What a release offered keeps working, and what it saved keeps opening.

The files in fixtures/ record releases. Add to them; never edit or remove what they hold.
Run this module as a script to print today's interface.
"""

import inspect
import tomllib
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import volviz
from volviz.analysis.reports.cluster_result import ClusterResult
from volviz.analysis.stream import Progressive, Step
from volviz.api import analyze
from volviz.cli import COMMANDS, main
from volviz.drawing.layers import draw
from volviz.scene.files import VERSION, load_scene
from volviz.scene.model import sections
from volviz.scene.schema import specs
from volviz.table.model import Table
from volviz.web.viewer import Viewer

FIXTURES = Path(__file__).with_name("fixtures")

# Classes that are not exported, but that exported functions return.
RETURNED = {
    Table: "describe to_pandas to_polars column",
    ClusterResult: "labels positions columns names distinct notes summary compare predict rename "
    "recolor merge split assign reorder save differences heatmap examples nearest search",
    Viewer: "selection labels result save close",
    Progressive: "step feed steer",
    Step: "clusters predict",
}
METHODS = {
    volviz.ClusterHierarchy: "__init__ fit predict save load",
    volviz.SelfOrganizingMap: "__init__ fit predict quantization_error topographic_error",
    volviz.DensityField: "from_labels evaluate gradient sample",
}

# A default may give a better answer than before. A saved scene keeps the one that it was made with.
EARLIER_DEFAULTS = {"[features] scaling: string = standard", "[display] max_rows: integer = 5000"}


def interface():
    """Yield one line for each thing that a program may rely on."""
    for name in volviz.__all__:
        yield from _callable(name, getattr(volviz, name))
    for owner, names in (METHODS | RETURNED).items():
        for name in names.split():
            yield from _callable(f"{owner.__name__}.{name}", getattr(owner, name))
    for section, kind in sections():
        for spec in specs(kind):
            yield f"[{section}] {spec.name}: {spec.type} = {spec.default_text}".strip()
            yield from (f"[{section}] {spec.name} takes {word}" for word in spec.choices)
    settings = {spec.flag for _, kind in sections() for spec in specs(kind)}
    for command in COMMANDS:
        flags = {flag for p in main.get_command(None, command).params for flag in p.opts}
        if settings <= flags:
            flags = flags - settings | {"and every setting"}
        yield from (f"volviz {command} {flag}".strip() for flag in ["", *sorted(flags)])


def _callable(name, thing):
    yield name
    if inspect.isroutine(thing):
        parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
        for position, p in enumerate(parameters):
            place = position if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.description
            yield f"{name}({p.name}{'' if p.default is p.empty else f'={p.default!r}'}): {place}"


def test_the_interface_is_the_recorded_one():
    recorded, today = (
        set((FIXTURES / "interface.txt").read_text("utf-8").splitlines()),
        set(interface()),
    )
    assert sorted(recorded - today - EARLIER_DEFAULTS) == [], "These were promised."
    assert sorted(today - recorded) == [], "These are new. If they are meant for good, record them."


def test_every_version_of_the_scene_format_has_a_fixture():
    assert all((FIXTURES / f"scene-v{number}.toml").exists() for number in range(1, VERSION + 1))


def test_a_version_1_scene_keeps_every_setting():
    path = FIXTURES / "scene-v1.toml"
    document, loaded = tomllib.loads(path.read_text("utf-8")), load_scene(path)
    loaded = loaded.model_dump(mode="json", warnings=False)
    assert Path(loaded["matrix"].pop("shapes")).samefile(
        FIXTURES / document["matrix"].pop("shapes")
    )
    for section in (name for name, value in document.items() if isinstance(value, dict)):
        if section not in ("selection", "parent"):
            assert {key: loaded[section][key] for key in document[section]} == document[section]


def test_a_version_1_scene_selects_the_same_rows():
    analysis = analyze(FIXTURES / "scene-v1.toml")
    table = pl.read_csv(analysis.scene.data)
    inside = table["births_1974"] >= 500
    expected = inside & (table["sids_rate_1974"] >= 2) & ~table["county"].is_in(["Anson"])
    assert analysis.crop.tolist() == np.flatnonzero(inside).tolist()
    assert analysis.selected.tolist() == (expected & (table["latitude"] <= 36.3)).to_list()
    assert "Lowland" in [swatch.label for swatch in draw(analysis).legends[0].swatches]
    assert not any("has changed" in note.text for note in analysis.notes)


@pytest.mark.parametrize("name", ["scene-v1-defaults", "scene-v2"])
def test_a_saved_scene_gives_each_row_its_cluster_name_and_place(name):
    """The CSV file has what the release that saved the scene gave."""
    result, expected = (
        volviz.cluster(FIXTURES / f"{name}.toml"),
        pl.read_csv(FIXTURES / f"{name}.csv"),
    )
    assert result.labels.tolist() == expected["cluster"].to_list()
    assert [result.names.get(label) for label in result.labels] == expected["name"].to_list()
    assert result.positions == pytest.approx(
        expected["x", "y", "z"].to_numpy(), abs=1e-3, nan_ok=True
    )


@pytest.mark.parametrize("name", volviz.__all__)
def test_every_public_name_is_in_the_manual(name):
    assert f"`{name}" in (FIXTURES.parents[1] / "docs/python.md").read_text("utf-8")


if __name__ == "__main__":
    print("\n".join(interface()))
