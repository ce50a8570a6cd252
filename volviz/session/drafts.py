"""Drafts: the scenes of sessions as they last stood, in a folder that only their user can read."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from platformdirs import user_state_path

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.base.files import cannot_write, replacing
from volviz.scene.files import format_scene, load_scene
from volviz.scene.model import Scene
from volviz.table.columns import Vector
from volviz.table.model import Table

_MOST_DRAFTS = 100
_DIGEST_COLUMNS = 50
_DIGEST_ROWS = 100_000


class TableKey(NamedTuple):
    """What makes a table the same one: either its content, or the place that it comes from."""

    content: str
    place: str


@dataclass(frozen=True)
class Draft:
    path: Path
    scene: Scene
    written: float  # Seconds since the epoch.


def drafts_folder() -> Path:
    return Path(os.environ.get("VOLVIZ_STATE_DIR") or user_state_path("volviz", False)) / "drafts"


def table_key(analysis: Analysis) -> TableKey:
    scene = analysis.scene
    if scene.data is not None:
        place = _digest(os.fsencode(scene.data.resolve()))
        return TableKey(analysis.checksum or place, place)
    if scene.reading.database:
        place = _digest(repr((scene.reading.database, scene.reading.query)).encode())
        return TableKey(place, place)
    outermost = analysis.of([*scene.ancestors(), scene][0])
    content = analysis.cached(_table_digest, analysis.memory or outermost.table)
    return TableKey(content, content)


def latest_draft(folder: Path, key: TableKey) -> Draft | None:
    """Return the newest draft of a table that can be read."""
    for written, path in _by_age(folder):
        if set(key) & set(path.stem.split("-")):
            with suppress(VolvizError):
                return Draft(path, load_scene(path), written)
    return None


def write_draft(folder: Path, key: TableKey, session: str, scene: Scene) -> None:
    """Each session has its own file, so that it never overwrites the work of another."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)
    except OSError as error:
        raise cannot_write(folder, error) from None
    with replacing(folder / f"{key.content}-{key.place}-{session}.toml") as unfinished:
        unfinished.touch(mode=0o600)
        unfinished.write_text(format_scene(scene, folder.resolve()), encoding="utf-8")
    for _, path in _by_age(folder)[_MOST_DRAFTS:]:
        path.unlink(missing_ok=True)


def _by_age(folder: Path) -> list[tuple[float, Path]]:
    found = []
    with suppress(OSError):
        for path in folder.glob("[!.]*.toml"):
            with suppress(OSError):  # Another session has just removed it.
                found.append((path.stat().st_mtime, path))
    return sorted(found, reverse=True)


def _table_digest(table: Table) -> str:
    stride = 1 + len(table) // _DIGEST_ROWS
    parts = [repr((len(table), [column.name for column in table.columns])).encode()]
    for column in table.columns[:_DIGEST_COLUMNS]:
        scalar = column.elements[0] if isinstance(column, Vector) else column
        parts.append(np.ascontiguousarray(scalar.values[::stride]).tobytes())
    return _digest(b"".join(parts))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
