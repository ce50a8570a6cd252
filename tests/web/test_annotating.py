"""From clusters to a finished annotation, in a real browser."""

import time

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect

from tests.cells import blood
from volviz.api import analyze
from volviz.scene.files import load_scene

CELLS = blood()
KINDS = CELLS["kind"].to_numpy()


@pytest.fixture
def table(tmp_path):
    CELLS.write_csv(tmp_path / "first.csv")
    return tmp_path / "first.csv"


def exported(bench, folder):
    return pl.read_csv(bench.download(folder, "Export", "Labelled table (CSV)"))


def row_names(bench, folder):
    return exported(bench, folder)["cluster_name"].fill_null("").to_numpy()


def numbers_by_kind(bench, folder):
    return dict(
        exported(bench, folder).group_by("kind").agg(pl.col("cluster").mode().first()).rows()
    )


def tree(bench):
    return bench.page.get_by_role("group", name="Cluster tree")


def pick(bench, name, **options):
    button = tree(bench).locator(".leaves").get_by_role("button", name=name, exact=True)
    if button.get_attribute("aria-pressed") != "true":
        button.click(**options)
        bench.settle()


def rename(bench, old, new):
    pick(bench, old)
    bench.type("Name of the cluster", new)


def wait_for_draft(folder, is_done):
    deadline = time.monotonic() + 60
    while not any(is_done(load_scene(path)) for path in folder.glob("drafts/[!.]*.toml")):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_the_whole_job(workbench, serve, table, tmp_path, state_folder):
    server = serve(table, "--axes", "CD19,CD14", "--resolution", 32)
    bench = workbench(url=server.url)
    number = numbers_by_kind(bench, tmp_path)
    assert sorted(number.values()) == [1, 2, 3, 4, 5]
    expect(bench.page.get_by_text("Unsaved")).to_be_hidden()
    for kind in number:
        rename(bench, f"Cluster {number[kind]}", kind)
    assert (row_names(bench, tmp_path) == KINDS).all()
    expect(bench.page.get_by_text("Unsaved")).to_be_visible()

    pick(bench, "helper")
    pick(bench, "killer", modifiers=["Shift"])
    bench.click("Merge")
    bench.type("Name of the cluster", "T")
    expected = np.where(np.isin(KINDS, ["helper", "killer"]), "T", KINDS).astype(object)
    assert (row_names(bench, tmp_path) == expected).all()

    pick(bench, "monocyte")
    bench.click("Split")
    bench.click("In 2", "menuitem")
    found = exported(bench, tmp_path)
    names, is_monocyte = found["cluster_name"].to_numpy(), KINDS == "monocyte"
    parts = sorted(set(names[is_monocyte]))
    assert len(parts) == 2
    assert (names[~is_monocyte] == expected[~is_monocyte]).all()
    for old, new in zip(parts, ("classical", "patrolling"), strict=True):
        rename(bench, old, new)
        expected[names == old] = new

    bench.click("Clear")
    bench.click("Lasso")
    places = analyze(table, axes="CD19,CD14").layout.positions[KINDS == "B", :2]
    left, (right, high), low = (
        np.median(places[:, 0]),
        places.max(0) + 0.02,
        places[:, 1].min() - 0.02,
    )
    corners = [(left, low), (right, low), (right, high), (left, high)]
    bench.drag(*(bench.at([x, y, 0]) for x, y in corners))
    caught = bench.selected
    bench.click("New cluster")
    bench.type("Name of the cluster", "bright B")
    names = row_names(bench, tmp_path)
    is_bright, cd19 = names == "bright B", CELLS["CD19"].to_numpy()
    assert 20 < caught == is_bright.sum() < 280
    assert cd19[is_bright].min() > cd19[~is_bright].max() - 0.3
    expected[is_bright] = "bright B"
    assert (names == expected).all()

    bench.click("Clusters", "tab")
    bench.type("Number of clusters", 7)
    names = row_names(bench, tmp_path)
    is_t = expected == "T"
    assert (names[~is_t] == expected[~is_t]).all()
    assert len(set(names[is_t])) == 2 == len(set(zip(names[is_t], KINDS[is_t], strict=True)))
    for kind in ("helper", "killer"):
        rename(bench, names[kind == KINDS][0], f"{kind} T")
        expected[kind == KINDS] = f"{kind} T"
    assert (row_names(bench, tmp_path) == expected).all()

    wait_for_draft(state_folder, lambda scene: "killer T" in scene.bodies.names.values())
    bench.page.goto("about:blank")
    server.process.kill()
    bench = workbench(table)
    expect(bench.page.get_by_label("Earlier work")).to_contain_text("7 names and 4 edits")
    bench.click("Carry on")
    expect(bench.page.get_by_label("Earlier work")).to_be_hidden()
    assert (row_names(bench, tmp_path) == expected).all()
    bench.download(tmp_path, "Save")
    expect(bench.page.get_by_text("Unsaved")).to_be_hidden()

    second = blood(("helper", "killer", "monocyte", "NK", "blast"), seed=1)
    second.select(reversed(second.columns)).write_csv(tmp_path / "second.csv")
    bench.click("Clusters", "tab")
    bench.page.get_by_label("File to apply the clusters to").set_input_files(
        tmp_path / "second.csv"
    )
    expect(bench.page.get_by_label("Breadcrumb")).to_contain_text("second.csv")
    names, kinds = row_names(bench, tmp_path), second["kind"].to_numpy()
    allowed = {"helper": ["helper T"], "killer": ["killer T"], "NK": ["NK"], "blast": [""]}
    for kind, right in (allowed | {"monocyte": ["classical", "patrolling"]}).items():
        assert set(names[kinds == kind]) <= {*right, ""}
        assert np.isin(names[kinds == kind], right).mean() > 0.98
    expect(bench.page.get_by_role("alert")).to_contain_text(f"{np.sum(names == '')} rows")


def test_the_tree_edits_and_work_inside_is_kept_or_asked_about(workbench, table, tmp_path):
    bench = workbench(table, "--resolution", 32)
    page, number = bench.page, numbers_by_kind(bench, tmp_path)

    def line(name):
        return tree(bench).locator(".leaf", has=page.get_by_role("button", name=name, exact=True))

    for kind in number:
        line(f"Cluster {number[kind]}").click(button="right")
        bench.type("New name", kind if kind != "NK" else "<b>NK</b>")
    line("killer").drag_to(line("helper"))
    bench.settle()
    line("<b>NK</b>").drag_to(tree(bench).locator(".leaf").first, target_position={"x": 30, "y": 2})
    bench.settle()
    line("B").click(button="right")
    page.get_by_label("Colour of the cluster").last.fill("#102030")
    bench.click("Set aside", "menuitem")
    assert bench.state("tree")[0]["name"] == "<b>NK</b>"
    names = CELLS["kind"].replace({"killer": "helper", "NK": "<b>NK</b>", "B": ""})
    assert row_names(bench, tmp_path).tolist() == names.to_list()
    bench.click("Undo")
    assert {"name": "B", "color": "#102030"}.items() <= next(
        node for node in bench.state("tree") if node["name"] == "B"
    ).items()

    rename(bench, "helper", "T")
    bench.click("Look inside")
    inner = numbers_by_kind(bench, tmp_path)
    for kind in ("helper", "killer"):
        rename(bench, f"Cluster {inner[kind]}", kind)
    bench.click("first.csv")
    bench.click("Stay here")
    assert len(bench.state("trail")) == 2
    bench.click("first.csv")
    bench.click("Keep them")
    found = exported(bench, tmp_path)
    assert found["cluster_name"].to_list() == CELLS["kind"].replace("NK", "<b>NK</b>").to_list()
    is_t = found["cluster_path"].str.contains("> T >").to_numpy()
    assert (is_t == np.isin(KINDS, ["helper", "killer"])).all()
    expect(line("T")).to_contain_text("600")

    bench.click("Clusters", "tab")
    bench.type("Number of clusters", 3)
    expect(page.get_by_role("alert")).to_contain_text("No cluster has taken the place of")
