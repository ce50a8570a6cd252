"""Progress through work that has several steps, each of which reports its own."""

from contextlib import AbstractContextManager
from contextvars import copy_context

from volviz.base.progress import COMPILING, report, watching


def step(activity: str, index: int, count: int) -> AbstractContextManager[None]:
    """Turn the reports made in a block into progress through step `index` of `count`."""
    outside = copy_context()
    reached = 0.0

    def relay(inner: str, fraction: float | None) -> None:
        nonlocal reached
        reached = max(reached, fraction or 0)
        outside.run(report, inner if inner == COMPILING else activity, (index + reached) / count)

    report(activity, index / count)
    return watching(relay)
