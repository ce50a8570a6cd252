"""Compiled kernels, and the threads that run them.

Kernels are serial and release the GIL. `in_chunks` spreads them over threads in chunks whose size
never depends on the thread count, so neither does a result. Numba's own ``parallel=True`` would
compile slower, and its fallback scheduler aborts when two Python threads enter it at once.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from volviz.base.kernel_cache import KernelCache
from volviz.base.progress import COMPILING, report

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code on disk.

    Numba keeps it beside the source or, for a read-only install, in the user's cache folder.
    Sums may be reordered so that they vectorize; NaN and infinity keep their meaning.
    """
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # No folder at all is writable.
        compiled._cache = KernelCache(function)  # Where ``cache=True`` puts Numba's own.
    return cast(Function, compiled)


def in_chunks(work: Callable[[int, int], Result], count: int, size: int) -> list[Result]:
    """Return ``work(start, stop)`` for each chunk of ``range(count)``, in order.

    ``NUMBA_NUM_THREADS`` sets the number of threads. `work` must not call `in_chunks` itself.
    """
    if 0 < count <= size:
        return [work(0, count)]
    starts = deque(range(0, count, size))
    results: dict[int, Result] = {}

    def drain() -> None:
        try:
            while (start := _take(starts)) is not None:
                results[start] = work(start, min(start + size, count))
        finally:
            starts.clear()  # After a failure, the other threads stop too.

    # This thread works too, so a short job never waits for another to wake. The others take its
    # context along, so that compiling is reported to its listener.
    others = min(numba.config.NUMBA_NUM_THREADS, len(starts)) - 1
    joined = [_threads(os.getpid()).submit(copy_context().run, drain) for _ in range(others)]
    try:
        drain()
    finally:
        for thread in joined:
            if not thread.cancel():
                thread.result()
    return [results[start] for start in sorted(results)]


@contextmanager
def beside(work: Callable[..., Result], *arguments: Any) -> Iterator["Future[Result]"]:
    """Run `work` on another thread during a block, which ends only when both are done."""
    with ThreadPoolExecutor(1) as thread:
        yield thread.submit(copy_context().run, work, *arguments)


def _take(starts: deque[int]) -> int | None:
    try:
        return starts.popleft()
    except IndexError:
        return None


@cache
def _threads(process_id: int) -> ThreadPoolExecutor:
    """Return the pool of one process: threads do not survive a fork."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, thread_name_prefix="kernel")


class _CompileNotice(event.Listener):
    def on_start(self, _: event.Event) -> None:
        report(COMPILING)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
