"""From what a user names as the source to a path or a frame, and the settings that it implies."""

import glob
import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from volviz.base.errors import VolvizError
from volviz.table.database_url import is_url, without_password
from volviz.table.formats.databases.access import allow_server

_DATABASE_FILE = re.compile(r"(?i)(?:sqlite3?|duckdb):///(.+)|file://(/.+)")


def locate(source: Any, settings: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the one source to read, or None for a database server, and the settings to read it by.

    Several paths, or a pattern with ``*``, become the first path and `more_files`. A server that is
    named here may be contacted from then on.
    """
    if isinstance(address := settings.get("database"), str):
        allow_server(address)
    is_list = isinstance(source, list | tuple) and len(source) > 0
    given = list(source) if is_list else [source]
    if not all(isinstance(each, str | os.PathLike) for each in given):
        return source, settings
    if servers := [each for each in given if is_url(each) and not _DATABASE_FILE.match(each)]:
        allow_server(servers[0])
        if len(given) > 1:
            raise VolvizError("A database's address must be the only source.")
        return None, settings | {"database": without_password(servers[0])}
    first, *more = (path for each in given for path in _paths(each))
    if is_list and len(given) > 1 and not os.path.exists(first) and not Path(first).suffix:  # noqa: PTH110
        return source, settings  # A column of words, and no files.
    return first, settings | ({"more_files": tuple(map(Path, more))} if more else {})


def _paths(source: Any) -> list[Any]:
    if isinstance(source, str) and (found := _DATABASE_FILE.match(source)):
        return [unquote(found[1] or found[2])]
    text = os.path.expanduser(source)  # noqa: PTH111 (Path's own fails on "~$book.xlsx")
    if "*" not in text or os.path.exists(text):  # noqa: PTH110
        return [source]
    return sorted(glob.glob(text), key=lambda path: (len(path), path)) or [source]  # noqa: PTH207
