"""The desktop window: the bar, the picture with its card, and what the mouse does to them."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from functools import lru_cache, partial
from math import dist
from typing import Protocol, get_args

from PIL import Image

from volviz.analysis.results import Analysis
from volviz.base.progress import DONE, report, watching
from volviz.desktop import keys, toolbar
from volviz.desktop.explorer import Explorer
from volviz.desktop.orbit import Orbit
from volviz.desktop.screen import Event, Screen
from volviz.desktop.toolbar import Button, PlacedWidget
from volviz.drawing.picture import Theme
from volviz.drawing.text.fonts import font
from volviz.drawing.text.panels import Line, text_panel
from volviz.drawing.view import Stereo
from volviz.drawing.vtk.offscreen import offscreen
from volviz.drawing.vtk.snapshot import eye_page
from volviz.export.options import Output
from volviz.scene.sections import MODE_TITLES, STAGE_MODES

IDLE_SECONDS = 0.01

_SIZE = (1280, 800)
_STEREO = (None, *get_args(Stereo))
_CLICK_SLACK = 3  # Points that a click may wander before it is a drag.


class Viewpoint(keys.CameraRig, Protocol):
    def image(self, size: tuple[int, int], stereo: Stereo | None) -> Image.Image:
        """Return what is seen. It is the same object until that changes."""

    def pick(self, x: float, y: float, size: tuple[int, int], stereo: Stereo | None) -> None: ...


class Window:
    def __init__(self, explorer: Explorer, viewpoint: Viewpoint, stereo: Stereo | None) -> None:
        self.screen = Screen(f"volviz: {explorer.shown.picture.title[:100]}", _SIZE)
        self._explorer, self.viewpoint, self._stereo = explorer, viewpoint, stereo
        self._helping = False
        self._pointer: Event | None = None
        self._press: Event | None = None
        self._dragged = False
        self._plot: Image.Image | None = None
        self._bar: Image.Image
        self._state: object = None
        explorer.tell("Drag to turn, and click a body to see its card. H lists the keys.")

    def run(self, step: Callable[[], float] = lambda: IDLE_SECONDS) -> None:
        """Stay open until the user quits. `step` takes a turn too, and says how long to pause."""

        async def turns() -> None:
            while self.screen.is_open:
                self._update()
                await asyncio.sleep(step())

        report(DONE)
        with watching(lambda activity, fraction: None):  # From here on, the window tells.
            asyncio.run(turns())

    def close(self) -> None:
        self._explorer.session.close()
        self.screen.close()

    def _update(self) -> None:
        """Act on the mouse and the keys, and paint whatever has changed."""
        for event in self.screen.events():
            self._handle(event)
        if not self.screen.is_open:  # There may be nothing left to draw on.
            return
        explorer, hint = self._explorer, self._hint()
        plot = self.viewpoint.image(self._plot_size, self._stereo)
        note = hint or explorer.status
        state = (
            explorer.shown,
            explorer.session.scene,
            self._helping,
            self._stereo,
            plot.size,
            note,
        )
        if state != self._state:
            theme = explorer.shown.picture.theme
            self._bar = toolbar.draw_bar(self._spots(), theme, plot.width, self.screen.scale)
        if plot is not self._plot or state != self._state:
            self._plot, self._state = plot, state
            self.screen.show(self._painted(plot, note))

    @property
    def _plot_size(self) -> tuple[int, int]:
        width, height = self.screen.size
        return max(width, 32), max(height - self._bar_height, 16)

    @property
    def _bar_height(self) -> int:
        return round(toolbar.HEIGHT * self.screen.scale)

    def _spots(self) -> list[PlacedWidget]:
        explorer, scene = self._explorer, self._explorer.session.scene
        modes = [
            Button(
                MODE_TITLES[mode],
                f"Draw in the mode {mode} ({number})",
                partial(explorer.change, mode=mode),
                mode == scene.display.mode,
            )
            for number, mode in enumerate(STAGE_MODES, 1)
        ]
        one_plane = scene.bodies.slices == "plane"
        planes = Button("One plane", "Cut with one plane (C)", explorer.switch_planes, one_plane)
        actions = [
            *([planes] if scene.display.mode == "slices" else []),
            Button(
                "Stereo", "Side by side, anaglyph, off (E)", self._next_stereo, bool(self._stereo)
            ),
            Button("Screenshot", "Save an image in the current folder (P)", self._screenshot),
            Button("Save", "Save the scene there (S)", partial(explorer.save, ".toml")),
            Button("Help", "List the keys (H)", self._switch_help, self._helping),
        ]
        width = round(self._plot_size[0] / self.screen.scale)
        return toolbar.lay_out(modes, actions, explorer.sliders, width)

    def _spot_under(self, event: Event | None) -> PlacedWidget | None:
        if event is None or event.y >= self._bar_height:
            return None
        scale = self.screen.scale
        return toolbar.widget_at(self._spots(), event.x / scale, event.y / scale)

    def _hint(self) -> str:
        hovering = self._pointer is not None and self._pointer.kind == "move" and not self._press
        spot = self._spot_under(self._pointer) if hovering else None
        return spot.hint if spot else ""

    def _painted(self, plot: Image.Image, note: str) -> Image.Image:
        shown, scale = self._explorer.shown, self.screen.scale
        theme, (width, height) = shown.picture.theme, plot.size
        image = Image.new("RGB", (width, height + self._bar_height))
        image.paste(self._bar)
        image.paste(plot, (0, self._bar_height))
        page = eye_page(plot.size, self._stereo)

        def hang(lines: list[Line], wide: int, across: float, down: float) -> None:
            room = (page.width - round(24 * scale), height - round(56 * scale))
            size = min(max(page.scale, 0.8 * scale), scale)
            panel = _panel(tuple(lines), theme, wide, size, room)
            x = round(12 * scale + across * (room[0] - panel.width))
            y = self._bar_height + round(8 * scale + down * (room[1] - panel.height))
            for start in range(0, width - 1, page.width):  # Once for each eye.
                image.paste(panel, (start + x, y), panel)

        if shown.card:
            hang(shown.card, 320, 1, 1)
        if self._helping:
            hang(keys.HELP, 340, 0, 0.5)
        if note:
            hang([Line(note)], min(round(font(13).getlength(note)) + 34, 560), 0.5, 0)
        return image

    def _handle(self, event: Event) -> None:
        if event.kind == "key":
            own: dict[str, Callable[[], None]] = {
                **dict.fromkeys(("h", "f1", "question"), self._switch_help),
                "e": self._next_stereo,
                "p": self._screenshot,
                "q": self.screen.quit,
            }
            keys.press(event.key, event.shift, self._explorer, self.viewpoint, own)
            self._pointer = self._pointer if self._press else None  # Its hint would hide a message.
        elif event.kind in ("wheel in", "wheel out"):
            self.viewpoint.zoom(1.12 if event.kind == "wheel in" else 1 / 1.12)
        elif event.kind in ("press", "grab"):
            self._press, self._pointer, self._dragged = event, event, False
            self._drag(event)
        elif event.kind == "move":
            self._drag(event)
        else:
            self._release(event)

    def _drag(self, event: Event) -> None:
        press, last, scale = self._press, self._pointer, self.screen.scale
        if press is None or last is None:
            self._pointer = event
        elif press.y < self._bar_height:
            spot = self._spot_under(press)
            if spot and not isinstance(slider := spot.widget, Button):
                value = slider.low + spot.share(event.x / scale) * (slider.high - slider.low)
                self._explorer.change(**slider.set_to(value))
        elif self._dragged or dist((event.x, event.y), (press.x, press.y)) > _CLICK_SLACK * scale:
            right, down = event.x - last.x, event.y - last.y
            self._pointer, self._dragged = event, True
            if press.shift or press.kind == "grab":
                pixel = 2.5 / self._plot_size[1]
                self.viewpoint.pan(-pixel * right, pixel * down)
            else:
                self.viewpoint.turn(-0.4 * right / scale, 0.4 * down / scale)

    def _release(self, event: Event) -> None:
        press, self._press, self._pointer = self._press, None, event
        if press is None or press.kind != "press" or self._dragged:
            return
        if press.y >= self._bar_height:
            self.viewpoint.pick(press.x, press.y - self._bar_height, self._plot_size, self._stereo)
        elif (spot := self._spot_under(press)) and isinstance(spot.widget, Button):
            spot.widget.press()

    def _next_stereo(self) -> None:
        self._stereo = _STEREO[(_STEREO.index(self._stereo) + 1) % len(_STEREO)]

    def _switch_help(self) -> None:
        self._helping = not self._helping

    def _screenshot(self) -> None:
        width, height = (round(2 * side / self.screen.scale) for side in self._plot_size)
        self._explorer.save(".png", Output(size=(width, height), stereo=self._stereo))


@lru_cache(maxsize=8)
def _panel(
    lines: tuple[Line, ...], theme: Theme, width: int, scale: float, room: tuple[int, int]
) -> Image.Image:
    panel = text_panel(lines, theme, width, scale)
    panel.thumbnail((max(room[0], 1), max(room[1], 1)), Image.Resampling.LANCZOS)
    return panel


def run_window(analysis: Analysis, stereo: Stereo | None) -> None:
    """Show the scene until the window is closed."""
    explorer = Explorer(analysis, offscreen().is_software)
    with closing(Window(explorer, Orbit(explorer), stereo)) as window:
        window.run()
