"""How names are compared, and how they are listed in notes."""

import unicodedata
from collections.abc import Iterable


def name_key(name: str) -> str:
    """Return what is left of a name without its case, spacing and Unicode composition."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def listed(names: Iterable[str], most: int = 5) -> str:
    """Return ``"a", "b" and "c"``, or the first few and how many more there are."""
    items = [f'"{name}"' if len(name) <= 60 else f'"{name[:57]}…"' for name in names]
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
