"""Taking things away: the scene, the picture in any format, and the labelled rows."""

import asyncio
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any
from urllib.parse import quote

from aiohttp import web

from volviz.analysis.reports.labelled import write_labelled, write_selected
from volviz.analysis.results import Analysis
from volviz.analysis.saving import scene_with_fit
from volviz.base.errors import VolvizError
from volviz.base.files import plain_stem
from volviz.base.progress import Cancelled, watching
from volviz.drawing.vtk.offscreen import drawing_on
from volviz.export.formats import export, options_for, writers_for
from volviz.export.options import Output
from volviz.scene.files import fingerprint, format_scene
from volviz.scene.model import split_settings
from volviz.scene.schema import specs
from volviz.web.panel import Bench, Panel, action, route
from volviz.web.widgets import button, component

_TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet", ".h5ad")


class DownloadsPanel(Panel):
    place = "toolbar"
    order = 30

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._cancelled = Event()
        self._scene_table: Path | None = None
        self.state.exporting = None
        self.state.output_specs = {spec.name: asdict(spec) for spec in specs(Output)}

    def layout(self) -> None:
        component(
            "volviz-downloads",
            selected="!!card",
            formats="export_formats",
            specs="output_specs",
            progress="exporting",
        )
        flip = "trigger('change', [{theme: settings.theme === 'dark' ? 'light' : 'dark'}])"
        button(
            "Theme",
            "Switch between dark and light",
            flip,
            icon="mdi-theme-light-dark",
            compact=True,
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        mode = analysis.scene.display.mode
        return {"export_formats": {end: options_for(mode, end) for end in writers_for(mode)}}

    @action
    def cancel_export(self) -> None:
        self._cancelled.set()

    @route("GET", "scene")
    async def scene(self, request: web.Request) -> web.Response:
        analysis = await self._settled()
        data = analysis.scene.data
        if data is None and analysis.scene.reading.database is None:
            return await self._scene_and_table(analysis, request)
        # Only the browser knows where the file goes, so no path can be relative to it.
        folder = None if data is None or self.bench.files.is_upload(data) else str(data.parent)
        scene = await asyncio.to_thread(scene_with_fit, analysis)
        text = format_scene(scene.model_copy(update={"last_seen": folder}), None)
        self.bench.saved(analysis)
        return _attachment(text.encode(), analysis, ".toml")

    @route("GET", "scene-table")
    async def scene_table(self, request: web.Request) -> web.Response:
        if self._scene_table is None:
            raise VolvizError("Save the scene first.")
        return _named(self._scene_table.read_bytes(), self._scene_table.name)

    @route("GET", "picture")
    async def picture(self, request: web.Request) -> web.Response:
        analysis, query = await self._settled(), dict(request.query)
        path = self._draft(
            query.pop("suffix", ".png"), tuple(writers_for(analysis.scene.display.mode))
        )
        if theme := query.pop("theme", None):
            analysis = analysis.of(analysis.scene.with_settings(theme=theme))
        output = split_settings(Output, query, only=True)[0]
        try:
            await self._export(partial(export, analysis, path, output), request)
        except Cancelled:
            return web.Response(status=204)
        return _attachment(_take(path), analysis, path.suffix)

    @route("GET", "table")
    async def table(self, request: web.Request) -> web.Response:
        analysis = await self._settled()
        path = self._draft(request.query.get("suffix", ".csv"), _TABLE_SUFFIXES)
        only_selected = request.query.get("rows") == "selected"
        write = write_selected if only_selected else write_labelled
        try:
            await self._export(partial(write, analysis, path), request)
        except Cancelled:
            return web.Response(status=204)
        return _attachment(
            _take(path), analysis, f"-{'selected' if only_selected else 'clusters'}{path.suffix}"
        )

    @route("GET", "report")
    async def report(self, request: web.Request) -> web.Response:
        from volviz.export.report.page import write_report  # Matplotlib is slow to import.

        return await self._written(write_report, "-report.html", request)

    @route("GET", "heatmap")
    async def heatmap(self, request: web.Request) -> web.Response:
        """Give the heat map, whatever the mode."""
        suffix = self._draft(request.query.get("suffix", ".png"), (".png", ".csv")).suffix
        write = writers_for("heatmap")[suffix]
        return await self._written(
            lambda analysis, path: write(analysis, path, Output()), f"-heatmap{suffix}", request
        )

    async def _written(
        self, write: Callable[[Analysis, Path], None], ending: str, request: web.Request
    ) -> web.Response:
        analysis, path = await self._settled(), self.bench.files.new_folder() / f"download{ending}"
        try:
            await self._export(partial(write, analysis, path), request)
        except Cancelled:
            return web.Response(status=204)
        return _attachment(_take(path), analysis, ending)

    async def _scene_and_table(self, analysis: Analysis, request: web.Request) -> web.Response:
        """A frame has no file for the scene to name, so the page downloads one as well."""
        path = self._draft(".parquet", _TABLE_SUFFIXES)
        try:
            await self._export(partial(analysis.dataset.write_input, path), request)
        except Cancelled:
            return web.Response(status=204)
        # A browser renames a second download of one name, and the scene would get the first.
        name = f"{plain_stem(analysis.table.name)}-{fingerprint(path)[:8]}.parquet"
        if self._scene_table:
            self._scene_table.unlink(missing_ok=True)
        self._scene_table = path.rename(path.with_name(name))
        scene = await asyncio.to_thread(scene_with_fit, analysis)
        text = format_scene(scene.on_table(self._scene_table), None)
        response = _attachment(text.encode(), analysis, ".toml")
        response.headers["X-Volviz-Then"] = "scene-table"
        self.bench.saved(analysis)
        with self.state:
            self.bench.tell(
                f"This table has no file, so it is downloaded too, as {name}. "
                "Keep it beside the scene."
            )
        return response

    async def _export(self, work: Callable[[], None], request: web.Request) -> None:
        """Write on a worker thread, so that the page stays alive. VTK keeps to this one."""
        loop = asyncio.get_running_loop()
        cancelled = self._cancelled = Event()

        def listen(activity: str, fraction: float | None) -> None:
            if cancelled.is_set() or request.transport is None:  # Or the tab was closed.
                raise Cancelled
            progress = {"activity": activity, "fraction": fraction}
            loop.call_soon_threadsafe(self._show_progress, progress)

        def write() -> None:
            with watching(listen), drawing_on(loop):
                work()

        try:
            await asyncio.to_thread(write)
        finally:
            cancelled.set()  # The server may be stopping, and the thread must not outlive it.
            self._show_progress(None)

    def _show_progress(self, progress: dict[str, Any] | None) -> None:
        with self.state:
            self.state.exporting = progress

    async def _settled(self) -> Analysis:
        await self.session.settled()
        return self.session.shown

    def _draft(self, suffix: str, known: tuple[str, ...]) -> Path:
        if suffix not in known:
            raise VolvizError(f"The format must be one of {', '.join(known)}.")
        return self.bench.files.new_folder() / f"download{suffix}"


def _take(path: Path) -> bytes:
    content = path.read_bytes()
    path.unlink()
    return content


def _attachment(content: bytes, analysis: Analysis, ending: str) -> web.Response:
    return _named(content, plain_stem(analysis.table.name) + ending)


def _named(content: bytes, name: str) -> web.Response:
    response = web.Response(body=content, content_type="application/octet-stream")
    response.headers["X-Volviz-Name"] = quote(name)
    return response
