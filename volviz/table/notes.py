"""Notes for the user, and how the names in them are listed and matched."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from volviz.base.errors import VolvizError, counted, did_you_mean
from volviz.table.options import flag


@dataclass(frozen=True)
class Note:
    """Something that was guessed or done to the data, and the setting that overrides it."""

    text: str
    option: str | None = None
    is_revision: bool = False
    """Whether it reports a reading that differs from the one that version 1 scenes were made on."""
    advice: bool | str | tuple[str, ...] | None = None
    """The value that it suggests for the setting."""

    def __str__(self) -> str:
        if self.option is None:
            return self.text
        is_on = self.option == "compensate"  # The one switch that is on until it is turned off.
        return f"{self.text} To change this, use {flag('no_' * is_on + self.option)}."


def name_key(name: str) -> str:
    """Return what is left of a name without its case, spacing and Unicode composition."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def match_name(name: str, known: Sequence[str], owner: str, noun: str = "column") -> str:
    """Return the one of `known` that `name` means, ignoring case and outer spaces."""
    if name.strip() in known:
        return name.strip()
    wanted = name_key(name)
    for candidate in known:
        if name_key(candidate) == wanted:
            return candidate
    choices = ", ".join(f'"{candidate}"' for candidate in known[:12])
    hint = did_you_mean(name, known) or f" It has {choices}{', …' if len(known) > 12 else '.'}"
    raise VolvizError(f'{owner} has no {noun} "{name}".{hint}')


def listed(names: Iterable[str], most: int = 5) -> str:
    """Return ``"a", "b" and "c"``, or the first few and how many more there are."""
    items = [f'"{name}"' if len(name) <= 60 else f'"{name[:57]}…"' for name in names]
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


class ColumnNotes:
    """Collects what is said of single columns, so that one note covers all it is true of."""

    def __init__(self) -> None:
        self._counts: dict[tuple[str, str | None, bool], dict[str, int]] = {}

    def add(
        self,
        text: str,
        name: str,
        option: str | None = None,
        *,
        count: int = 0,
        revises: bool = False,
    ) -> None:
        """Say `text` of the column `name`.

        In it, ``{names}`` stands for the columns, and ``{#cell}`` for the sum of their `count`s
        with that noun, as in "12 cells".
        """
        self._counts.setdefault((text, option, revises), {})[name] = count

    def notes(self) -> list[Note]:
        """Return one note for each different text."""
        return [
            Note(_filled(text, counts), option, revises)
            for (text, option, revises), counts in self._counts.items()
        ]


def _filled(text: str, counts: dict[str, int]) -> str:
    text = re.sub(r"\{#([a-z ]+)\}", lambda noun: counted(sum(counts.values()), noun[1]), text)
    return text.replace("{names}", listed(counts))
