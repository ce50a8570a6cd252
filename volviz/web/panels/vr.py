"""WebXR: the text that hangs in the room, and what the controllers ask for."""

import asyncio
import base64
import io
from itertools import product
from typing import Any

import numpy as np
from aiohttp import web
from PIL import Image

from volviz.analysis.results import Analysis
from volviz.drawing.picking import rule_on_ray
from volviz.drawing.picture import Picture
from volviz.drawing.text.headset import CONTROLS, board, room_labels
from volviz.drawing.text.panels import Line, card_lines, legend_lines
from volviz.scene.sections import STAGE_MODES
from volviz.web.panel import Panel, action, route
from volviz.web.panels.stage import StagePanel
from volviz.web.widgets import component

_LEAVING = Line("Leave VR", "B or Y")


class VRPanel(Panel):
    place = "toolbar"
    order = 29
    modes = STAGE_MODES

    def layout(self) -> None:
        component("volviz-vr", picture="picture", settings="settings", message="message")

    @property
    def _picture(self) -> Picture:
        return next(panel for panel in self.bench.panels if isinstance(panel, StagePanel)).picture

    @route("GET", "vr-text")
    async def text(self, request: web.Request) -> web.Response:
        wanted = (self.session.shown, self._picture, self.state.message)
        return web.json_response(await asyncio.to_thread(_room_text, *wanted))

    @action
    def point_in_vr(self, origin: list[float], direction: list[float]) -> None:
        self.bench.select(rule_on_ray(self._picture, np.array(origin), np.array(direction)), "new")

    @action
    def step_mode(self, steps: int) -> None:
        self.state.message = None
        index = STAGE_MODES.index(self.session.shown.scene.display.mode) + steps
        self.bench.change({"mode": STAGE_MODES[index % len(STAGE_MODES)]})

    @action
    def step_level(self, steps: int) -> None:
        shown = self.session.shown
        tree = shown.clusters.tree
        self.bench.change({"level": min(max(shown.level + steps, 0), int(tree.ranks[tree.root]))})


def _room_text(analysis: Analysis, picture: Picture, message: str | None) -> dict[str, Any]:
    """Return what webgl/furnishing.js hangs up. Labels and boards name their images by number."""
    images: dict[int, tuple[int, Image.Image]] = {}

    def number(image: Image.Image) -> int:
        return images.setdefault(id(image), (len(images), image))[0]

    labels = {
        f"{x},{y},{z}": [
            {"image": number(label.image), "lift": label.lift}
            | {
                name: getattr(label, name).tolist()
                for name in ("anchor", "outward", "clearance", "half")
            }
            for label in room_labels(picture, (x, y, z))
        ]
        for x, y, z in product((-1, 1), repeat=3)
    }
    card = card_lines(analysis) or [*CONTROLS, _LEAVING]
    news = [Line(message, style="heading")] if message else []
    return {
        "labels": labels,
        "legend": number(board(legend_lines(picture), picture.theme)),
        "card": number(board([*card, *news], picture.theme)),
        "images": [_png(image) for _, image in images.values()],
    }


def _png(image: Image.Image) -> str:
    content = io.BytesIO()
    image.save(content, "PNG", compress_level=2)
    return base64.b64encode(content.getvalue()).decode()
