"""The local engine, which maps a function over the chunks of a table with threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

from volviz.base.progress import POLL_SECONDS, report
from volviz.table.scanning.chunks import Chunk

Result = TypeVar("Result")

_MOST_THREADS = 4  # Each holds a chunk. Polars and the kernels have threads of their own.


@dataclass(frozen=True)
class Engine:
    def map(
        self, work: Callable[[int, Chunk], Result], chunks: Sequence[Chunk], activity: str
    ) -> Iterator[Result]:
        """Yield ``work(index, chunk)`` for each chunk in order, so that sums round the same way."""
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        pool = ThreadPoolExecutor(threads, thread_name_prefix="chunk")
        running: deque[Future[Result]] = deque()
        try:
            for done in range(len(chunks)):
                for index in range(done + len(running), min(done + threads + 1, len(chunks))):
                    running.append(pool.submit(work, index, chunks[index]))
                report(activity, done / len(chunks))
                while not wait([running[0]], POLL_SECONDS).done:
                    report(activity, done / len(chunks))
                yield running.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    @property
    def is_local(self) -> bool:
        return True

    def close(self) -> None:
        """Stop whatever the engine started."""
