"""The workbench, driven in Chromium from a file to a figure."""

import shutil
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from PIL import Image
from playwright.sync_api import expect

import volviz
from tests.pictures import blobs
from tests.table.formats.science.test_fcs import TRUE, write_tube
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.page import Page

PENGUINS = Path(__file__).parents[2] / "data/penguins.csv"


def hues(pixels):
    """Keep what has a hue. Two programs' text differs by a pixel here and there, but has none."""
    chroma = pixels - pixels.mean(axis=2, keepdims=True)
    return np.sign(chroma) * np.maximum(np.abs(chroma) - 16, 0)


def brush(bench, column, start, end):
    """Drag along an axis of the parallel coordinates, between shares of its height."""
    box = bench.page.locator(f'.axis[data-column="{column}"] .track').bounding_box()
    x = box["x"] + box["width"] / 2
    bench.drag(*[(x, box["y"] + (1 - share) * box["height"]) for share in (start, end)])


def test_open_select_look_inside_save_reopen_and_export(workbench, tmp_path):
    birds = Path(shutil.copy(PENGUINS, tmp_path / "birds.csv"))
    bench = workbench("wine")
    page = bench.page
    bench.open(birds)
    expect(page.locator(".settings")).to_contain_text("344 rows, 8 columns")
    expect(page.locator(".note").filter(has_text="Left out 2 rows")).to_be_visible()

    same = analyze(birds)
    gentoo = same.clusters.labels[200]
    page.mouse.click(*bench.at(same.shapes.ellipsoids.centers[gentoo]))
    bench.settle()
    assert bench.selected == 123
    expect(page.locator(".leaf [aria-pressed=true]")).to_contain_text(f"Cluster {gentoo + 1}")
    expect(page.locator(".card")).to_contain_text("high flipper_length_mm")
    expect(page.locator(".card")).to_contain_text("Gentoo 100%")

    bench.type("Name of the cluster", "Big birds")
    bench.click("Look inside")
    expect(page.locator(".trail")).to_contain_text("birds.csv › Big birds123 rows")
    bench.click("Clusters", "tab")
    bench.type("Number of clusters", 2)
    bench.click("Cluster 2")
    bench.type("Name of the cluster", "Half")
    size = bench.selected
    bench.drag((500, 300), (560, 280))
    on_screen, settings = bench.pixels(), bench.state("settings")
    assert settings["azimuth"] == 0
    scene = bench.download(tmp_path, "Save")

    height, width, _ = on_screen.shape
    rendered = np.asarray(
        Image.open(volviz.render(scene, tmp_path / "f.png", size=(width, height)))
    )
    assert np.abs(hues(on_screen)).mean() > 0.3
    plot = np.s_[:, : Page(width, height).plot_size[0]]  # The page has its tools over the legend.
    error = np.abs(hues(rendered) - hues(on_screen))[plot].sum()
    assert error < 0.1 * np.abs(hues(on_screen))[plot].sum()

    page.reload()
    bench.settle()
    assert (bench.state("settings"), bench.selected) == (settings, size)

    bench.click("Examples")
    page.get_by_text("Four spheres").click()
    expect(page.locator(".trail")).to_contain_text("spheres.csv")
    bench.open(scene)
    assert (bench.state("settings"), bench.selected) == (settings, size)
    assert np.abs(hues(bench.pixels()) - hues(on_screen)).mean() < 0.01

    everything = pl.read_csv(bench.download(tmp_path, "Export", "Labelled table (CSV)"))
    assert (len(everything), everything["cluster"].count()) == (344, 123)
    chosen = pl.read_csv(bench.download(tmp_path, "Export", "Selected rows (CSV)"))
    assert chosen["cluster_name"].to_list() == ["Half"] * size
    figure = np.asarray(Image.open(bench.download(tmp_path, "Export", "Picture (PNG)")))
    assert np.abs(hues(figure)).mean() > 0.3

    bench.click("birds.csv")
    bench.click("Drop them")  # The name that was given inside.
    assert bench.selected == 123
    expect(page.get_by_label("Name of the cluster")).to_have_value("Big birds")


def test_one_selection_is_shared_and_counts_every_row_of_a_sorted_file(workbench, tmp_path):
    table = blobs(10_000)
    table.write_parquet(tmp_path / "blobs.parquet")
    bench = workbench(tmp_path / "blobs.parquet", "--clusters", 3, "--max-rows", 5000)
    page = bench.page
    expect(page.locator(".volviz-caption")).to_contain_text("uniform sample of 5,000")
    expect(page.locator(".parallel")).to_contain_text("uniform sample of 700 of 30,000 rows")

    brush(bench, "y", 0.5, 1.1)
    low, high = bench.state("parallel")["brushes"]["y"]
    assert high is None
    assert bench.selected == (table["y"] >= low).sum() > 9_000
    brush(bench, "z", 0.5, -0.1)
    both = (table["y"] >= low) & (table["z"] <= bench.state("parallel")["brushes"]["z"][1])
    assert bench.selected == both.sum()
    assert abs(int(page.locator(".parallel").get_attribute("data-lit")) / 700 - both.mean()) < 0.05

    bench.click("Rows", "tab")
    bench.click("x")
    expect(page.locator(".pager")).to_contain_text(f"{both.sum():,} rows · page 1")
    bench.click("Next page")
    first_on_page_two = page.locator(".rows tbody td").nth(2).inner_text()
    assert float(first_on_page_two) == table.filter(both)["x"].sort()[50]

    same = analyze(tmp_path / "blobs.parquet", clusters=3)
    left, top, right = (f"Cluster {same.clusters.labels[row] + 1}" for row in (0, 10_000, 20_000))
    bench.click(left)
    bench.click(right, modifiers=["Shift"])
    assert bench.selected == np.count_nonzero(same.clusters.labels != same.clusters.labels[10_000])
    bench.click("Not")
    bench.click(left)
    right_size = bench.selected
    assert right_size == np.count_nonzero(same.clusters.labels == same.clusters.labels[20_000])
    bench.click("And")
    bench.click(top)
    assert bench.selected == 0
    page.keyboard.press("Control+z")
    bench.settle()
    assert bench.selected == right_size
    bench.click("Redo")
    assert bench.selected == 0

    bench.click("New")
    stage = page.locator(".volviz-viewer").bounding_box()
    paper = Page(round(stage["width"]), round(stage["height"]))
    places = paper.view(draw(same), same.scene.camera).project(same.layout.positions)
    x, y = ((places * [1, -1] + 1) / 2 * paper.plot_size + [stage["x"], stage["y"]]).T
    in_box = (np.abs(x - 500) < 80) & (np.abs(y - 320) < 80)
    bench.click("Box")
    bench.drag((420, 240), (580, 400))
    assert bench.selected == pytest.approx(in_box.sum(), rel=0.01)
    bench.click("Lasso")
    bench.drag((420, 240), (580, 400), (420, 400))
    assert 1000 < bench.selected == pytest.approx((in_box & (y - 240 > x - 420)).sum(), rel=0.01)


def test_the_controls_change_the_picture(workbench):
    bench = workbench("penguins", "--resolution", 48)
    page, same = bench.page, analyze("penguins")

    far_row = int(np.nanargmax(same.layout.positions[:, 0]))
    page.mouse.move(*bench.at(same.layout.positions[far_row]))
    mass = pl.read_csv(PENGUINS)["body_mass_g"][far_row]
    expect(page.get_by_role("tooltip").filter(has_text=f"Row {far_row + 1} ")).to_contain_text(
        f"body_mass_g{mass}"
    )

    def yellow():
        red, green, blue = bench.pixels(".volviz-plot").T
        return np.count_nonzero((green > blue + 40) & (np.abs(red - green) < 0.15 * red))

    before = yellow()
    bench.click("Hide Cluster 3")
    expect(page.locator(".volviz-legends")).not_to_contain_text("Cluster 3")
    assert yellow() < 0.05 * before
    bench.click("Show Cluster 3")

    page.get_by_label("Level of the tree slider").press("ArrowRight")
    expect(page.locator(".volviz-legends")).to_contain_text("Clusters 4–5")
    bench.choose("Up", "body_mass_g")
    assert [axis["title"][:4] for axis in bench.state("picture")["axes"]] == [
        "PC1 ",
        "body",
        "PC3 ",
    ]

    name = page.get_by_role("button", name="bill_length_mm", exact=True).bounding_box()
    bench.drag((name["x"] + 20, name["y"] + 5), (name["x"] + 240, name["y"] + 5))
    assert bench.state("settings")["parallel_columns"][:2] == ["bill_depth_mm", "bill_length_mm"]

    bench.click("Slices")
    bench.choose("Planes", "plane")
    x, y = bench.at([0, 0, 0])
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(*bench.at([0, 0, 0.3]), steps=4)
    page.wait_for_function("trame.state.get('settings').slice_origin[2] > 0.2")  # Still held.
    page.mouse.up()

    page.locator(".volviz-viewer").press("ArrowLeft")
    bench.settle()
    assert bench.state("settings")["azimuth"] == -22 + 6


def test_a_brush_on_an_arcsinh_axis_selects_the_lines_under_it(workbench, tmp_path):
    bench = workbench(write_tube(tmp_path / "tube.fcs"), "--clusters", 2)
    brush(bench, "CD4", 0.5, 1.1)
    chart = bench.state("parallel")
    axis, (low, _) = chart["axes"][1], chart["brushes"]["CD4"]
    assert (low - axis["low"]) / (axis["high"] - axis["low"]) == pytest.approx(0.5, abs=0.02)
    assert 50 < bench.selected == (np.arcsinh(TRUE[:, 1] / 150) >= low).sum()
