"""The scene being worked on: its history, and the background work that makes each change real."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from time import monotonic
from typing import Protocol

from volviz.analysis.corrections.operations import with_selection_of
from volviz.analysis.corrections.settling import settled
from volviz.analysis.results import Analysis
from volviz.analysis.sources import read_again
from volviz.base.errors import VolvizError
from volviz.base.progress import Cancelled, watching
from volviz.scene.model import Scene
from volviz.scene.sections import Camera
from volviz.table.model import Note

_PATIENCE = 0.3  # Seconds. Shorter work is finished even if outdated, so that a drag shows live.
_GESTURE_PAUSE = 1.5  # Seconds. Changes of one gesture that are closer than this undo together.
_HISTORY = 200
_OVERTAKEN = Note("The last edit was not made, because the clusters changed before it was done.")

Operation = Callable[[Analysis], Analysis]


class Views(Protocol):
    """Whatever shows a session."""

    def prepare(self, analysis: Analysis) -> Callable[[], None]:
        """Work out what to show, off the event loop, and return the step that shows it."""

    def busy(self, activity: str | None, fraction: float | None) -> None: ...

    def failed(self, error: VolvizError, analysis: Analysis) -> None: ...


@dataclass(eq=False)
class _Change:
    analysis: Analysis
    gesture: str | None = None
    history: tuple[deque[Analysis], deque[Analysis]] | None = None  # The past and future after it.
    operation: Operation | None = None  # What is yet to be done to `analysis`.
    cancelled: bool = False
    settled: Analysis | None = None  # The outcome, in which names have found their heirs.


class Session:
    """A scene with undo and redo. A change replaces `shown` only once all of it has succeeded."""

    def __init__(self, analysis: Analysis, views: Views) -> None:
        self.shown = self.wanted = analysis
        self.past: deque[Analysis] = deque(maxlen=_HISTORY)
        self.future: deque[Analysis] = deque()
        self._views = views
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="analysis")
        self._running: _Change | None = None
        self._waiting: _Change | None = None
        self._task: asyncio.Task[None] | None = None
        self._last_gesture: tuple[str | None, float] = (None, 0.0)

    @property
    def scene(self) -> Scene:
        """The scene with every change asked for so far, which the next change builds on."""
        return self.wanted.scene

    def request(self, scene: Scene, gesture: str | None = None) -> None:
        """Move on to `scene`. Steps of one drag share a `gesture`, and undo together."""
        self.open(self.wanted.of(scene), gesture)

    def open(self, analysis: Analysis, gesture: str | None = None) -> None:
        self._submit(_Change(analysis, gesture))

    def edit(self, operation: Operation) -> None:
        """Apply an operation, off the event loop, to the clusters that are shown."""
        if self._pending_operation() or not _same_clusters(self.shown, self.wanted):
            raise VolvizError("The clusters are still changing. Try again once they are shown.")
        selection = self.scene.selection

        def apply(found: Analysis) -> Analysis:
            edited = operation(found.of(found.scene.selecting(selection)))
            has_moved_on = found.scene.selection != selection
            return with_selection_of(found, edited) if has_moved_on else edited

        self._submit(_Change(self.wanted, operation=apply))

    def read_again(self) -> None:
        """Forget every result, and go on with the table's file as it is now."""
        self.cancel()
        self._submit(_Change(self.wanted, operation=read_again))

    def refresh(self) -> None:
        """Prepare the views again, after something outside the scene has changed."""
        self._submit(self._waiting or _Change(self.wanted))

    def move_camera(self, camera: Camera) -> None:
        """A camera move needs no work, and is no step in the history."""
        self.wanted, self.shown = _seen_from(self.wanted, camera), _seen_from(self.shown, camera)

    def undo(self) -> None:
        past, future = self._history()
        if self._pending_operation():
            self.cancel()
        elif past:
            future.append(replace(self.wanted))
            self._travel(past.pop(), past, future)

    def redo(self) -> None:
        past, future = self._history()
        if future and not self._pending_operation():
            past.append(replace(self.wanted))
            self._travel(future.pop(), past, future)

    def cancel(self) -> None:
        """Drop every change that is not shown yet."""
        self._waiting, self.wanted = None, self.shown
        if self._running:
            self._running.cancelled = True

    def close(self) -> None:
        self.cancel()
        self._worker.shutdown(wait=False)

    async def settled(self) -> None:
        while self._task and not self._task.done():
            await asyncio.shield(self._task)

    def _history(self) -> tuple[deque[Analysis], deque[Analysis]]:
        pending = self._waiting or self._running
        past, future = (pending and pending.history) or (self.past, self.future)
        if pending and not pending.history and _differ(self.shown, self.wanted):
            return deque([*past, replace(self.shown)], _HISTORY), deque()
        return past.copy(), future.copy()

    def _travel(self, analysis: Analysis, past: deque[Analysis], future: deque[Analysis]) -> None:
        if (analysis.scene.data, analysis.scene.parent) == (self.scene.data, self.scene.parent):
            analysis = _seen_from(analysis, self.scene.camera)
        self._submit(_Change(analysis, history=(past, future)))

    def _pending_operation(self) -> Operation | None:
        pending = self._waiting or self._running
        return pending.operation if pending and not pending.cancelled else None

    def _submit(self, change: _Change) -> None:
        # A change that is asked for meanwhile knows nothing of the operation, so it takes it over.
        if operation := self._pending_operation():
            if _same_clusters(change.analysis, self.wanted):
                change.operation = operation
            else:
                change.analysis = replace(change.analysis, remarks=(_OVERTAKEN,))
            self.cancel()
        self.wanted, self._waiting = change.analysis, change
        if self._task is None or self._task.done():
            self._task = asyncio.ensure_future(self._work())

    async def _work(self) -> None:
        while change := self._waiting:
            self._waiting, self._running = None, change
            try:
                loop = asyncio.get_running_loop()
                show = await loop.run_in_executor(self._worker, self._prepare, change, loop)
                if not change.cancelled:
                    self._running = None
                    self._accept(change)
                    show()
            except Cancelled:
                pass
            except Exception as error:
                self._reject(change, error)
        self._running = None
        self._views.busy(None, None)

    def _prepare(self, change: _Change, loop: asyncio.AbstractEventLoop) -> Callable[[], None]:
        started = told = monotonic()

        def listen(activity: str, fraction: float | None) -> None:
            nonlocal told
            now = monotonic()
            if change.cancelled or (self._waiting and now - started > _PATIENCE):
                raise Cancelled
            if now - told > _PATIENCE / 2:
                told = now
                loop.call_soon_threadsafe(self._views.busy, activity, fraction)

        with watching(listen):
            found = settled(change.analysis)
            change.settled = change.operation(found) if change.operation else found
            return self._views.prepare(change.settled)

    def _accept(self, change: _Change) -> None:
        gesture, when = self._last_gesture
        if change.settled is not None:
            change.analysis = change.settled
        if self._waiting is None:
            self.wanted = _seen_from(change.analysis, self.scene.camera)
        if change.history:
            self.past, self.future = change.history
            self._last_gesture = (None, 0.0)
        elif _differ(self.shown, change.analysis):
            if not (gesture and gesture == change.gesture and monotonic() - when < _GESTURE_PAUSE):
                self.past.append(replace(self.shown))  # A copy, without the results that it holds.
            self.future.clear()
            self._last_gesture = (change.gesture, monotonic())
        self.shown = _seen_from(change.analysis, self.scene.camera)

    def _reject(self, change: _Change, error: Exception) -> None:
        if not isinstance(error, VolvizError):
            logging.getLogger("volviz").error("A change failed", exc_info=error)
            error = VolvizError(f"That did not work ({type(error).__name__}: {error}).")
        if self._waiting is None:
            self.wanted = self.shown
            self._views.failed(error, change.analysis)


def _seen_from(analysis: Analysis, camera: Camera) -> Analysis:
    if analysis.scene.camera == camera:
        return analysis
    return analysis.of(analysis.scene.model_copy(update={"camera": camera}))


def _same_clusters(first: Analysis, second: Analysis) -> bool:
    return first.scene.for_clusters() == second.scene.for_clusters()


def _differ(first: Analysis, second: Analysis) -> bool:
    return _seen_from(first, second.scene.camera) != second
