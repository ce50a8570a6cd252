"""Passes over a table's pieces on a `dask.distributed` cluster, which does all the scheduling."""

import logging
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.util import find_spec
from time import monotonic, sleep
from typing import Any

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.engine import POLL_SECONDS, Engine, Result
from volviz.table.pieces import FramePiece, Piece

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 60
_MOST_WORKERS = 8
_WORKER_THREADS = {"NUMBA_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}


@dataclass(frozen=True, eq=False)
class DaskEngine(Engine):
    """Joins `scheduler`. Without one, it uses the current client or else starts a cluster."""

    scheduler: str | None = None

    def __post_init__(self) -> None:
        if find_spec("distributed") is None:
            raise VolvizError(
                "The Dask engine needs the extra called dask. In the folder of volviz's source, "
                'run: pip install ".[dask]"'
            )
        if self.scheduler is not None:  # Say at once if it is not there, whatever the table.
            self._connection  # noqa: B018

    @property
    def is_local(self) -> bool:
        return False

    def map(
        self, work: Callable[[int, Piece], Result], pieces: Sequence[Piece], activity: str
    ) -> Iterator[Result]:
        from dask import delayed
        from distributed import KilledWorker

        client = self._connection[0]
        # In a partial, a piece is opaque to Dask, which would otherwise take dataclasses apart.
        futures = client.compute(
            [
                delayed(partial(_on_partition, work, index))(piece.part)
                if isinstance(piece, FramePiece)
                else delayed(partial(work, index, piece))()
                for index, piece in enumerate(pieces)
            ]
        )
        try:
            for index, future in enumerate(futures):
                self._wait_for(future, partial(_report_done, activity, futures))
                try:
                    yield future.result()
                except KilledWorker:
                    raise VolvizError(
                        f"Every Dask worker that took piece {index + 1} of the table died. "
                        "They may need more memory."
                    ) from None
        finally:
            for future in futures:  # The scheduler drops what nobody waits for.
                future.release()

    def close(self) -> None:
        if "_connection" in vars(self):
            self._connection[1]()

    @cached_property
    def _connection(self) -> tuple[Any, Callable[[], Any]]:
        """The client, and what closes it. That also runs when the engine or Python goes."""
        report("Starting Dask" if self.scheduler is None else f"Joining {self.scheduler}")
        import distributed

        if self.scheduler is None:
            with suppress(ValueError):
                return distributed.get_client(), lambda: None
        cluster = None if self.scheduler else _local_cluster()
        try:
            client = distributed.Client(
                cluster or self.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise VolvizError(
                f"Cannot reach a Dask scheduler at {self.scheduler}. Check that it is running, "
                "and that the address has the form tcp://host:8786."
            ) from error
        return client, weakref.finalize(self, _shut_down, client, cluster)

    def _wait_for(self, future: Any, tell: Callable[[], None]) -> None:
        client, staffed = self._connection[0], monotonic()
        where = f"The Dask scheduler at {self.scheduler}" if self.scheduler else "The Dask cluster"
        tell()
        while not future.done():
            sleep(POLL_SECONDS / 5)
            tell()
            if client.status != "running":
                break
            if monotonic() - staffed > _SECONDS_WITHOUT_WORKERS:
                if not client.nthreads():
                    raise VolvizError(f"{where} has no workers. Start some with `dask worker`.")
                staffed = monotonic()
        if client.status != "running" or future.cancelled():
            raise VolvizError(f"{where} stopped answering.")


def _report_done(activity: str, futures: list[Any]) -> None:
    report(activity, sum(future.done() for future in futures) / len(futures))


def _on_partition(work: Callable[[int, Piece], Result], index: int, frame: Any) -> Result:
    return work(index, FramePiece(frame))


def _local_cluster() -> Any:
    """Start one single-threaded worker per core, on loopback and without a dashboard."""
    from dask.system import CPU_COUNT
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=min(CPU_COUNT, _MOST_WORKERS),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        env=_WORKER_THREADS,
    )


def _shut_down(client: Any, cluster: Any) -> None:
    client.close()
    if cluster is not None:
        cluster.close()
