"""The scene that is open on the desktop, and what keys, widgets and controllers can do to it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from time import monotonic
from typing import Any

from volviz.analysis.results import Analysis
from volviz.base.errors import FileChanged, VolvizError
from volviz.base.files import plain_stem
from volviz.desktop.sliders import Slider, sliders
from volviz.drawing.layers import draw_to_move
from volviz.drawing.picture import Picture
from volviz.drawing.text.panels import Line, card_lines
from volviz.export.formats import export
from volviz.export.options import Output
from volviz.scene.rules import InCluster, Rule
from volviz.scene.sections import FLAT_MODES, STAGE_MODES
from volviz.session.session import Session

_MESSAGE_SECONDS = 8


@dataclass(frozen=True, eq=False)
class Shown:
    picture: Picture
    card: list[Line]
    sliders: list[Slider]


class Explorer:
    """Edits the scene in the background, and replaces `shown` when a change is ready."""

    def __init__(self, analysis: Analysis, software: bool = False) -> None:
        """`software` says that there is no graphics card, so that less is drawn."""
        self._software = software
        if (mode := analysis.scene.display.mode) in FLAT_MODES:
            raise VolvizError(f"The mode {mode} is not 3D. Open it with volviz view or render.")
        self.session = Session(analysis, self)
        self.shown: Shown
        self._activity: str | None = None
        self._message = ("", 0.0)
        self._mode = mode  # The last one asked for, so that stepping gets past one that fails.
        self.prepare(analysis)()

    @property
    def status(self) -> str:
        """What is being worked on, or else a recent message."""
        message, until = self._message
        return f"{self._activity}…" if self._activity else message if monotonic() < until else ""

    @property
    def sliders(self) -> list[Slider]:
        """The sliders with every change asked for so far, so that quick presses add up."""
        return self.shown.sliders if self._is_settled else sliders(self.session.wanted)

    @property
    def _is_settled(self) -> bool:
        return self.session.wanted.scene == self.session.shown.scene

    def change(self, **values: Any) -> None:
        self._mode = values.get("mode", self._mode)
        scene = self.session.scene.with_settings_keeping_rows(**values)
        if scene != self.session.scene:
            self.session.request(scene, ",".join(values))

    def step_mode(self, steps: int) -> None:
        self.change(mode=STAGE_MODES[(STAGE_MODES.index(self._mode) + steps) % len(STAGE_MODES)])

    def step_slider(self, key: str, steps: int) -> None:
        for slider in self.sliders:
            if slider.key == key:
                self.change(**slider.set_to(slider.value + steps * slider.step))

    def step_cluster(self, steps: int) -> None:
        """Select the next cluster of the level."""
        analysis = self.session.wanted
        nodes = list(analysis.clusters.tree.level(analysis.level))
        start = nodes.index(analysis.focus) if analysis.focus in nodes else -1 if steps > 0 else 0
        self.select(InCluster(cluster=analysis.clusters.keys[nodes[(start + steps) % len(nodes)]]))

    def select(self, rule: Rule | None) -> None:
        if rule != self.session.scene.selection:
            self.session.request(self.session.scene.selecting(rule))

    def switch_planes(self) -> None:
        scene = self.session.scene
        one = (scene.bodies.slices == "plane") != (scene.display.mode == "slices")
        self.change(mode="slices", slices="plane" if one else "orthogonal")

    def switch_theme(self) -> None:
        self.change(theme="light" if self.session.scene.display.theme == "dark" else "dark")

    def save(self, suffix: str, output: Output | None = None) -> None:
        """Write the scene or its image to the current folder, under a name that is still free."""
        analysis = self.session.wanted
        stem = plain_stem(analysis.table.name)
        paths = (Path(f"{stem}-{number}{suffix}").absolute() for number in count(1))
        path = next(path for path in paths if not path.exists())
        try:
            export(analysis, path, output or Output())
        except VolvizError as error:
            self.tell(str(error))
        else:
            print(path, flush=True)
            self.tell(f"Saved {path}")

    def tell(self, message: str) -> None:
        self._message = (message, monotonic() + _MESSAGE_SECONDS)

    # What the session tells

    def prepare(self, analysis: Analysis) -> Callable[[], None]:
        shown = Shown(
            analysis.cached(draw_to_move, analysis, self._software),
            card_lines(analysis),
            sliders(analysis),
        )
        return lambda: setattr(self, "shown", shown)

    def busy(self, activity: str | None, fraction: float | None) -> None:
        self._activity = activity

    def failed(self, error: VolvizError, analysis: Analysis) -> None:
        self.tell(f"{error} Press R for that." if isinstance(error, FileChanged) else str(error))
