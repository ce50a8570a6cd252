"""The errors that users see, and the wording that helps them fix one."""

from collections.abc import Iterable
from difflib import get_close_matches


class VolvizError(ValueError):
    """A problem that the user can fix. Its message says what was wrong and what to do.

    Examples
    --------
    >>> import volviz
    >>> try:
    ...     volviz.render("penguins", "birds.png", clustres=3)
    ... except volviz.VolvizError as error:
    ...     print(error)
    There is no setting "clustres". Did you mean "clusters"?
    """


class FileChanged(VolvizError):
    """A table's file is no longer what it was when it was opened. Reading it again would help."""


class MissingFile(VolvizError):
    """A file is not there, at least for the process that looked."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return `` Did you mean "x"?`` for the known word nearest to `word`, or an empty string."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(word.strip().casefold(), spellings, n=1)
    return f' Did you mean "{spellings[nearest[0]]}"?' if nearest else ""


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
