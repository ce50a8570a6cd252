"""Drawing with no window, and with no display."""

import asyncio
import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkObject, vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.view import View
from volviz.drawing.vtk.stage import Stage

Result = TypeVar("Result")

NO_OPENGL = (
    "volviz found no OpenGL to draw with. On Debian or Ubuntu, run: "
    "sudo apt-get install libegl1 libgl1-mesa-dri. Elsewhere, install Mesa or a graphics driver."
)

_TILE, _LAP = 1984, 32  # Pixels. Twice a tile with its laps fits every OpenGL 3 frame buffer.
_SHORT_TILE = 768  # An event loop waits while a tile is drawn, so it gets smaller ones.

_SOFTWARE = re.compile(r"renderer string:.*(llvmpipe|softpipe|swiftshader|software)", re.IGNORECASE)

_loop: ContextVar[asyncio.AbstractEventLoop | None] = ContextVar("loop", default=None)


class Offscreen:
    """A hidden window. It belongs to one thread, which on macOS must be the main one."""

    def __init__(self) -> None:
        self._renderer = vtkRenderer()
        self._stage = Stage(self._renderer)

    @cached_property
    def window(self) -> Any:
        window = hidden_window()
        window.AddRenderer(self._renderer)
        return window

    def draw(
        self,
        picture: Picture,
        view: View,
        size: tuple[int, int],
        *,
        scale: float = 1.0,
        draft: float | None = None,
        transparent: bool = False,
        with_walls: bool = True,
    ) -> Image.Image:
        """Return the picture's shapes, without any text. `scale` thickens its lines.

        A `draft` is not smoothed, and has that many pixels between a volume's rays.
        """
        # Twice the size smooths edges. A volume has none, so it gets no more rays.
        factor = 1 if draft else 2

        def tile(part: View, pixels: tuple[int, int]) -> Image.Image:
            self.window.SetSize(*pixels)
            self._stage.show(
                picture,
                part,
                pixels,
                line_scale=factor * scale,
                ray_spacing=draft or factor,
                draft=draft is not None,
                with_walls=with_walls,
            )
            return self._matte(factor) if transparent else self._capture(factor)

        width, height = size
        image = Image.new("RGBA" if transparent else "RGB", size)
        side = _TILE if _loop.get() is None else _SHORT_TILE
        corners = [(x, y) for y in range(0, height, side) for x in range(0, width, side)]
        # OpenGL drops a whole point when its middle is outside, so tiles overlap by a dot.
        lap = min(math.ceil(scale * STYLE.speck_diameters[1] / 2), _LAP) * (len(corners) > 1)
        for index, (x, y) in enumerate(corners):
            report("Rendering", index / len(corners))
            right, top = min(x + side, width), min(y + side, height)
            edges = np.array([x - lap, right + lap, y - lap, top + lap])
            part = view.part(*edges / [width, width, height, height])
            across, up = right - x, top - y
            pixels = (factor * (across + 2 * lap), factor * (up + 2 * lap))
            drawn = _on_windows_thread(partial(tile, part, pixels))
            image.paste(drawn.crop((lap, lap, lap + across, lap + up)), (x, height - top))
        return image

    @cached_property
    def is_software(self) -> bool:
        """Whether OpenGL runs on the processor, for want of a graphics card."""
        return bool(_SOFTWARE.search(_on_windows_thread(lambda: self.window.ReportCapabilities())))

    def _capture(self, factor: int) -> Image.Image:
        self.window.Render()
        image = pixels_of(self.window)
        return image.reduce(factor) if factor > 1 else image

    def _matte(self, factor: int) -> Image.Image:
        """Recover alpha from how much of a black and of a white background shows through."""
        background = self._renderer.GetBackground()
        shots = []
        for level in (0, 1):
            self._renderer.SetBackground(level, level, level)
            shots.append(np.asarray(self._capture(factor), np.float32))
        self._renderer.SetBackground(background)
        alpha = np.clip(255 - (shots[1] - shots[0]).mean(axis=2, keepdims=True), 0, 255)
        color = np.clip(255 * shots[0] / np.maximum(alpha, 1), 0, 255)
        return Image.fromarray(np.concatenate([color, alpha], axis=2).round().astype(np.uint8))


@cache
def offscreen() -> Offscreen:
    """Return the process's hidden window, which is opened on first use."""
    return Offscreen()


@contextmanager
def drawing_on(loop: asyncio.AbstractEventLoop) -> Iterator[None]:
    """Let a worker thread draw in this block, by handing each tile to the window's own `loop`."""
    token = _loop.set(loop)
    try:
        yield
    finally:
        _loop.reset(token)


def _on_windows_thread(draw: Callable[[], Result]) -> Result:
    async def turn() -> Result:
        await asyncio.sleep(0.02)  # Requests that queued behind the last tile go first.
        return draw()

    loop = _loop.get()
    return draw() if loop is None else asyncio.run_coroutine_threadsafe(turn(), loop).result()


def pixels_of(window: Any) -> Image.Image:
    """Return what a VTK window drew last."""
    width, height = window.GetSize()
    pixels = vtkUnsignedCharArray()
    window.GetPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
    return Image.frombytes("RGB", (width, height), vtk_to_numpy(pixels), "raw", "RGB", 0, -1)


def has_display() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def hidden_window() -> Any:
    # VTK reports each kind of window that it tries in vain, which would only alarm users.
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    vtkObject.GlobalWarningDisplayOff()
    window = vtkRenderWindow()  # With no display, VTK falls back to EGL.
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.SetAlphaBitPlanes(True)
    if sys.platform == "darwin":
        _keep_out_of_the_dock(window)
    window.Initialize()
    if not window.GetInitialized():
        raise VolvizError(NO_OPENGL)
    return window


def _keep_out_of_the_dock(window: Any) -> None:
    """VTK gives a process a Dock icon when it makes a Cocoa window, even a hidden one."""
    import AppKit

    if hasattr(window, "SetConnectContextToNSView"):
        window.SetConnectContextToNSView(False)
    # A framework build of Python gets an icon all the same, unless it asks for none first.
    if AppKit.NSApp() is None:  # Otherwise the icon is that of a program that hosts us.
        application = AppKit.NSApplication.sharedApplication()
        application.setActivationPolicy_(AppKit.NSApplicationActivationPolicyAccessory)
