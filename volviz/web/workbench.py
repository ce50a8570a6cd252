"""Ties the panels, the session and trame's server together."""

import inspect
import secrets
from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from pathlib import Path
from threading import Event
from typing import Any

from aiohttp import web
from pydantic import TypeAdapter, ValidationError
from trame.app import get_server

from volviz.analysis.results import Analysis
from volviz.base.errors import FileChanged, VolvizError
from volviz.drawing.packing import SCRIPTS
from volviz.scene.model import Scene, explain, sections
from volviz.scene.rules import Combination, Rule, combine
from volviz.scene.schema import specs
from volviz.session.autosave import Autosave
from volviz.session.session import Session
from volviz.table.formats.databases.access import allow_query
from volviz.web.access import key_guard
from volviz.web.files import OpenFiles
from volviz.web.page import build_page
from volviz.web.panel import Handler, Panel, action, early_action, route
from volviz.web.panels import all_panels

_STATIC = Path(__file__).with_name("static")
_FIRST_LOOK_SECONDS = 2.0


class Workbench:
    def __init__(
        self, analysis: Analysis, drafts: Path | None = None, first_look: Analysis | None = None
    ) -> None:
        """A `first_look` is shown until the analysis is ready. The session never knows of it."""
        self.key = secrets.token_urlsafe(24)
        self.server = get_server(f"volviz-{secrets.token_hex(4)}", client_type="vue3")
        self.session = Session(analysis, self)
        self.files = OpenFiles(analysis.scene)
        self.autosave = Autosave(analysis.scene, drafts)
        self.state = self.server.state
        is_plain_table = analysis.scene == Scene(data=analysis.scene.data)
        self.state.update(
            {
                "api_key": self.key,  # State is sent only over a socket that has shown the key.
                "specs": {
                    spec.name: asdict(spec) for _, kind in sections() for spec in specs(kind)
                },
                "dock": next(panel.title for panel in all_panels() if panel.place == "dock"),
                "settings_tab": "Data" if is_plain_table else "Display",
                "combination": "new",
                "message": None,
                "stale_message": None,  # The last message about a changed file.
                "busy": None,
                "revision": 0,
            }
        )
        self.panels: list[Panel] = [panel(self) for panel in all_panels()]
        for panel in self.panels:
            panel.start(first_look or analysis)
        self._connect()
        build_page(self.server, self.panels)
        self.first_drawn = Event()
        if first_look is None:
            self.first_drawn.set()
            self.prepare(analysis)()
        else:
            self._prepare(first_look, is_first_look=True)()
            self.go_on()

    # What the page asks for

    @early_action
    def change(self, values: dict[str, Any]) -> None:
        """Change settings by their flat names."""
        self.state.message = None
        scene = self.files.confined(self.session.scene.with_settings_keeping_rows(**values))
        if "query" in values:  # The user has just typed it.
            allow_query(scene.reading)
        self.session.request(scene, ",".join(values))

    @action
    def select(self, rule: Any, how: Combination | None = None, gesture: str | None = None) -> None:
        """Combine a rule, or its JSON, with the selection. By default, as the page is set to."""
        try:
            parsed = None if rule is None else TypeAdapter(Rule).validate_python(rule)
        except ValidationError as error:
            raise VolvizError(explain(error)) from None
        scene = self.session.scene
        selection = combine(scene.selection, parsed, how or self.state.combination)
        self.session.request(scene.selecting(selection), gesture)

    @action
    def open_dock(self, title: str | None) -> None:
        self.state.dock = title
        self.session.refresh()

    @early_action
    def go_on(self) -> None:
        """Start the analysis behind a first look, or take it up again after it was cancelled."""
        self.busy("Analysing the whole table", None)
        self.session.refresh()

    @early_action
    def cancel(self) -> None:
        self.session.cancel()
        self.show_settings()

    @action
    def read_again(self) -> None:
        self.state.message = None
        self.session.read_again()

    @early_action
    def heard(self) -> None:
        """Do nothing. The socket answers in order, so every earlier call has then been taken."""

    @route("GET", "alive")
    async def alive(self, request: web.Request) -> web.Response:
        """Tell a page that has lost its socket that it may open another."""
        return web.Response(status=204)

    @route("GET", "settled")
    async def settled(self, request: web.Request) -> web.Response:
        """Answer with the state's revision, once every change so far is shown or refused.

        On the socket, Cancel would have to wait behind this.
        """
        await self.session.settled()
        return web.json_response(self.state.revision)

    # What the session tells

    def prepare(self, analysis: Analysis) -> Callable[[], None]:
        self.first_drawn.wait(_FIRST_LOOK_SECONDS)  # Or the work would hold up the first look.
        self.first_drawn.set()
        return self._prepare(analysis, is_first_look=False)

    def _prepare(self, analysis: Analysis, *, is_first_look: bool) -> Callable[[], None]:
        panels = [panel for panel in self.panels if panel.in_first_look or not is_first_look]
        prepared = [
            (panel, panel.prepare(analysis)) for panel in panels if panel.is_in_use(analysis)
        ]

        def show() -> None:
            with self.state:
                self.state.first_look = len(analysis.table) if is_first_look else None
                for panel, value in prepared:
                    panel.show(value)
                self.show_settings()

        return show

    def busy(self, activity: str | None, fraction: float | None) -> None:
        with self.state:
            self.state.busy = activity and {"activity": activity, "fraction": fraction}

    def failed(self, error: VolvizError, analysis: Analysis) -> None:
        message = self._message_for(error)
        with self.state:
            if not [panel for panel in self.panels if panel.failed(message, analysis)]:
                self.tell(message)

    def tell(self, message: str) -> None:
        """Show a message, and put every control back to the scene's value."""
        self.state.message = message
        self.show_settings()

    def saved(self, analysis: Analysis) -> None:
        """Hear that the user now has this scene in a file."""
        self.autosave.mark_saved(analysis.scene)
        with self.state:
            self.state.unsaved = not self.autosave.is_saved(self.session.shown.scene)

    def close(self) -> None:
        self.session.close()
        self.first_drawn.set()
        self.autosave.close()
        self.files.close()
        self.session.shown.engine.close()

    def show_settings(self) -> None:
        session = self.session
        self.state.update(
            {
                "settings": flat_settings(session.scene),
                "can_undo": bool(session.past),
                "can_redo": bool(session.future),
                "revision": self.state.revision + 1,
            }
        )

    def _connect(self) -> None:
        routes = []
        for owner in (self, *self.panels):
            for name, method in inspect.getmembers(type(owner), inspect.isfunction):
                if getattr(method, "is_action", False):
                    self.server.trigger(name)(self._telling(getattr(owner, name)))
                if hasattr(method, "route"):
                    verb, path = method.route
                    routes.append(web.route(verb, path, getattr(owner, name)))

        def bind(served: Any) -> None:
            served.app.middlewares.append(key_guard(self.key, self.server))
            served.app.middlewares.append(self._explaining)
            served.app.add_routes(routes)

        self.server.controller.on_server_bind.add(bind)
        self.server.enable_module(
            {
                "serve": {"volviz": str(_STATIC), "webgl": str(SCRIPTS)},
                "module_scripts": [f"volviz/{path.name}" for path in sorted(_STATIC.glob("*.js"))],
                "styles": [
                    "webgl/viewer.css",
                    *(f"volviz/{path.name}" for path in sorted(_STATIC.glob("*.css"))),
                ],
                "vue_use": ["volviz"],
            }
        )

    def _message_for(self, error: VolvizError) -> str:
        if isinstance(error, FileChanged):
            with self.state:
                self.state.stale_message = str(error)
        return str(error)

    @web.middleware
    async def _explaining(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            return await handler(request)
        except VolvizError as error:
            raise web.HTTPBadRequest(text=self._message_for(error)) from None

    def _telling(self, method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def run(*arguments: Any) -> Any:
            if self.state.first_look and not getattr(method, "is_early", False):
                return None
            try:
                return method(*arguments)
            except VolvizError as error:
                return self.tell(self._message_for(error))

        return run


def flat_settings(scene: Scene) -> dict[str, Any]:
    """Return every setting's value as JSON, by its flat name."""
    groups = (
        getattr(scene, name).model_dump(mode="json", warnings=False) for name, _ in sections()
    )
    return {name: value for group in groups for name, value in group.items()}
