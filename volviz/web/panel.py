"""What every part of the page has in common."""

from collections.abc import Awaitable, Callable
from threading import Event
from typing import Any, ClassVar, Literal, Protocol, TypeVar

from aiohttp import web

from volviz.analysis.results import Analysis
from volviz.scene.rules import Combination
from volviz.session.autosave import Autosave
from volviz.session.session import Session
from volviz.web.files import OpenFiles

Method = TypeVar("Method", bound=Callable[..., Any])
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
Place = Literal["toolbar", "settings", "mode", "stage", "inspector", "dock"]


class Bench(Protocol):
    """What a panel may use of the workbench that holds it."""

    server: Any
    session: Session
    files: OpenFiles
    autosave: Autosave
    first_drawn: Event
    panels: "list[Panel]"

    def change(self, values: dict[str, Any]) -> None: ...

    def select(
        self, rule: Any, how: Combination | None = None, gesture: str | None = None
    ) -> None: ...

    def tell(self, message: str) -> None: ...

    def saved(self, analysis: Analysis) -> None: ...

    def show_settings(self) -> None: ...


class Panel:
    """A part of the page. It reads an analysis, and changes things only through the scene."""

    place: ClassVar[Place]
    order: ClassVar[int] = 50
    """Within a place, a lower order comes first."""
    title: ClassVar[str] = ""
    modes: ClassVar[tuple[str, ...]] = ()
    """The modes that it is there for. Empty means all."""
    in_first_look: ClassVar[bool] = True
    """Whether it is given the few rows that are shown while a large table is analysed."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.session = bench.session
        self.state = bench.server.state

    def start(self, analysis: Analysis) -> None:
        """See the first analysis that will be shown. A constructor must not ask for any."""

    def layout(self) -> None:
        """Add the panel's widgets. Users' text must reach them through state, never as markup."""
        raise NotImplementedError

    def prepare(self, analysis: Analysis) -> Any:
        """Work out what to show. It runs off the event loop, and must change nothing."""
        return {}

    def show(self, prepared: Any) -> None:
        """Take what `prepare` returned, once every panel has succeeded."""
        self.state.update(prepared)

    def failed(self, message: str, analysis: Analysis) -> bool:
        """Hear that a change was refused. Return True to be the one who tells the user."""
        return False

    def is_in_use(self, analysis: Analysis) -> bool:
        if self.place == "dock" and self.state.dock != self.title:
            return False
        return not self.modes or analysis.scene.display.mode in self.modes


def action(method: Method) -> Method:
    """Let the page call a method by its name. A `VolvizError` becomes a message there."""
    method.is_action = True  # type: ignore[attr-defined]
    return method


def early_action(method: Method) -> Method:
    """Mark an action that needs no rows or clusters, and so works during the first look too."""
    method.is_early = True  # type: ignore[attr-defined]
    return action(method)


def route(verb: str, path: str) -> Callable[[Method], Method]:
    """Serve a method under ``api/``, to requests that carry the key."""

    def mark(method: Method) -> Method:
        method.route = (verb, f"/api/{path}")  # type: ignore[attr-defined]
        return method

    return mark
