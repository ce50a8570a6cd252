"""What runs a pass over the pieces of a table. This one uses the threads of this process."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

from volviz.base.progress import report
from volviz.table.pieces import Piece

Result = TypeVar("Result")

POLL_SECONDS = 0.1
"""How long a pass waits for a piece before it looks whether it was cancelled."""

_MOST_THREADS = 4  # Each holds a piece. Polars and the kernels have threads of their own.


@dataclass(frozen=True)
class Engine:
    def map(
        self, work: Callable[[int, Piece], Result], pieces: Sequence[Piece], activity: str
    ) -> Iterator[Result]:
        """Yield ``work(index, piece)`` for each piece in order, so that sums round the same way."""
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        pool = ThreadPoolExecutor(threads, thread_name_prefix="piece")
        running: deque[Future[Result]] = deque()
        try:
            for done in range(len(pieces)):
                for index in range(done + len(running), min(done + threads + 1, len(pieces))):
                    running.append(pool.submit(work, index, pieces[index]))
                report(activity, done / len(pieces))
                while not wait([running[0]], POLL_SECONDS).done:
                    report(activity, done / len(pieces))
                yield running.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    @property
    def is_local(self) -> bool:
        return True

    def close(self) -> None:
        """Stop whatever the engine started."""
