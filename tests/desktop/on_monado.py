"""`volviz desktop --vr` on a real OpenXR runtime. `make test-vr` runs these, and `make test` not.

What is checked is what Monado's compositor shows through the lenses.
"""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.desktop.ball import HEAD, TABLE, ball_in, write_ball
from tests.desktop.conftest import PATIENCE, colorful, eventually
from tests.desktop.monado import EYE_SPACING, Monado
from volviz.drawing.picture import THEMES
from volviz.scene.rules import InCluster

# Each lens sees 85 degrees across a screen of 65 by 70 mm, which is shown in 640 by 800 pixels.
PIXELS = np.array([320, -400 * 65 / 70]) / np.tan(np.radians(42.5))

# Tells each state of a session. Once it has lost the focus, it has the runtime end it.
STATES = """
import sys, time
from volviz.api import analyze
from volviz.desktop.xr.runtime import runtime
with runtime() as found:
    import xr
    from volviz.desktop.xr.frame_loop import Explorer, FrameLoop
    immersion = FrameLoop(Explorer(analyze(sys.argv[1])), found)
    headset, had_focus = immersion.headset, False
    while not headset.is_exiting:
        immersion.step()
        if headset.has_focus != had_focus:
            had_focus = headset.has_focus
            print("focused" if had_focus else "unfocused", flush=True)
            if not had_focus:
                xr.request_exit_session(headset.session)
        time.sleep(0.05)
    print("running" if headset.is_running else "stopped")
    immersion.close()
"""


@pytest.fixture
def monado(tmp_path):
    started = Monado(tmp_path)
    yield started
    started.close()


@pytest.fixture
def app(monado, desktop, tmp_path):
    started = desktop(write_ball(tmp_path), "--vr", **monado.environment)
    wait_for_ball(monado, TABLE)
    return started


def wait_for_ball(monado, offset):
    """Wait until both eyes see the ball at `offset` from the head, and return its radius."""

    def seen():
        for eye, side in zip(monado.eyes(), (-1, 1), strict=True):
            x, y, z = np.subtract(offset, [side * EYE_SPACING / 2, 0, 0])
            ball = ball_in(eye)
            if not ball or np.abs(ball[:2] - (PIXELS * [x, y] / -z + [320, 400])).max() > 2.5:
                return None
        return ball[2]

    monado.send()
    return eventually(seen)


def test_each_eye_sees_the_stage_from_its_own_place_and_follows_the_head(app, monado):
    background = monado.eyes()[0][200, 320]
    assert f"#{bytes(background.tolist()).hex()}" == THEMES["dark"].background
    step, turn = np.array([0.2, -0.1, -0.1]), Rotation.from_euler("y", 15, degrees=True)
    monado.head.position = HEAD + step
    wait_for_ball(monado, TABLE - step)
    monado.head.orientation = turn.as_quat()
    wait_for_ball(monado, turn.inv().apply(TABLE - step))
    assert ball_in(app.display.pixels()[90:]) is not None  # The mirror.
    app.keys("Home")
    wait_for_ball(monado, TABLE)
    app.quit()


def test_controllers_and_keys_move_pick_and_step(app, monado):
    size, hand = wait_for_ball(monado, TABLE), monado.right
    app.keys("minus", "minus")
    eventually(lambda: wait_for_ball(monado, TABLE) == pytest.approx(size / 1.44, rel=0.08))

    hand.active, hand.grip, hand.position = True, True, HEAD + np.array([0.3, -0.3, -0.5])
    before = colorful(monado.eyes()[1][:, 400:]).sum()
    monado.send()
    eventually(lambda: colorful(monado.eyes()[1][:, 400:]).sum() > before + 50)  # Its beam.
    hand.position += [0, 0.2, 0]
    wait_for_ball(monado, np.add(TABLE, [0, 0.2, 0]))

    hand.grip, hand.trigger, hand.position = False, True, HEAD + TABLE + [0, 0.2, 0.5]
    monado.send()
    eventually(lambda: app.scene().selection == InCluster(cluster="1"))
    hand.stick = (-1, 0)
    monado.send()
    eventually(lambda: app.scene().display.mode == "slices")


def test_scene_stays_open_when_the_runtime_dies(app, monado):
    monado.process.kill()
    eventually(lambda: "gone away" in app.errors)
    app.keys("Left")
    assert app.scene().camera.azimuth is not None
    app.quit()


def test_session_gives_way_to_another_program_and_ends_when_told(
    monado, display, desktop, tmp_path
):
    ball = write_ball(tmp_path)
    command, environment = (
        [sys.executable, "-c", STATES, ball],
        display.environment | monado.environment,
    )
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as first:
        try:
            assert first.stdout.readline() == "focused\n"
            desktop(ball, "--vr", **monado.environment)
            assert first.wait(PATIENCE) == 0
            assert first.stdout.read().split() == ["unfocused", "stopped"]
        finally:
            first.kill()
