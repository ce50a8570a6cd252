"""The heat map, comparisons, the search box and tick boxes, driven in Chromium."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from playwright.sync_api import expect
from sklearn.neighbors import NearestNeighbors

from tests.driving import Bench, Server
from tests.planted import HOSTILE, cohens_d, hostile
from volviz.api import analyze

FRAME = hostile()


@pytest.fixture(scope="module")
def shared(browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "cells.parquet"
    FRAME.write_parquet(path)
    server = Server(path, "--clusters", 3, "--mode", "scatter")
    bench = Bench(browser, server.url, (1280, 720))
    bench.same = analyze(path, clusters=3)
    bench.a, bench.b, bench.c = (str(leaf + 1) for leaf in bench.same.clusters.labels[:3])
    yield bench
    bench.page.context.close()
    server.stop()


@pytest.fixture
def bench(shared):
    """The one page, put back as it was. No test may have let a user's text become markup."""
    yield shared
    assert (shared.problems, shared.page.evaluate("window.hacked")) == ([], None)
    assert shared.page.locator("img[src=x]").count() == 0
    reset = dict.fromkeys(["names", "color", "compare_by", "compare_with"])
    shared.page.evaluate("values => trame.trigger('change', [values])", reset)
    shared.page.evaluate("trame.trigger('select', [null, 'new'])")
    shared.settle()


def test_the_heat_map_selects_colours_names_and_exports(bench, tmp_path):
    page = bench.page
    bench.click("Heat map", "tab")
    headings = page.locator(".heatmap-headings button").all_text_contents()
    box, row = page.locator(".heatmap canvas").bounding_box(), int(bench.a) - 1
    x = (headings.index(HOSTILE) + 0.5) / len(headings) * box["width"]
    y = (row + 0.5) / 3 * box["height"]
    red, _, blue = bench.pixels(".heatmap canvas")[int(y), int(x)]
    assert red > blue + 100
    page.mouse.click(box["x"] + x, box["y"] + y)
    mean = FRAME.filter(kind="a")[HOSTILE].mean()
    expect(page.locator(".heatmap-foot")).to_contain_text(f"mean {mean:.3g}, 1.4 SD above")
    expect(page.locator(".card")).to_contain_text(f"high {HOSTILE}")
    expect(page.locator(".card")).to_contain_text("Separation 0.")
    assert bench.selected == 50

    page.locator(".heatmap-headings button", has_text="CD3").press("Enter")
    expect(page.locator(".volviz-legends")).to_contain_text("CD3")
    bench.click("Use these names")
    assert len(bench.state("settings")["names"]) == 3
    bench.click("Undo")
    assert bench.state("settings")["names"] == {}

    table = pd.read_csv(bench.download(tmp_path, "Export", "Heat map (CSV)"))
    assert table[HOSTILE][row] == pytest.approx(mean)
    report = bench.download(tmp_path, "Export", "Report (HTML)").read_text("utf-8")
    assert (report.count("<article"), f"Cluster {bench.a} against the rest" in report) == (3, True)


def test_two_clusters_are_compared_and_then_named_after_a_category(bench):
    page, frame = bench.page, FRAME.to_pandas()
    bench.click("Compare", "tab")
    page.get_by_label("First group").select_option(bench.b)
    bench.settle()
    page.get_by_label("Second group").select_option(bench.c)
    effect = cohens_d(frame.CD3[frame.kind == "b"], frame.CD3[frame.kind == "c"])
    tile = page.locator(".differences button", has_text="CD3")
    expect(tile).to_contain_text(f"+{effect:.1f}")
    expect(tile.locator("path")).to_have_count(2)

    bench.click("By category")
    expect(page.locator(".compare")).to_contain_text("Adjusted Rand 1.00")
    bench.click("Name the clusters")
    assert bench.state("settings")["names"] == {bench.a: "a", bench.b: "b", bench.c: "c"}
    page.get_by_label("Category", exact=True).select_option("donor")
    page.get_by_title("Select the rows of b with west").click()
    bench.settle()
    assert bench.selected == len(FRAME.filter(kind="b", donor="west"))


def test_a_search_leads_to_a_marked_row_with_its_text_and_its_nearest_rows(bench):
    page = bench.page
    bench.type("Search", "cd4")
    expect(page.locator(".volviz-legends")).to_contain_text("CD4")
    page.get_by_label("Search", exact=True).fill('onerror="WINDOW')
    expect(page.locator("#search-offers")).to_contain_text('150 rows with “onerror="WINDOW”')
    bench.type("Search", "said bbb")
    expect(page.locator(".trail .counts")).to_contain_text("50 selected")

    x, y = np.round(bench.at(bench.same.layout.positions[148])).astype(int)

    def white_around():
        return np.count_nonzero(bench.pixels("body")[y - 30 : y + 30, x - 30 : x + 30].min(2) > 200)

    before = white_around()
    bench.type("Search", "bbb 148")
    expect(page.locator(".whole-text")).to_have_text(FRAME["note"][148])
    bench.settle()
    assert white_around() > before + 100
    nearest = NearestNeighbors().fit(bench.same.features.values).kneighbors()[1][148]
    expect(page.locator(".card .example")).to_have_text(FRAME["note"].gather(nearest).to_list())


def test_typical_rows_come_first_and_tick_boxes_keep_rows(bench):
    page, values = bench.page, bench.same.features.values[::3]
    order = 3 * np.linalg.norm(values - values.mean(axis=0), axis=1).argsort()
    bench.click("Rows", "tab")
    bench.click(f"Cluster {bench.a}")
    expect(page.locator(".rows tbody td").first).to_have_text(str(order[0] + 1))
    bench.click("Show oddest")
    expect(page.locator(".rows tbody td").first).to_have_text(str(order[-1] + 1))
    expect(page.locator(".card .example").first).to_have_text(FRAME["note"][int(order[-1])])

    for column, box in (("donor", "west"), ("Cluster", f"Cluster {bench.c}")):
        bench.click("Add a condition")
        bench.click(column, "option")
        bench.click(box, "checkbox")
    kept = FRAME.filter(pl.col("donor") != "west", pl.col("kind") != "c")
    expect(page.locator(".conditions header")).to_contain_text(f"{len(kept)} kept")
    assert bench.selected == len(kept.filter(kind="a"))
    for _ in range(2):
        bench.click("Remove the condition")
    assert (bench.selected, bench.state("settings")["hidden"]) == (50, [])
