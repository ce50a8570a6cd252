"""The matrix, the column picker and the conditions, in a real browser."""

from pathlib import Path

import numpy as np
import polars as pl
from playwright.sync_api import expect
from scipy.spatial import KDTree

from volviz.analysis.matrix.geography import geography
from volviz.analysis.sources import open_source

DATA = Path(__file__).parents[3] / "data"
COUNTIES = pl.read_csv(DATA / "nc_sids.csv")


def cell(bench, form):
    return bench.page.locator(f".cell[data-form={form}]").first


def tick(cell, side, text):
    """Return the window's x or y at a tick, which is how a reader finds a value."""
    line = cell.locator(f".ticks.{side} b:has(+ small:text-is('{text}'))").bounding_box()
    return line["y" if side == "left" else "x"]


def lit_at(cell, places, aspect=None):
    """Return whether the selection is painted at each place of the cell's unit square."""
    alphas = cell.locator(".lit").evaluate(
        """(canvas, [places, aspect]) => {
            const width = Math.min(canvas.width, canvas.height * (aspect ?? Infinity));
            const height = aspect ? width / aspect : canvas.height;
            const pen = canvas.getContext("2d");
            return places.map(([x, y]) => pen.getImageData(
                canvas.width / 2 + (x - 0.5) * width, canvas.height / 2 - (y - 0.5) * height, 1, 1
            ).data[3]);
        }""",
        [places.tolist(), aspect],
    )
    return np.array(alphas) == 255


def test_a_brush_lights_the_same_counties_on_the_map_in_the_space_fill_and_in_3d(workbench):
    across, up = "nonwhite_rate_1974", "sids_rate_1979"
    bench = workbench(
        *("counties", "--matrix-layout", "multiples", "--matrix-columns", across),
        *("--reference", up, "--fill-order", "scan-line", "--opacity", 0.1),
        *("--axes", "longitude,latitude,births_1974", "--color", "fips"),
        size=(1280, 1300),
    )
    scatter = cell(bench, "scatter")
    box = scatter.bounding_box()
    corner = (box["x"] + box["width"] + 5, box["y"] - 5)
    bench.drag((tick(scatter, "top", "400"), tick(scatter, "left", "2")), corner)
    expected = ((COUNTIES[across] > 400) & (COUNTIES[up] > 2)).to_numpy()
    expect(bench.page.locator(".trail .counts")).to_contain_text(f"{expected.sum()} selected")
    bench.settle()

    analysis = open_source("counties", axes="longitude,latitude,births_1974")
    regions = geography(analysis)
    centers = regions.centers[regions.join.region_of_row]
    assert (lit_at(cell(bench, "map"), centers, regions.aspect) == expected).all()

    line, place = np.divmod(COUNTIES[across].rank("ordinal").to_numpy() - 1, 10)
    squares = np.column_stack([place + 0.5, 9.5 - line]) / 10
    assert (lit_at(cell(bench, "space-fill"), squares) == expected).all()

    bench.click("Matrix", "tab")
    bench.click("Shells")
    bench.page.evaluate("trame.trigger('change', [{ show_names: false, opacity: 0.1 }])")
    bench.settle()
    assert (lit_at(cell(bench, "space-fill"), squares) == expected).all()
    dots = np.array([bench.at(position) for position in analysis.layout.positions])
    x, y = dots.astype(int).T
    colorful = np.ptp(bench.pixels("body")[y, x], axis=1) > 45
    clear = KDTree(dots).query(dots, 2)[0][:, 1] > 7  # No other dot can be in front.
    assert expected[clear].sum() >= 10 and clear.sum() >= 60
    assert (colorful == expected)[clear].all()


def test_columns_are_picked_reordered_mapped_labelled_and_stepped_through(workbench):
    bench = workbench(DATA / "nc_sids.csv")
    page = bench.page
    bench.click("Columns", "tab")
    subspace = page.get_by_role("group", name="Subspaces").get_by_role("button").first
    names = subspace.locator("span").inner_text().split(", ")
    assert {"births_1974", "births_1979"} <= set(names)
    subspace.click()
    headings = page.locator(".headings.across button")
    expect(headings).to_have_text(names)

    first, second = (headings.nth(index).bounding_box() for index in (0, 1))
    bench.drag((first["x"] + 9, first["y"] + 5), (second["x"] + 9, first["y"] + 5))
    expect(headings).to_have_text([names[1], names[0], *names[2:]])

    for name in [*names, "latitude", "sids_rate_1974", "births_1974"]:
        page.locator(".picker-names").get_by_role("button", name=name, exact=True).click()
    by_hand = ["latitude", "sids_rate_1974", "births_1974"]
    for target, setting in [("3D axes", "axes"), ("Clustering", "columns")]:
        bench.click(target)
        assert bench.state("settings")[setting] == by_hand
    bench.click("Parallel")
    expect(page.locator(".axis-name")).to_have_text(by_hand)

    bench.click("Matrix")
    page.get_by_label("GeoJSON file").set_input_files(DATA / "nc_sids.geojson")
    expect(page.locator(".matrix footer")).to_contain_text("shapes joined on fips")
    cell(bench, "map").press("Enter")
    expect(page.locator(".cell")).to_have_count(1)
    cell(bench, "map").press("ArrowUp")  # Just north of the middle of the state.
    expect(page.locator(".lens")).to_contain_text("Randolph")
    bench.click("All cells")

    bench.choose("Layout", "multiples")
    bench.click("Step the reference through the columns")
    expect(page.locator(".matrix header")).to_contain_text(f"against {names[2]}")


def test_a_condition_keeps_rows_inside_or_outside_and_sweeps(workbench):
    bench = workbench("counties", "--mode", "skeleton")
    page = bench.page
    bench.click("Add a condition")
    bench.click("births_1974", "option")
    bench.type("Lowest births_1974", 1000)
    bench.type("Highest births_1974", 3000)
    inside = COUNTIES["births_1974"].is_between(1000, 3000).sum()
    stage, lines = page.locator(".volviz-viewer"), page.locator(".parallel")
    expect(stage).to_contain_text(f"{inside} meet the condition")
    expect(lines).to_have_attribute("data-lit", str(inside))
    bench.click("inside")
    expect(lines).to_have_attribute("data-lit", str(100 - inside))
    bench.click("outside")

    page.get_by_role("button", name="Sweep the range").click()
    page.wait_for_function("trame.state.get('conditions').sliders[0].low > 1200")
    bench.click("Sweep the range")
    (slider,) = bench.state("conditions")["sliders"]
    kept = COUNTIES["births_1974"].is_between(slider["low"], slider["high"] or np.inf).sum()
    assert bench.state("conditions")["kept"] == kept == inside

    start = page.get_by_role("slider", name="Start of the range of births_1974")
    start.press("Home")
    expect(start).to_have_attribute("aria-valuetext", str(COUNTIES["births_1974"].min()))
    bench.settle()

    bench.type("Lowest births_1974", "1e9")
    expect(stage).to_contain_text("0 meet the condition")
    bench.type("Lowest births_1974", "many")
    expect(page.get_by_role("alert").filter(has_text="Type a number such as")).to_be_visible()
    bench.click("Remove the condition")
    expect(lines).to_have_attribute("data-lit", "100")
