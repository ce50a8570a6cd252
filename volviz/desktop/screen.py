"""The native window: it shows an image, and reports the mouse and the keys."""

import sys
from typing import Any, Literal, NamedTuple

import numpy as np
import pyvista as pv
from PIL import Image
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper

from volviz.base.errors import VolvizError
from volviz.drawing.vtk.offscreen import has_display, offscreen

NO_DISPLAY = (
    "volviz desktop needs a display, and found none. Use volviz view to explore in a browser, "
    "or volviz render to write a file."
)

Kind = Literal["key", "press", "grab", "release", "move", "wheel in", "wheel out"]

_KINDS: dict[str, Kind] = {
    "KeyPressEvent": "key",
    "LeftButtonPressEvent": "press",
    "LeftButtonDoubleClickEvent": "press",
    "MiddleButtonPressEvent": "grab",
    "RightButtonPressEvent": "grab",
    "LeftButtonReleaseEvent": "release",
    "MiddleButtonReleaseEvent": "release",
    "RightButtonReleaseEvent": "release",
    "MouseMoveEvent": "move",
    "MouseWheelForwardEvent": "wheel in",
    "MouseWheelBackwardEvent": "wheel out",
}


class Event(NamedTuple):
    kind: Kind
    x: int
    y: int  # From the top.
    key: str
    shift: bool


def require_display() -> None:
    # Given a display that does not answer, VTK falls back to a window that nobody can see.
    unseen = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")
    if not has_display() or offscreen().window.GetClassName() in unseen:
        raise VolvizError(NO_DISPLAY)


def pixels_per_point() -> float:
    """Return 2 on a Retina screen. Other systems enlarge the whole window by themselves."""
    if sys.platform != "darwin":
        return 1
    import AppKit

    screen = AppKit.NSScreen.mainScreen()
    return screen.backingScaleFactor() if screen else 1


class Screen:
    """A window that opens at a `size` in points. From then on, everything is in pixels."""

    def __init__(self, title: str, size: tuple[int, int]) -> None:
        self.is_open = True
        self.scale = pixels_per_point()
        size = round(size[0] * self.scale), round(size[1] * self.scale)
        self._events: list[Event] = []
        self._plotter = pv.Plotter(
            window_size=list(size), title=title, off_screen=False, notebook=False
        )
        self._window = self._plotter.render_window
        self._window.SetMultiSamples(0)
        self._mapper = vtkImageMapper(color_window=255, color_level=127.5)
        self._set_image(Image.new("RGB", size))
        self._plotter.renderer.AddViewProp(vtkActor2D(mapper=self._mapper))
        self._plotter.show(interactive_update=True, auto_close=False)

        self._interactor = self._plotter.iren.interactor
        self._interactor.SetInteractorStyle(None)  # Its keys would switch on wireframes and such.
        for name in _KINDS:
            self._interactor.RemoveObservers(name)
            self._interactor.AddObserver(name, self._hear)
        self._interactor.RemoveObservers("ExitEvent")
        self._interactor.AddObserver("ExitEvent", lambda *_: self.quit())

    @property
    def size(self) -> tuple[int, int]:
        return self._window.GetSize()

    def events(self) -> list[Event]:
        """Return what has happened since the last call."""
        before = self.size
        self._interactor.ProcessEvents()
        if self._interactor.GetDone():  # On macOS, the close button sends no ExitEvent.
            self.quit()
        elif self.size != before:  # It may have been dragged to another screen.
            self.scale = pixels_per_point()
        events, self._events = self._events, []
        return events

    def show(self, image: Image.Image) -> None:
        self._set_image(image)
        self._window.Render()

    def quit(self) -> None:
        self.is_open = False

    def close(self) -> None:
        self._plotter.close()

    def _set_image(self, image: Image.Image) -> None:
        pixels = pv.ImageData(dimensions=(*image.size, 1))
        pixels.point_data.set_scalars(np.asarray(image)[::-1].reshape(-1, 3), "color")
        self._mapper.SetInputData(pixels)

    def _hear(self, interactor: Any, name: str) -> None:
        x, y = interactor.GetEventPosition()
        key, shift = interactor.GetKeySym() or "", bool(interactor.GetShiftKey())
        self._events.append(Event(_KINDS[name], x, self.size[1] - 1 - y, key, shift))
