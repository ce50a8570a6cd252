"""The stage in a real browser: its two renderers, its text, and its gestures."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.ndimage import maximum_filter, uniform_filter

from tests.driving import Bench, Server
from tests.shapes import scattered_balls
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.overlay import overlay
from volviz.drawing.page import Page
from volviz.drawing.text.items import Text
from volviz.drawing.vtk.offscreen import offscreen
from volviz.scene.sections import MODE_TITLES, STAGE_MODES, Camera

SETTINGS = {"labels": "group", "resolution": 96}

# What the painter gives for a frame, before any text is written over it.
PLOT = """async draft => {
    const { viewer } = document.querySelector(".volviz-viewer");
    const { picture, camera, view, page } = viewer;
    const image = await viewer.painter.paint({ picture, camera, view, page, ratio: 1, draft });
    const pen = new OffscreenCanvas(page.plotWidth, page.height).getContext("2d");
    pen.drawImage(image, 0, 0, page.plotWidth, page.height);
    const { data } = pen.getImageData(0, 0, page.plotWidth, page.height);
    const text = Array.from(data, (byte) => String.fromCharCode(byte)).join("");
    return [page.height, page.plotWidth, text];
}"""
WRITTEN = """async () => {
    const { viewer } = document.querySelector(".volviz-viewer");
    const pen = viewer.canvas.getContext("2d"), written = [];
    pen.fillText = (text, x, y) => {
        const place = pen.getTransform().transformPoint({ x, y });
        written.push([text, place.x, place.y]);
    };
    await viewer.redraw();
    delete pen.fillText;
    return [viewer.page.width, viewer.page.height, viewer.camera, written];
}"""


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("stage") / "balls.parquet"
    scattered_balls(12, rows=450).write_parquet(path)
    return path


@pytest.fixture(scope="module")
def shared(browser, table):
    server = Server(table, *(f"--{name}={value}" for name, value in SETTINGS.items()))
    bench = Bench(browser, server.url, (1100, 640))
    yield bench
    bench.page.context.close()
    server.stop()


@pytest.fixture
def bench(shared):
    shared.page.set_viewport_size({"width": 1100, "height": 640})
    change(shared, **dict.fromkeys([*Camera.model_fields, "mode", "max_rows", "flat"]))
    shared.page.evaluate("trame.trigger('select', [null, 'new'])")
    paint_with(shared, "server")
    yield shared
    assert shared.problems == []


def change(bench, **settings):
    bench.page.evaluate("settings => trame.trigger('change', [settings])", settings)
    bench.settle()


def paint_with(bench, painter):
    bench.page.evaluate("name => trame.state.set('painter', name)", painter)
    bench.settle()
    expect(bench.page.locator(".volviz-viewer")).to_have_attribute("data-painter", painter)


def plot(bench, draft=False):
    height, width, text = bench.page.evaluate(PLOT, draft)
    pixels = np.frombuffer(text.encode("latin-1"), np.uint8).reshape(height, width, 4)
    return pixels[..., :3].astype(float)


def worst_difference(first, second):
    """Return the largest difference of local means, so that no missing part is averaged away."""
    return np.abs(uniform_filter(first - second, (11, 11, 1))).max()


def unmatched_ink(first, second):
    """Count the pixels of even a faint line in one image that have bare background in the other."""
    inks = [np.abs(image - image[0, 0]).max(axis=2) for image in (first, second)]
    return sum(((a > 12) & (maximum_filter(b, 3) < 4)).sum() for a, b in (inks, inks[::-1]))


@pytest.mark.parametrize("mode", STAGE_MODES)
def test_the_server_and_the_browser_draw_the_same_shapes(bench, mode):
    change(bench, mode=mode, max_rows=None if mode in ("shell", "scatter") else 300)
    expect(bench.page.get_by_role("button", name=MODE_TITLES[mode], exact=True)).to_be_visible()
    server = plot(bench)
    paint_with(bench, "browser")
    browser = plot(bench)
    colorful = np.ptp(server, axis=2) > 30
    assert colorful.mean() > 0.003
    assert worst_difference(server, browser) < 20
    assert unmatched_ink(server, browser) < 30  # The shortest grid line has 80.


def test_that_comparison_notices_a_missing_body_or_axis(table):
    picture, page = draw(analyze(table, **SETTINGS, show_rows=False)), Page(630, 370)
    view = page.view(picture, Camera())
    whole, bodiless, wallless = (
        np.asarray(offscreen().draw(p, view, page.plot_size, with_walls=walls)).astype(float)
        for p, walls in [
            (picture, True),
            (replace(picture, shapes=picture.shapes[1:]), True),
            (picture, False),
        ]
    )
    assert worst_difference(whole, bodiless) > 20
    assert unmatched_ink(whole, wallless) > 1000


@pytest.mark.parametrize("camera", [{}, {"azimuth": 130, "elevation": -20, "zoom": 1.3}])
def test_the_browser_writes_every_label_where_an_image_has_it(bench, table, camera):
    change(bench, **camera)
    width, height, camera, written = bench.page.evaluate(WRITTEN)
    picture, page = draw(analyze(table, **SETTINGS)), Page(width, height)
    items = overlay(picture, page.view(picture, Camera(**camera)), page)
    expected = [item for item in items if isinstance(item, Text) and item.align == "center"]
    assert len(expected) > 12
    assert [text for text, _, _ in written] == [item.text for item in expected]
    places = np.array([item[:2] for item in expected]) * page.scale
    assert np.array([place for _, *place in written]) == pytest.approx(places, abs=2)


@pytest.mark.parametrize("painter", ["server", "browser"])
def test_only_the_volume_is_coarser_in_a_draft(bench, painter):
    change(bench, mode="volume", max_rows=300)
    paint_with(bench, painter)
    fine, coarse = plot(bench, draft=1), plot(bench, draft=6)
    near_bodies = uniform_filter(1.0 * (np.ptp(fine, axis=2) > 40), 41) > 1e-6
    lines = ~near_bodies & (fine[..., 2] > 70)
    assert lines.sum() > 300
    assert np.abs(fine - coarse)[lines].mean() < 1 < np.abs(fine - coarse)[near_bodies].mean()


def test_the_stage_comes_back_after_a_lost_context(bench):
    paint_with(bench, "browser")
    before = bench.pixels(".volviz-plot")
    lose = """() => {
        const { viewer } = document.querySelector(".volviz-viewer");
        viewer.painter.gl.getExtension("WEBGL_lose_context").loseContext();
        viewer.canvas.width = 1;
        viewer.redraw();
    }"""
    bench.page.evaluate(lose)
    bench.settle()
    np.testing.assert_array_equal(bench.pixels(".volviz-plot"), before)

    # A browser that has lost several refuses another.
    refuse = """() => {
        window.usual = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
            return kind === "webgl2" ? null : usual.call(this, kind, ...rest);
        };
    }"""
    bench.page.evaluate(refuse)
    bench.page.evaluate(lose)
    expect(bench.page.locator(".volviz-viewer")).to_have_attribute("data-painter", "server")
    bench.settle()
    bench.page.evaluate("() => { HTMLCanvasElement.prototype.getContext = usual; }")
    assert worst_difference(1.0 * bench.pixels(".volviz-plot"), before) < 20


def test_on_a_tablet_the_stage_has_the_whole_width_and_a_pinch_zooms(bench):
    bench.page.set_viewport_size({"width": 768, "height": 1024})
    bench.settle()
    stage = bench.page.locator(".volviz-viewer").bounding_box()
    assert stage["width"] == 768 and stage["height"] > 400
    expect(bench.page.get_by_role("group", name="Cluster tree")).to_be_in_viewport()

    touch, y = bench.page.context.new_cdp_session(bench.page), stage["y"] + 200
    for kind, gap in [("Start", 40), ("Move", 60), ("Move", 80), ("End", 0)]:
        fingers = [{"x": 300 + side * gap, "y": y, "id": side + 1} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    bench.settle()
    settings = bench.state("settings")
    assert settings["zoom"] == pytest.approx(2)
    assert settings["azimuth"] is None and bench.selected is None


def test_the_tree_flies_to_a_cluster_and_one_click_flattens_the_stage(bench, table):
    analysis = analyze(table, **SETTINGS)
    bench.click("Fly to g3")
    bench.page.wait_for_function("trame.state.get('settings').zoom > 2")
    bench.settle()
    center = analysis.shapes.ellipsoids.centers[analysis.clusters.node("g3")]
    assert bench.state("settings")["target"] == pytest.approx(center, abs=0.02)
    assert bench.selected == 450

    bench.click("Flat")
    assert len(bench.state("picture")["axes"]) == 2
    assert bench.state("settings")["zoom"] == 1 and bench.selected == 450
