"""Keeping the session's draft, and the offer to carry on from an earlier one."""

import asyncio
from typing import Any, NamedTuple

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError, counted
from volviz.session.drafts import Draft
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component


class _Shown(NamedTuple):
    analysis: Analysis
    offer: Draft | None
    is_saved: bool


class DraftsPanel(Panel):
    place = "inspector"
    order = 0
    in_first_look = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._has_failed = False
        self.state.update({"offer": None, "unsaved": False})
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # No page is being served, so there is nobody to tell.
            return

        def hear(error: VolvizError | None) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._tell_failure, error)

        bench.autosave.on_result = hear

    def layout(self) -> None:
        component("volviz-offer", when="offer", offer="offer")

    def prepare(self, analysis: Analysis) -> _Shown:
        autosave = self.bench.autosave
        return _Shown(analysis, autosave.offer(analysis), autosave.is_saved(analysis.scene))

    def show(self, prepared: _Shown) -> None:
        offer = prepared.offer and self.bench.autosave.offer(prepared.analysis)
        self.state.update({"offer": offer and _describe(offer), "unsaved": not prepared.is_saved})
        self.bench.autosave.follow(prepared.analysis)

    @action
    def carry_on(self) -> None:
        shown, autosave = self.session.shown, self.bench.autosave
        if (draft := autosave.offer(shown)) is None:
            return
        scene = draft.scene.on_table(shown.scene.data, draft.scene.reading)
        scene = self.bench.files.adopted(
            scene.model_copy(update={"checksum": draft.scene.checksum})
        )
        autosave.carry_on(shown)
        self.session.request(scene)

    @action
    def discard_draft(self) -> None:
        self.bench.autosave.discard(self.session.shown)
        self.state.offer = None

    def _tell_failure(self, error: VolvizError | None) -> None:
        if error and not self._has_failed:
            with self.state:
                self.bench.tell(f"Your work is not being kept as you go, so use Save. {error}")
        self._has_failed = error is not None


def _describe(draft: Draft) -> dict[str, Any]:
    scenes = [*draft.scene.ancestors(), draft.scene]
    counts = {
        "name": sum(len(scene.bodies.names) for scene in scenes),
        "edit": sum(len(scene.current_edits) for scene in scenes),
    }
    work = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    return {"written": draft.written, "work": work}
