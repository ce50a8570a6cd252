import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import volviz
from tests.desktop.conftest import PATIENCE, Desktop, Display, colorful, eventually
from volviz.analysis.sources import open_source
from volviz.desktop import toolbar
from volviz.drawing.layers import draw
from volviz.drawing.page import Page
from volviz.scene.rules import InCluster

PLOT = (1280, 800 - toolbar.HEIGHT)
CARD = np.s_[560:750, 960:1260]
HELP = np.s_[250:600, 14:120]


def inked(pixels):
    return np.mean(np.abs(pixels - [17, 20, 27]).max(axis=-1) > 80)


def test_mouse_and_keys_drive_the_window(desktop, display, tmp_path):
    settings = {"clusters": 3, "resolution": 32, "mode": "skeleton", "azimuth": 10}
    app = desktop("penguins", *(f"--{name}={value}" for name, value in settings.items()))
    assert inked(display.pixels()[HELP]) == 0

    analysis = open_source("penguins", **settings)
    page = Page(*PLOT)
    place = page.view(draw(analysis), analysis.scene.camera).project(
        analysis.shapes.ellipsoids.centers[1]
    )
    x, y = ((place * [1, -1] + 1) / 2 * page.plot_size + [0, toolbar.HEIGHT]).round().astype(int)
    before = inked(display.pixels()[CARD])
    display.xdotool("mousemove", x, y, "click", 1)
    eventually(lambda: inked(display.pixels()[CARD]) > before + 0.03)
    assert app.scene().selection == InCluster(cluster="2")

    display.xdotool("mousemove", 40, 20, "click", 1)  # The button for shells.
    display.xdotool("mousemove", 102, 71, "click", 1)  # The middle of the level's slider.
    app.keys("w", "b", "b", "c", "c", "x", "shift+z", "h")
    display.xdotool("mousemove", 500, 400, "mousedown", 1, "mousemove", 450, 400, "mouseup", 1)
    display.xdotool("click", 4)  # The wheel.
    eventually(lambda: inked(display.pixels()[HELP]) > 0.03)
    scene = app.scene()
    assert (scene.display.mode, scene.bodies.slices, scene.bodies.level) == ("slices", "plane", 1)
    assert (scene.bodies.level_weights, scene.bodies.cluster_weights) == ({2: 0.1}, {"2": 1.2})
    normal = np.array([np.sin(np.radians(10)), 0, np.cos(np.radians(10))])
    np.testing.assert_allclose(scene.bodies.slice_normal, normal, atol=1e-3)
    np.testing.assert_allclose(scene.bodies.slice_origin, -0.05 * normal, atol=1e-3)
    assert scene.camera.azimuth == 10 + 0.4 * 50
    assert scene.camera.zoom == 1.12

    app.keys("h", "Escape", "6", "e")
    saved, shot = app.written("s"), Image.open(app.written("p"))
    again = volviz.render(saved, tmp_path / "again.png", size=PLOT, stereo="side-by-side")
    expected = np.asarray(Image.open(again)).astype(int)[80:]  # Below the message.
    assert colorful(expected).mean() > 0.002
    eventually(lambda: np.abs(display.pixels()[toolbar.HEIGHT + 80 :] - expected).mean() < 0.05)
    large = volviz.render(saved, tmp_path / "large.png", size=shot.size, stereo="side-by-side")
    assert shot.size == (2 * PLOT[0], 2 * PLOT[1])
    assert np.abs(np.asarray(shot).astype(int) - Image.open(large)).mean() < 0.05
    app.quit()


def test_a_retina_window_keeps_its_size_in_points_and_closes_without_an_event(tmp_path):
    root = {"PYTHONPATH": str(Path(__file__).parents[2])}
    flags = ["penguins", "--clusters=3", "--resolution=16", "--mode=skeleton"]
    with closing(Display("2560x1600")) as display:
        app = Desktop(display, tmp_path, flags, root, "tests.desktop.as_on_macos")
        try:
            app.wait_until_drawn()
            pixels = display.pixels()
            assert (pixels[2 * toolbar.HEIGHT - 1, -1] == pixels[0, 0]).all()  # The bar's corners.
            assert (pixels[2 * toolbar.HEIGHT, -1] == pixels[-1, -1]).all()
            assert pixels[-1, -1].tolist() == [17, 20, 27]
            display.xdotool("mousemove", 2 * 40, 2 * 20, "click", 1)  # The button for shells.
            display.xdotool("mousemove", 2 * 102, 2 * 71, "click", 1)  # The level's slider.
            scene = app.scene()
            assert (scene.display.mode, scene.bodies.level) == ("shell", 1)
            app.keys("F12")
            assert app.process.wait(PATIENCE) == 0, app.errors
        finally:
            app.process.kill()


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ([], ["needs a display", "volviz view", "volviz render"]),
        (["--vr"], ["No OpenXR runtime", "press VR"]),
    ],
)
def test_what_is_missing_is_explained_in_one_line(flags, advice, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    environment["XR_RUNTIME_JSON"] = str(tmp_path / "none.json")
    command = [sys.executable, "-m", "volviz", "desktop", *flags]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 1
    assert sum(not line.endswith(" ...") for line in result.stderr.splitlines()) == 1
    assert all(words in result.stderr for words in advice)
