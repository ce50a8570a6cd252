"""The address of a database, and keeping its password apart from it."""

import re
from urllib.parse import unquote

_URL = re.compile(r"\s*(?:jdbc:)?[A-Za-z][\w+.-]+://")
_SECRET = re.compile(r"(?i)(?<=[?&;])(\w*(?:pass|pwd|secret|token|key)\w*)=([^&]*)&?")
_LOGIN = re.compile(r"(?s)([^/]*//[^:/]*):(.*)@")  # A password may hold any character, even "@".


def is_url(source: object) -> bool:
    return isinstance(source, str) and _URL.match(source) is not None


def split_password(url: str) -> tuple[str, str | None]:
    """Return an address without its password, which is safe to show and save, and the password."""
    url = url.strip()
    stated = {key.lower(): value for key, value in _SECRET.findall(url)}.get("password")
    url = _SECRET.sub("", url).rstrip("?&")
    if found := _LOGIN.match(url):
        url, stated = f"{found[1]}@{url[found.end() :]}", found[2]
    return url, unquote(stated) if stated else None


def without_password(url: str) -> str:
    """Return `url` as it may be shown. Of what is no address, nothing may be."""
    return split_password(url)[0] if is_url(url) else "(not an address)"


def shown(source: str) -> str:
    """Return a source as it may be printed."""
    return without_password(source) if is_url(source) else source
