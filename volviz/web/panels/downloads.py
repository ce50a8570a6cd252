"""Taking things away: the scene, the picture, and the labelled rows."""

import asyncio
import re
from pathlib import Path
from urllib.parse import quote

import polars as pl
from aiohttp import web

from volviz.analysis.labelled import labelled_table
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.export.formats import export, writers_for
from volviz.export.options import Output
from volviz.scene.files import format_scene
from volviz.scene.model import split_settings
from volviz.table.writing import write_table
from volviz.web.panel import Panel, route
from volviz.web.widgets import button, component

_TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet")


class DownloadsPanel(Panel):
    place = "toolbar"
    order = 30

    def layout(self) -> None:
        component("volviz-downloads", selected="!!card")
        flip = "trigger('change', [{theme: settings.theme === 'dark' ? 'light' : 'dark'}])"
        button(
            "Theme",
            "Switch between dark and light",
            flip,
            icon="mdi-theme-light-dark",
            compact=True,
        )

    @route("GET", "scene")
    async def scene(self, request: web.Request) -> web.Response:
        analysis = await self._settled()
        data = analysis.scene.data
        # Only the browser knows where the file goes, so no path can be relative to it.
        folder = None if data is None or self.bench.files.is_upload(data) else str(data.parent)
        text = format_scene(analysis.scene.model_copy(update={"last_seen": folder}), None)
        return _attachment(text.encode(), analysis, ".toml")

    @route("GET", "picture")
    async def picture(self, request: web.Request) -> web.Response:
        analysis, query = await self._settled(), dict(request.query)
        path = self._draft(
            query.pop("suffix", ".png"), tuple(writers_for(analysis.scene.display.mode))
        )
        export(analysis, path, split_settings(Output, query, only=True)[0])
        return _attachment(_take(path), analysis, path.suffix)

    @route("GET", "table")
    async def table(self, request: web.Request) -> web.Response:
        analysis = await self._settled()
        path = self._draft(request.query.get("suffix", ".csv"), _TABLE_SUFFIXES)
        only_selected = request.query.get("rows") == "selected"
        await asyncio.to_thread(_write_rows, analysis, path, only_selected)
        return _attachment(
            _take(path), analysis, f"-{'selected' if only_selected else 'clusters'}{path.suffix}"
        )

    async def _settled(self) -> Analysis:
        await self.session.settled()
        return self.session.shown

    def _draft(self, suffix: str, known: tuple[str, ...]) -> Path:
        if suffix not in known:
            raise VolvizError(f"The format must be one of {', '.join(known)}.")
        return self.bench.files.new_folder() / f"download{suffix}"


def _write_rows(analysis: Analysis, path: Path, only_selected: bool) -> None:
    frame = labelled_table(analysis)
    if only_selected:
        if analysis.selected is None:
            raise VolvizError("No rows are selected.")
        frame = frame.filter(pl.Series(analysis.selected))
    write_table(frame, path)


def _take(path: Path) -> bytes:
    content = path.read_bytes()
    path.unlink()
    return content


def _attachment(content: bytes, analysis: Analysis, ending: str) -> web.Response:
    stem = re.sub(r"[^\w-]+", "_", analysis.table.name.partition(".")[0]).strip("_")[:80] or "table"
    response = web.Response(body=content, content_type="application/octet-stream")
    response.headers["X-Volviz-Name"] = quote(stem + ending)
    return response
