"""The VR button, on the headset that the npm package iwer emulates. `make test` installs it."""

import base64
import io
import ssl
import subprocess
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import volviz
from tests.desktop.ball import HEAD, TABLE, ball_in, write_ball
from volviz.base.errors import VolvizError

IWER = Path(__file__).parents[2] / ".tools/node_modules/iwer/build/iwer.min.js"
EYE_SPACING = 0.063

HEADSET = f"""
window.device = new IWER.XRDevice(IWER.metaQuest3, {{ stereoEnabled: true, ipd: {EYE_SPACING} }});
device.installRuntime({{ forceInstall: true }});
device.position.set(...{HEAD.tolist()});
for (const hand of Object.values(device.controllers)) hand.position.set(0, 0, 5);
"""
FRAMES = """async () => {
    const session = device.activeSession;
    for (let i = 0; i < 3; i++) await new Promise((go) => session.requestAnimationFrame(go));
}"""


class Wearer:
    def __init__(self, bench):
        self.bench, self.page = bench, bench.page
        self.page.add_init_script(f"{IWER.read_text()};{HEADSET}")
        self.page.reload()
        bench.settle()

    def enter(self):
        with self.page.expect_response("**/api/vr-text?*"):
            self.page.get_by_role("button", name="VR", exact=True).click()
        while ball_in(self.eyes()[0]) is None:
            assert self.bench.state("message") is None

    def do(self, script):
        self.page.evaluate(f"() => {{ const {{ left, right }} = device.controllers; {script} }}")
        self.page.evaluate(FRAMES)

    def eyes(self):
        self.page.evaluate(FRAMES)
        address = self.page.evaluate(
            "device.activeSession.renderState.baseLayer.context.canvas.toDataURL()"
        )
        image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGB")
        return np.hsplit(np.asarray(image).astype(int), 2)

    def check_ball_at(self, offset):
        """Check that each eye sees it at `offset` from the head. The view is 90 degrees high."""
        for eye, shift in zip(self.eyes(), (-EYE_SPACING / 2, EYE_SPACING / 2), strict=True):
            height, width, _ = eye.shape
            x, y, z = np.subtract(offset, [shift, 0, 0])
            expected = width / 2 - height / 2 * x / z, height / 2 + height / 2 * y / z
            assert ball_in(eye)[:2] == pytest.approx(expected, abs=1.5)


@pytest.fixture
def ball(tmp_path):
    return write_ball(tmp_path)


@pytest.fixture
def certificate(tmp_path):
    files = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=volviz -addext subjectAltName=IP:127.0.0.1"
    )
    command = ["openssl", *request.split(), "-out", files[0], "-keyout", files[1]]
    subprocess.run(command, check=True, capture_output=True)
    return files


def test_a_visit_to_vr_over_https(serve, workbench, ball, certificate):
    url = serve(ball, "--certificate", certificate[0], "--key", certificate[1]).url
    assert urlsplit(url).scheme == "https"
    trusting = ssl.create_default_context(cafile=certificate[0])
    with urllib.request.urlopen(url, context=trusting) as response:
        assert response.status == 200

    bench = workbench(url=url, size=(900, 480))
    button = bench.page.get_by_role("button", name="VR", exact=True)
    expect(button).to_have_count(0)
    wearer = Wearer(bench)
    before = bench.pixels()
    wearer.enter()
    check_eyes_follow_the_head(wearer)
    check_one_hand_carries(wearer)

    bench.page.evaluate("device.controllers.right.updateButtonValue('b-button', 1)")
    expect(button).to_be_visible()
    bench.page.evaluate("device.controllers.right.updateButtonValue('b-button', 0)")
    assert bench.page.evaluate("!device.activeSession")
    np.testing.assert_array_equal(bench.pixels(), before)

    wearer.enter()
    check_hands_scale_pick_and_step(wearer)


def check_eyes_follow_the_head(wearer):
    wearer.check_ball_at(TABLE)
    wearer.do("device.position.x += 0.2; device.position.y -= 0.1")
    wearer.check_ball_at(TABLE - [0.2, -0.1, 0])
    wearer.do("device.quaternion.set(0, Math.sin(0.1), 0, Math.cos(0.1))")
    x, y, z = TABLE - [0.2, -0.1, 0]
    wearer.check_ball_at([x * np.cos(0.2) - z * np.sin(0.2), y, x * np.sin(0.2) + z * np.cos(0.2)])


def check_one_hand_carries(wearer):
    wearer.do(f"device.position.set(...{HEAD.tolist()}); device.quaternion.set(0, 0, 0, 1)")
    wearer.do("right.updateButtonValue('squeeze', 1)")
    wearer.do("right.position.y += 0.25")
    wearer.check_ball_at(np.add(TABLE, [0, 0.25, 0]))
    wearer.do("right.updateButtonValue('squeeze', 0); left.updateButtonValue('thumbstick', 1)")
    wearer.check_ball_at(TABLE)


def check_hands_scale_pick_and_step(wearer):
    size = ball_in(wearer.eyes()[0])[2]
    middle = (HEAD + TABLE).tolist()
    wearer.do(
        f"left.position.set(...{middle}); right.position.set(...{middle});"
        "left.position.x -= 0.6; right.position.x += 0.6;"
        "for (const hand of [left, right]) hand.updateButtonValue('squeeze', 1)"
    )
    wearer.do("left.position.x += 0.3; right.position.x -= 0.3")
    assert ball_in(wearer.eyes()[0])[2] == pytest.approx(size / 2, rel=0.1)

    wearer.do("for (const hand of [left, right]) hand.updateButtonValue('squeeze', 0)")
    wearer.do(f"right.position.set(...{middle}); right.position.z += 0.5")
    wearer.do("right.quaternion.set(0, 0, 0, 1); right.updateButtonValue('trigger', 1)")
    wearer.do("right.updateButtonValue('trigger', 0)")
    wearer.page.wait_for_function("trame.state.get('card')?.key === '1'")
    wearer.do("right.updateAxes('thumbstick', -1, 0)")
    wearer.page.wait_for_function("trame.state.get('settings').mode === 'slices'")


def test_wrong_certificate_is_explained(ball, certificate):
    public, key = map(str, certificate)
    for files, message in [
        ({"key": key}, "needs its certificate"),
        ({"certificate": "nothing.pem"}, "There is no file nothing.pem"),
        ({"certificate": key, "key": public}, "not a certificate and its own key"),
    ]:
        with pytest.raises(VolvizError, match=message):
            volviz.view(ball, browser=False, **files)
