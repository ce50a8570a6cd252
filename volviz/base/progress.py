"""Progress and cancelling, without a callback in every signature.

Long loops call `report`. Whoever started the work listens with `watching`, and cancels it by
raising `Cancelled` from the listener.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]

COMPILING = "Compiling (first run only)"
DONE = "Done"

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """The work was stopped because nobody wants its result any more."""


def report(activity: str, fraction: float | None = None) -> None:
    """Say what is being done and, if known, how much of it (0 to 1). May raise `Cancelled`."""
    if (listener := _listener.get()) is not None:
        listener(activity, fraction)


@contextmanager
def watching(listener: Listener) -> Iterator[None]:
    """Send the reports made in this block, on this thread, to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
