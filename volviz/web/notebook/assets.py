"""Every script and style sheet of the page in one parcel, for a frame that has no address."""

import base64
import gzip
import json
import posixpath
import re
from collections.abc import Awaitable, Callable
from typing import Any

Fetch = Callable[[str], Awaitable[bytes | None]]
"""Gives the server's file at a path, or None if there is none."""

_LINKED = re.compile(r'(?:src|href)="(?:\./)?([^"]+\.(?:js|css))"')
_IMPORTED = re.compile(r'\b(from|import) "(\.{1,2}/[^"]+)"')
_FONT = re.compile(r"""url\(["']?(\.{1,2}/[^)"'?#]+)[^)]*\)""")


async def pack_page(page: str, state: Any, fetch: Fetch) -> bytes:
    """Return the page and its files by path, as compressed JSON.

    Modules import each other by those paths, and style sheets hold their fonts.
    """
    files: dict[str, str] = {}
    modules = set(state.trame__module_scripts)
    wanted = [*_LINKED.findall(page), *state.trame__styles, *state.trame__scripts, *modules]
    while wanted:
        if (path := wanted.pop()) in files:
            continue
        text = (await fetch(path) or b"").decode()
        if path.endswith(".css"):
            text = await _with_fonts(path, text, fetch)
        elif path in modules:
            text, imported = _with_bare_imports(path, text)
            modules.update(imported)
            wanted += imported
        files[path] = text
    return gzip.compress(json.dumps({"page": page, "files": files}).encode(), 3)


def _with_bare_imports(path: str, text: str) -> tuple[str, list[str]]:
    imported = [_beside(path, name) for _, name in _IMPORTED.findall(text)]
    return _IMPORTED.sub(lambda found: f'{found[1]} "{_beside(path, found[2])}"', text), imported


async def _with_fonts(path: str, text: str, fetch: Fetch) -> str:
    names = set(_FONT.findall(text))
    best = {name for name in names if name.endswith(".woff2")} or names  # The rest are fallbacks.
    fonts = {name: base64.b64encode(await fetch(_beside(path, name)) or b"") for name in best}
    return _FONT.sub(lambda found: f'url("data:;base64,{fonts.get(found[1], b"").decode()}")', text)


def _beside(path: str, name: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), name))
