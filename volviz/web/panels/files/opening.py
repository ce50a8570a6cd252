"""Opening a file or an example, and asking for help with a file that would not open."""

from typing import Any

from aiohttp import web
from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.results import Analysis
from volviz.analysis.sources import first_scene
from volviz.base.errors import VolvizError
from volviz.base.limits import MAX_UPLOAD_BYTES
from volviz.scene.bundled import bundled_scenes
from volviz.scene.files import load_scene
from volviz.scene.model import Scene
from volviz.table.formats.databases.access import HOW_TO_ALLOW, allow, allow_query, is_allowed
from volviz.web.files import TOO_LARGE
from volviz.web.panel import Bench, Panel, early_action, route
from volviz.web.panels.controls.data import reading_controls
from volviz.web.widgets import button, component, folded


class OpeningPanel(Panel):
    place = "toolbar"
    order = 20

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._refused: Scene | None = None
        self.state.update(
            {
                "refusal": None,
                "upload_limit": {"bytes": MAX_UPLOAD_BYTES, "message": TOO_LARGE},
                "examples": [
                    {"name": name, "title": load_scene(path).display.title}
                    for name, path in bundled_scenes().items()
                ],
            }
        )

    def layout(self) -> None:
        component("volviz-open", limit="upload_limit")
        with (
            v.VBtn(
                "Examples",
                prepend_icon="mdi-flask-outline",
                variant="text",
                size="small",
                title="Open an example",
            ),
            v.VMenu(activator="parent"),
            v.VList(),
        ):
            v.VListItem(
                v_for="example in examples",
                title=("example.title",),
                subtitle=("example.name",),
                click="trigger('open_example', [example.name])",
            )
        with (
            v.VDialog(
                v_if="refusal",
                model_value=True,
                update_modelValue="refusal = null",
                max_width=520,
                scrollable=True,
            ),
            v.VCard(title="This file did not open"),
        ):
            with v.VCardText(classes="controls"):
                html.P("{{ refusal.message }}", role="alert")
                with folded("Say how to read it"):
                    reading_controls(values="refusal.reading", action="retry")
            with v.VCardActions():
                hint = "Contact the database and run the query that are shown above"
                button("Allow", hint, "trigger('allow_query')", v_if="refusal.asks")
                button("Close", "Keep the current table", "refusal = null")

    def show(self, prepared: Any) -> None:
        if self._refused is not None and self._is_shown(self._refused):
            self._refused = self.state.refusal = None

    def failed(self, message: str, analysis: Analysis) -> bool:
        if self._is_shown(analysis.scene):
            return False
        self._refused, reading = analysis.scene, analysis.scene.reading
        self.state.refusal = {
            "message": message if is_allowed(reading) else message.removesuffix(HOW_TO_ALLOW),
            "asks": not is_allowed(reading),
            "reading": reading.model_dump(mode="json"),
        }
        return True

    @route("POST", "upload")
    async def upload(self, request: web.Request) -> web.Response:
        if (request.content_length or 0) > MAX_UPLOAD_BYTES:
            raise VolvizError(TOO_LARGE)
        path = await self.bench.files.receive(
            request.query.get("name", ""), request.content.iter_any()
        )
        return web.Response(text=path.name)

    @early_action
    def open_uploads(self, names: list[str]) -> None:
        """Open the scene among the files or, if there is none, those of one kind as a table."""
        files, current = self.bench.files, self.session.scene
        if scenes := [name for name in names if name.lower().endswith(".toml")]:
            scene = files.scene_in(scenes[0])
            has_source = scene.data or scene.reading.database
            self._open(scene if has_source else scene.model_copy(update={"data": current.data}))
        else:
            first, *more = files.tables_among(names)
            self._open(
                first_scene(first).with_settings(theme=current.display.theme, more_files=more)
            )
            self.state.settings_tab = "Data"

    @early_action
    def open_example(self, name: str) -> None:
        if name in bundled_scenes():
            self._open(
                load_scene(bundled_scenes()[name]).with_settings(
                    theme=self.session.scene.display.theme
                )
            )

    @early_action
    def retry(self, values: dict[str, Any]) -> None:
        if self._refused is not None:
            scene = self.bench.files.confined(self._refused.with_settings(**values))
            if "query" in values:
                allow_query(scene.reading)
            self._open(scene)

    @early_action
    def allow_query(self) -> None:
        if self._refused is not None:
            allow(self._refused.reading)
            self._open(self._refused)

    def _is_shown(self, scene: Scene) -> bool:
        """Say whether the page shows the source of `scene`, and may read it as that asks."""
        shown = self.session.shown.scene
        is_same = (scene.data, scene.reading.database) == (shown.data, shown.reading.database)
        return is_same and is_allowed(scene.reading)

    def _open(self, scene: Scene) -> None:
        self.state.message = None
        self.bench.autosave.mark_saved(scene)
        self.session.request(scene)
