import re

import numpy as np
import polars as pl
from playwright.sync_api import expect

from tests.large import sorted_groups, write_parts
from volviz.api import analyze
from volviz.web.panels.live import _in_bulk

CHARTS = ("plane", "reachability", "parallel")


def press(bench, name):
    """Click without waiting for the stage, which does not come to rest during a run."""
    bench.page.get_by_role("button", name=name, exact=True).click()


def wait_for(bench, condition):
    bench.page.wait_for_function(f"(live => {condition})(trame.state.get('live'))")


def pause(bench):
    press(bench, "Pause")
    bench.settle()


def brush(bench, kind, start, end):
    box = bench.page.locator(f"[data-kind={kind}]").bounding_box()
    bench.drag(
        *((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
    )


def lit(bench):
    return {int(bench.page.locator(f"[data-kind={c}]").get_attribute("data-lit")) for c in CHARTS}


def test_run_pause_steer_zoom_twice_and_come_back(workbench, tmp_path):
    sorted_groups(30_000).write_parquet(table := tmp_path / "table.parquet")
    bench = workbench(table, "--resolution", 32, "--batch-rows", 300)
    bench.click("Live", "tab")
    press(bench, "Run")
    wait_for(bench, "live?.step >= 2")

    press(bench, "Live settings")
    box = bench.page.get_by_label("Prototypes", exact=True)
    box.fill("60")
    box.press("Enter")
    wait_for(bench, "live.shares.length === 60")
    press(bench, "Live settings")
    pause(bench)
    step = bench.state("live")["step"]
    bench.click("Step")
    expect(bench.page.locator(".readouts")).to_have_text(
        re.compile(
            rf"Step {step + 1}\s*{300 * (step + 1):,} of 30,000 rows seen\s*[\d.]+ s\s*moving"
        )
    )
    assert (np.ptp(bench.pixels(".live-charts"), axis=2) > 60).mean() > 0.05

    levels = []
    for depth in (1, 2):
        brush(bench, "reachability", (0.02, 0.5), (0.5, 0.9))
        assert lit(bench) == {30}
        levels.append((bench.state("live"), bench.selected))
        press(bench, "Zoom in")
        wait_for(bench, f"live.depth === {depth} && live.step >= 2")
        pause(bench)
        assert bench.state("live")["rows"] == f"{levels[-1][1]:,} rows"

    saved = analyze(bench.download(tmp_path, "Save"))
    prototypes = saved.progress.prototypes
    charted = [_in_bulk(axis, prototypes.shares) for axis in prototypes.plane.T]
    assert np.transpose(charted).tolist() == bench.state("live")["plane"]

    for live, selected in reversed(levels):
        bench.click("Zoom out")
        assert (bench.state("live"), bench.selected) == (live, selected)
    bench.click("Reset")
    assert bench.state("live")["step"] == 1


def test_a_scanned_table_runs_until_settled_and_says_what_rests_on_its_sample(workbench, tmp_path):
    parts = write_parts(sorted_groups(30_000), tmp_path / "parts", 5)
    bench = workbench(parts, "--sample-rows", 2_000, "--resolution", 32)
    expect(bench.page.locator(".readouts")).to_contain_text("settled at")
    expect(bench.page.get_by_role("button", name="Run", exact=True)).to_be_visible()
    bench.settle()

    brush(bench, "plane", (0.01, 0.02), (0.99, 0.98))
    assert lit(bench) == {200}
    bench.page.locator("[data-kind=parallel]").press("ArrowRight")
    bench.settle()
    assert len(lit(bench)) == 1 and lit(bench) != {200}
    expect(bench.page.locator(".trail")).to_contain_text(
        re.compile("30,000 rows · about .* selected")
    )
    expect(bench.page.get_by_label("Selection card")).to_contain_text("in the sample")

    bench.click("Finish")
    assert {node["size"] for node in bench.state("tree")[:3]} == {"18,000", "9,000", "3,000"}
    labelled = pl.read_csv(bench.download(tmp_path, "Export", "Labelled table (CSV)"))
    assert labelled["cluster"].count() == 30_000
