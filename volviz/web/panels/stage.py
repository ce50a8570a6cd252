"""The 3D stage: its picture, its camera, and what a pointer does there."""

import asyncio
import gzip
import io
import json
from dataclasses import replace
from typing import Any

import numpy as np
from aiohttp import web

from volviz.analysis.jitter import jittered_layout
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.drawing.layers import draw_to_move
from volviz.drawing.marks.bodies import closing_in
from volviz.drawing.marks.rows import drawn_rows
from volviz.drawing.marks.som_colors import chart, neuron_title
from volviz.drawing.packing import describe, shape_bytes, shape_number
from volviz.drawing.page import Page
from volviz.drawing.picking import point_at, row_at, rule_at
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.view import View
from volviz.drawing.vtk.offscreen import offscreen
from volviz.scene.model import split_settings
from volviz.scene.rules import Combination, Lasso, Neurons
from volviz.scene.sections import STAGE_MODES, Camera
from volviz.scene.som import TITLES
from volviz.web.panel import Bench, Panel, action, early_action, route
from volviz.web.widgets import component

_MOST_TOOLTIP_LINES = 14
_LARGEST_FRAME = 5000


class StagePanel(Panel):
    """Its actions take a `sight`: the page's ``size``, and its ``camera`` at that moment."""

    place = "stage"
    modes = STAGE_MODES

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.picture: Picture
        self.lens_center: list[float] | None = None  # While it follows the pointer.
        self.software = True  # Until the page has said who draws, a graphics card is in doubt.
        self.state.painter = "auto"

    def layout(self) -> None:
        component("volviz-stage", picture="picture", settings="settings", painter="painter")

    def prepare(self, analysis: Analysis) -> tuple[Picture, dict[str, Any]]:
        if self.lens_center and analysis.scene.scatter.lens:
            analysis = analysis.of(analysis.scene.with_settings(lens_center=self.lens_center))
        picture = analysis.cached(draw_to_move, analysis, self.software)
        return picture, analysis.cached(describe, picture)

    def show(self, prepared: tuple[Picture, dict[str, Any]]) -> None:
        self.picture, self.state.picture = prepared

    @route("GET", "shape/{number}")
    async def shape(self, request: web.Request) -> web.Response:
        for shape in self.picture.shapes:
            if str(shape_number(shape)) == request.match_info["number"]:
                packed = await asyncio.to_thread(lambda: gzip.compress(shape_bytes(shape), 1))  # noqa: B023
                return web.Response(body=packed, headers={"Content-Encoding": "gzip"})
        return web.Response(status=204)  # A newer picture is on its way to the page.

    @route("GET", "frame")
    async def frame(self, request: web.Request) -> web.Response:
        """Draw the plot. VTK stays on this thread, the only one that macOS lets it use."""
        asked = json.loads(request.query["sight"])
        page, view = self._looking(asked)
        ratio = min(float(asked["ratio"]), _LARGEST_FRAME / max(page.width, page.height))
        width, height = (max(round(side * ratio), 1) for side in page.plot_size)
        draft = (
            min(max(float(asked["draft"]), 1), STYLE.most_ray_spacing) if asked["draft"] else None
        )
        image = offscreen().draw(
            self.picture, view, (width, height), scale=page.scale * ratio, draft=draft
        )
        self.bench.first_drawn.set()
        content = io.BytesIO()
        image.save(content, "JPEG", quality=88 if draft else 96, subsampling=0)
        return web.Response(body=content.getvalue(), content_type="image/jpeg")

    @early_action
    def tell_painter(self, in_browser: bool, software: bool) -> None:
        """Hear who draws, and whether the browser lacks a graphics card."""
        if in_browser:
            self.bench.first_drawn.set()
        software = bool(software) if in_browser else offscreen().is_software
        if software != self.software:
            self.software = software
            self.session.refresh()

    @action
    def camera_on(self, key: str) -> dict[str, Any]:
        """Return the target and the zoom at which a cluster or a parent fills the stage."""
        shown = self.session.shown
        return closing_in(shown, self.picture, shown.clusters.node(key))

    @early_action
    def rest_camera(self, values: dict[str, Any]) -> None:
        self.session.move_camera(split_settings(Camera, values, only=True)[0])
        self.bench.show_settings()
        if self.session.scene.bodies.level == "auto":
            self.session.refresh()

    @action
    async def move_lens(self, sight: dict[str, Any], place: list[float] | None) -> None:
        """Show the lens under the pointer or, without a place, where it rests. It is no edit."""
        shown, self.lens_center = self.session.shown, None
        if place is not None and (moved := jittered_layout(shown)):
            positions = moved.layout.positions[drawn_rows(replace(shown, software=True))]
            center = point_at(positions, self._looking(sight)[1], np.array(place))
            self.lens_center = center.round(3).tolist()
        prepared = await asyncio.to_thread(self.prepare, shown)
        if self.session.shown is shown:
            with self.state:
                self.show(prepared)

    @action
    def pick(self, sight: dict[str, Any], place: list[float], how: Combination | None) -> None:
        page, view = self._looking(sight)
        self._rest_lens()
        self.bench.select(rule_at(self.picture, view, np.array(place), page.plot_size), how)

    @action
    def enclose(
        self, sight: dict[str, Any], polygon: list[list[float]], how: Combination | None
    ) -> None:
        matrix = self._looking(sight)[1].matrix.round(6).ravel().tolist()
        lasso = Lasso(polygon=np.round(polygon, 4).tolist(), matrix=matrix)
        self._rest_lens()
        self.bench.select(self.picture.enclose(lasso), how)

    @action
    def hover(self, sight: dict[str, Any], place: list[float]) -> dict[str, Any] | None:
        """Return the true values of the neuron or the row under the pointer."""
        page, view = self._looking(sight)
        if self.session.shown.scene.display.mode == "som":
            rule = rule_at(self.picture, view, np.array(place), page.plot_size)
            if isinstance(rule, Neurons):
                return neuron_tooltip(self.session.shown, rule.neurons[0])
        row = row_at(self.picture, view, np.array(place), page.plot_size)
        return None if row is None else row_tooltip(self.session.shown, row)

    def _rest_lens(self) -> None:
        """Put the lens's place in the scene, so that a pick means what was seen through it."""
        if self.lens_center and self.session.scene.scatter.lens:
            self.bench.change({"lens_center": self.lens_center})

    def _looking(self, sight: dict[str, Any]) -> tuple[Page, View]:
        page = Page(*map(int, sight["size"]))
        if min(page.width, page.height) < 16:
            raise VolvizError("The stage is too small to draw.")
        return page, page.view(self.picture, split_settings(Camera, sight["camera"], only=True)[0])


def neuron_tooltip(analysis: Analysis, neuron: int) -> dict[str, Any]:
    settings = analysis.scene.som_view
    names = dict.fromkeys([*TITLES, settings.som_height, settings.som_color])
    charts = [chart(analysis, name) for name in names]
    return {
        "title": neuron_title(analysis, neuron),
        "cells": [[each.title, each.text(neuron)] for each in charts],
    }


def row_tooltip(analysis: Analysis, row: int) -> dict[str, Any]:
    table, scene, leaf = analysis.table, analysis.scene, int(analysis.clusters.labels[row])
    columns = list(table.columns)
    if len(columns) > _MOST_TOOLTIP_LINES:  # Keep those that say most about this picture.
        on_show = {axis.name for axis in analysis.layout.axes}
        on_show |= {name for name in (scene.display.color, scene.scatter.size_by) if name}
        clustered = set(analysis.features.column_names)
        columns.sort(
            key=lambda c: (
                c.name not in on_show,
                c.kind != "text",
                c.name not in clustered,
            )
        )
    return {
        "title": f"Row {analysis.dataset.file_row(row) + 1:,}"
        + (f" · {analysis.name(leaf)}" if leaf >= 0 else ""),
        "cells": [[c.name, c.cells([row])[0][:120]] for c in columns[:_MOST_TOOLTIP_LINES]],
        "more": max(len(columns) - _MOST_TOOLTIP_LINES, 0),
    }
