"""Writing a session's draft as it changes, and knowing whether the user has saved it."""

import secrets
from collections.abc import Callable
from pathlib import Path
from threading import Event, Lock, Thread
from time import monotonic

from volviz.analysis.results import Analysis
from volviz.analysis.saving import scene_with_fit
from volviz.base.errors import VolvizError
from volviz.scene.files import with_paths
from volviz.scene.model import Scene
from volviz.scene.rules import InCluster
from volviz.scene.sections import Camera
from volviz.session.drafts import Draft, TableKey, latest_draft, table_key, write_draft

_DELAY = 0.3  # Seconds. The change is drawn first.
_REST = 3  # After a write, wait this many times as long as it took.


class Autosave:
    """Keeps one draft for each table of a session, in `folder`. With no folder it writes nothing.

    Attributes
    ----------
    on_result : is called on the writing thread after each write, with what went wrong or None
    """

    def __init__(self, opened: Scene, folder: Path | None) -> None:
        self.on_result: Callable[[VolvizError | None], None] = lambda _: None
        self._folder, self._session = folder, secrets.token_hex(4)
        self._saved = {_work_in(opened)}
        self._offers: dict[TableKey, Draft | None] = {}
        self._followed: dict[TableKey, int] = {}
        self._waiting: dict[TableKey, Analysis] = {}
        self._replaced: dict[TableKey, Path] = {}
        self._lock, self._closed = Lock(), Event()
        self._writer: Thread | None = None

    def is_saved(self, scene: Scene) -> bool:
        return _work_in(scene) in self._saved

    def mark_saved(self, scene: Scene) -> None:
        """Hear that the user has this scene in a file, or has just opened it."""
        self._saved.add(_work_in(scene))

    def offer(self, analysis: Analysis) -> Draft | None:
        """Return what an earlier session left of this table, until the user has answered."""
        key = table_key(analysis)
        if key not in self._offers:
            draft = latest_draft(self._folder, key) if self._folder else None
            is_news = draft is not None and _work_in(draft.scene) != _work_in(analysis.scene)
            self._offers[key] = draft if is_news else None
        return self._offers[key]

    def carry_on(self, analysis: Analysis) -> None:
        """Hear that the offer is shown. Its file goes once this session has written its own."""
        key = table_key(analysis)
        if draft := self._offers.get(key):
            self._offers[key], self._replaced[key] = None, draft.path

    def discard(self, analysis: Analysis) -> None:
        key = table_key(analysis)
        if draft := self._offers.get(key):
            self._offers[key] = None
            draft.path.unlink(missing_ok=True)

    def follow(self, analysis: Analysis) -> None:
        """Write the draft soon, if anything has been done."""
        key, work = table_key(analysis), _work_in(analysis.scene)
        is_untouched = key not in self._followed and work in self._saved
        if self._folder is None or is_untouched or self._followed.get(key) == work:
            return
        with self._lock:
            self._followed[key], self._waiting[key] = work, analysis
            if self._writer is None:
                self._writer = Thread(target=self._write_waiting, name="autosave", daemon=True)
                self._writer.start()

    def close(self) -> None:
        """Finish writing."""
        self._closed.set()
        if writer := self._writer:
            writer.join()

    def _write_waiting(self) -> None:
        self._closed.wait(_DELAY)
        while True:
            with self._lock:
                if not self._waiting:
                    self._writer = None
                    return
                key, analysis = self._waiting.popitem()
            started = monotonic()
            self.on_result(self._write(key, analysis))
            self._closed.wait(_REST * (monotonic() - started))

    def _write(self, key: TableKey, analysis: Analysis) -> VolvizError | None:
        assert self._folder is not None
        scene = analysis.scene
        try:
            # Without corrections the fit can be made again, and a Live run has a new one each step.
            if scene.fit or scene.parent or scene.has_corrections:
                scene = scene_with_fit(analysis)
            write_draft(self._folder, key, self._session, scene)
            if replaced := self._replaced.pop(key, None):
                replaced.unlink(missing_ok=True)
        except Exception as error:  # The thread must live to try again.
            return error if isinstance(error, VolvizError) else VolvizError(f"{error}.")
        return None


def _work_in(scene: Scene) -> int:
    """Return a hash of what a user has chosen, without the camera and what can be fitted again."""
    parent = scene.parent and (_work_in(scene.parent), scene.parent.selection)
    bare = dict.fromkeys(["checksum", "last_seen", "fit", "parent", "predecessor"])
    if scene.clustering.chosen_method != "split":  # A Live run steps by itself, and finds the same.
        scene = scene.with_settings(steps=None)
    if isinstance(scene.selection, InCluster):  # It is one click away.
        scene = scene.selecting(None)
    scene = scene.model_copy(update={**bare, "camera": Camera(), "edits": scene.current_edits})
    return hash((parent, with_paths(scene, lambda path: Path(path.name))))
