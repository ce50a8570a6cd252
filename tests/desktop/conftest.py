"""A real X server, and `volviz desktop` driven on it with xdotool."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

from volviz.scene.files import load_scene

PATIENCE = 90  # Seconds. Generous, because the first run compiles kernels.


def eventually(look):
    """Return the first true thing that `look` returns."""
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return found


class Display:
    def __init__(self, size="1280x800"):
        if sys.platform != "linux":
            pytest.skip("Only on Linux does VTK draw on an X server.")
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-noreset"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.name = f":{int(self.process.stdout.readline())}"
        self.environment = os.environ | {"DISPLAY": self.name}

    def pixels(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.name)).astype(int)

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def close(self):
        self.process.terminate()
        self.process.wait()


class Desktop:
    def __init__(self, display, folder, arguments, environment, module="volviz"):
        self.display, self._errors = display, folder / "errors.txt"
        command = [sys.executable, "-m", module, "desktop", *map(str, arguments)]
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                command,
                cwd=folder,
                env=display.environment | environment,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )

    def wait_until_drawn(self):
        def drawn():
            assert self.process.poll() is None, self.errors
            return colorful(self.display.pixels()[:40]).any()  # The mode's button.

        eventually(drawn)
        self.display.xdotool("mousemove", 5, 400)  # With no window manager, keys follow the mouse.

    @property
    def errors(self):
        return self._errors.read_text()

    def keys(self, *names):
        self.display.xdotool("key", *names)

    def written(self, key):
        """Press a key, and return the file that it writes."""
        self.keys(key)
        return Path(self.process.stdout.readline().strip())

    def scene(self):
        return load_scene(self.written("s"))

    def quit(self):
        self.keys("q")
        assert self.process.wait(PATIENCE) == 0, self.errors
        assert "Traceback" not in self.errors


def colorful(pixels):
    return np.ptp(pixels, axis=-1) > 45


@pytest.fixture
def display():
    started = Display()
    yield started
    started.close()


@pytest.fixture
def desktop(display, tmp_path):
    """Return a function that starts `volviz desktop` with some arguments, and waits for it."""
    started = []

    def start(*arguments, **environment):
        started.append(Desktop(display, tmp_path, arguments, environment))
        started[-1].wait_until_drawn()
        return started[-1]

    yield start
    for app in started:
        app.process.kill()
        app.process.wait()
