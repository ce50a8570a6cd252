"""Scenes as TOML files that a person can read and edit."""

import hashlib
import os
import re
import secrets
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ValidationError

from volviz.base.errors import VolvizError
from volviz.base.files import replacing
from volviz.scene.fit import Fit
from volviz.scene.migrations import MIGRATIONS
from volviz.scene.model import Scene, explain

VERSION = 2

_FINGERPRINT_BYTES = 32 * 2**20
_LONG, _BASE64 = 200, re.compile("[A-Za-z0-9+/=]+")


def load_scene(path: Path) -> Scene:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise VolvizError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise VolvizError(f"{path.name} is not a scene: it is not UTF-8 text.") from error
    try:
        return parse_scene(text, path.resolve().parent)
    except VolvizError as error:
        raise VolvizError(f"{path.name}: {error}") from None


def save_scene(scene: Scene, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(format_scene(scene, path.resolve().parent), encoding="utf-8")


def parse_scene(text: str, folder: Path) -> Scene:
    """Return the scene in `text`, whose paths are relative to `folder`."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise VolvizError(f"This is not valid TOML: {error}.") from None
    version = document.pop("version", None)
    if type(version) is not int or version < 1:
        raise VolvizError(f"A scene starts with its format's number, such as: version = {VERSION}")
    if version > VERSION:
        raise VolvizError(f"The scene has version {version}, from a newer volviz. Please upgrade.")
    for old in range(version, VERSION):
        document = MIGRATIONS[old](document)
    try:
        scene = Scene.model_validate(document)
    except ValidationError as error:
        raise VolvizError(explain(error)) from None
    if scene.fit is not None and scene.current_fit is None:  # Someone has edited its settings.
        fitted = dict.fromkeys(scene.fit_settings) | scene.fit.settings
        stated = {name: scene.value(name) for name in fitted}
        scene = scene.with_settings(**fitted).with_settings_keeping_rows(**stated)
    return with_paths(scene, lambda path: Path(os.path.normpath(folder / path)))


def format_scene(scene: Scene, folder: Path | None) -> str:
    """Return the TOML for a scene kept in `folder` or, if that is None, beside its data."""
    if scene.data is not None and (scene.checksum or scene.data.exists()):
        checksum = scene.checksum or fingerprint(scene.data)
        scene = with_fitted_table(scene, None, checksum).model_copy(update={"checksum": checksum})
    if folder is not None:
        scene = scene.model_copy(update={"last_seen": None})
    scene = with_paths(scene, lambda path: _relative(path, folder) if folder else Path(path.name))
    # Packed text needs no escapes. As a literal string it is far faster to write and read.
    mark, packed = secrets.token_hex(8), list[str]()

    def set_aside(text: str) -> str:
        if len(text) < _LONG or not _BASE64.fullmatch(text):
            return text
        packed.append(text)
        return f"{mark}{len(packed) - 1}"

    text = tomli_w.dumps({"version": VERSION, **_document(_converted(scene, str, set_aside))})
    return re.sub(f'"{mark}([0-9]+)"', lambda found: f"'{packed[int(found[1])]}'", text)


def with_fitted_table(scene: Scene, old: str | None, new: str | None) -> Scene:
    """Return the scene in which every fit to the table `old` says that it is to `new`."""
    return _converted(
        scene, Fit, lambda fit: fit.model_copy(update={"table": new}) if fit.table == old else fit
    )


def with_paths(scene: Scene, convert: Callable[[Path], Path]) -> Scene:
    """Return the scene with `convert` applied to every file that it names."""
    return _converted(scene, Path, convert)


def _converted(value: Any, kind: type, convert: Callable[[Any], Any]) -> Any:
    if isinstance(value, kind):
        return convert(value)
    if isinstance(value, tuple):
        return tuple(_converted(item, kind, convert) for item in value)
    if isinstance(value, BaseModel):
        update = {name: _converted(item, kind, convert) for name, item in value}
        return value.model_copy(update=update)
    return value


def fingerprint(path: Path) -> str:
    """Return a short digest of a file or folder. Of a huge file it reads only the two ends."""
    files = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    share = _FINGERPRINT_BYTES // max(len(files), 1)
    digest = hashlib.sha256()
    for file in files:
        size = file.stat().st_size
        with file.open("rb") as stream:
            digest.update(b"%d:" % size + stream.read(share))
            stream.seek(max(size - share, share))
            digest.update(stream.read(share))
    return digest.hexdigest()[:16]


def _relative(path: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(path.resolve(), folder))
    except ValueError:  # On Windows, another drive.
        return path


def _document(value: Any) -> Any:
    """Return plain data for TOML, without what is at its default."""
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        return {
            name: _document(item)
            for name, item in value
            if name == "kind" or item != fields[name].get_default(call_default_factory=True)
        }
    if isinstance(value, dict):
        return {str(key): _document(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_document(item) for item in value]
    return value.as_posix() if isinstance(value, Path) else value
