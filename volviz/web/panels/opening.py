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
from volviz.web.files import TOO_LARGE
from volviz.web.panel import Bench, Panel, action, route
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
                button("Close", "Keep the current table", "refusal = null")

    def show(self, prepared: Any) -> None:
        if self._refused is not None and self.session.shown.scene.data == self._refused.data:
            self._refused = self.state.refusal = None

    def failed(self, message: str, analysis: Analysis) -> bool:
        if analysis.scene.data == self.session.shown.scene.data:
            return False
        self._refused = analysis.scene
        self.state.refusal = {
            "message": message,
            "reading": analysis.scene.reading.model_dump(mode="json"),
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

    @action
    def open_uploads(self, names: list[str]) -> None:
        """Open the scene among the files or, if there is none, the first as a table."""
        files, current = self.bench.files, self.session.scene
        if scenes := [name for name in names if name.lower().endswith(".toml")]:
            scene = files.scene_in(scenes[0])
            self._open(scene if scene.data else scene.model_copy(update={"data": current.data}))
        else:
            self._open(
                first_scene(files.named(names[0])).with_settings(theme=current.display.theme)
            )
            self.state.settings_tab = "Data"

    @action
    def open_example(self, name: str) -> None:
        if name in bundled_scenes():
            self._open(
                load_scene(bundled_scenes()[name]).with_settings(
                    theme=self.session.scene.display.theme
                )
            )

    @action
    def retry(self, values: dict[str, Any]) -> None:
        if self._refused is not None:
            self._open(self.bench.files.confined(self._refused.with_settings(**values)))

    def _open(self, scene: Scene) -> None:
        self.state.message = None
        self.session.request(scene)
