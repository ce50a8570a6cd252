"""Progress and cancelling, without a callback in every signature.

Long loops call `report`. Whoever started the work listens with `watching`, and cancels it by
raising `Cancelled` from the listener.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import TypeVar

Listener = Callable[[str, float | None], None]

_Result = TypeVar("_Result")

POLL_SECONDS = 0.1
"""How long a wait for another thread lasts before it looks whether the work was cancelled."""

COMPILING = "Compiling (first run only)"
DONE = "Done"

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """The work was stopped because nobody wants its result any more."""


def report(activity: str, fraction: float | None = None) -> None:
    """Say what is being done and, if known, how much of it (0 to 1). May raise `Cancelled`."""
    if (listener := _listener.get()) is not None:
        listener(activity, fraction)


def counting(activity: str, items: Sequence[_Result], every: int = 500) -> Iterator[_Result]:
    """Yield `items`, with a report now and then."""
    for start in range(0, len(items), every):
        report(activity, start / len(items))
        yield from items[start : start + every]


def waiting(activity: str, work: Callable[[], _Result]) -> _Result:
    """Return the result of `work`, and report for it while it is silent, as in a library's call.

    It runs on a thread of its own. If it is cancelled, it is left to end at its next report.
    """
    if _listener.get() is None:
        return work()
    news: SimpleQueue[tuple[str, float | None] | None] = SimpleQueue()
    result: Future[_Result] = Future()
    abandoned = Event()

    def relay(activity: str, fraction: float | None) -> None:
        if abandoned.is_set():
            raise Cancelled
        news.put((activity, fraction))

    def run() -> None:
        try:
            with watching(relay):
                result.set_result(work())
        except BaseException as error:
            result.set_exception(error)
        news.put(None)

    report(activity)
    Thread(target=run, name="waiting", daemon=True).start()
    latest: tuple[str, float | None] | None = (activity, None)
    try:
        while True:
            with suppress(Empty):
                latest = news.get(timeout=POLL_SECONDS)
            if latest is None:
                return result.result()
            report(*latest)
    finally:
        abandoned.set()


@contextmanager
def watching(listener: Listener) -> Iterator[None]:
    """Send the reports made in this block, on this thread, to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
