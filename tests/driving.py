"""Drives the workbench as a user does."""

import io
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

TIMEOUT = 60_000  # Milliseconds. Generous, because the first run compiles kernels.
expect.set_options(timeout=TIMEOUT)

# Chromium heeds only one such list, so this has those of Playwright's that matter here.
UNUSED_FEATURES = (
    *("DestroyProfileOnBrowserClose", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable"),
    *("PaintHolding", "AvoidUnnecessaryBeforeUnloadCheckSync", "ThirdPartyStoragePartitioning"),
    *("OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch", "MediaRouter"),
    *("LensOverlay", "AimEnabled", "AvoidCorsURLLoaderRestartOnRedirect"),
    # The browser's own toolbar, which takes a second to build for each window.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "InitialWebUI"),
    *("WebUIReloadButton", "PreloadTopChromeWebUI"),
)


@contextmanager
def chromium(*flags):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    quiet.append(f"--disable-features={','.join(UNUSED_FEATURES)}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program,
            args=[*quiet, "--disable-quic", "--enable-unsafe-swiftshader", *flags],
        )
        yield browser
        browser.close()


class Server:
    def __init__(self, *arguments):
        self._errors = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace")  # noqa: SIM115
        command = [sys.executable, "-m", "volviz", "view", "--no-browser", *map(str, arguments)]
        self._drafts = tempfile.TemporaryDirectory()  # For a benchmark. A test has its own folder.
        env = {"VOLVIZ_STATE_DIR": self._drafts.name, **os.environ}
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=self._errors, text=True, env=env
        )
        self.url = self.process.stdout.readline().strip()
        assert self.url.startswith("http"), self.errors

    @property
    def errors(self):
        self._errors.seek(0)
        return self._errors.read()

    def stop(self):
        self.process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
        try:
            self.process.wait(20)
        finally:
            self.process.kill()
        assert "Traceback" not in self.errors, self.errors


class Bench:
    def __init__(self, browser, url, size):
        context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, ignore_https_errors=True
        )
        self.page = page = context.new_page()
        self.url = url
        self.problems = []
        page.set_default_timeout(TIMEOUT)
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", self._hear)
        page.on("request", self._watch)
        page.goto(url)
        self.settle()

    def _hear(self, message):
        if message.type == "error" or "Vue warn" in message.text:
            self.problems.append(f"{message.text} ({message.location['url']})")

    def _watch(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.netloc != urlsplit(self.url).netloc:
            self.problems.append(f"Fetched {request.url}")

    def state(self, key):
        return self.page.evaluate("key => trame.state.get(key)", key)

    def settle(self):
        """Wait until the server has nothing left to do, and the stage has drawn it sharply."""
        self.page.wait_for_selector(".workbench")
        for _ in range(2):  # As the stage comes to rest it reports its camera, which is more work.
            self.page.evaluate("import('./volviz/app.js').then(app => app.settled())")
            self.page.evaluate("new Promise(requestAnimationFrame)")
            self.page.wait_for_function(
                "!document.querySelector('.volviz-viewer:not([data-settled])')"
            )

    def click(self, name, role="button", **options):
        self.page.get_by_role(role, name=name, exact=True).first.click(**options)
        self.settle()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True).first
        box.fill(str(text))
        box.press("Enter")
        self.settle()

    def choose(self, label, option):
        self.page.locator(".v-input", has=self.page.get_by_text(label, exact=True)).first.click()
        self.click(option, "option")

    def open(self, *paths):
        revision = self.state("revision")
        self.page.get_by_label("Files to open").set_input_files(paths)
        self.page.wait_for_function(
            "old => trame.state.get('revision') > old || trame.state.get('refusal')", arg=revision
        )
        self.settle()

    def download(self, folder, *names):
        """Click through a menu, and return the file that it gives."""
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=names[0], exact=True).click()
            for name in names[1:]:
                self.page.get_by_text(name, exact=True).click()
        path = folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def drag(self, *points, **options):
        self.page.mouse.move(*points[0])
        self.page.mouse.down(**options)
        for point in points[1:]:
            self.page.mouse.move(*point, steps=3)
        self.page.mouse.up(**options)
        self.settle()

    def at(self, point):
        """Return the pixel of the window at which a point of the stage is seen."""
        return self.page.evaluate(
            """async point => {
                const { onPage } = await import("./webgl/camera.js");
                const stage = document.querySelector(".volviz-viewer");
                const [x, y] = onPage(point, stage.viewer.view, stage.viewer.page);
                const box = stage.getBoundingClientRect();
                return [box.left + x, box.top + y];
            }""",
            [float(x) for x in point],
        )

    def pixels(self, selector=".volviz-viewer"):
        self.page.mouse.move(0, 0)  # Away from any tooltip.
        shot = self.page.locator(selector).screenshot()
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)

    @property
    def selected(self):
        """The number of selected rows, as the toolbar gives it."""
        summary = self.page.locator(".trail .counts").inner_text()
        return (
            int(summary.split("·")[-1].split()[0].replace(",", ""))
            if "selected" in summary
            else None
        )
