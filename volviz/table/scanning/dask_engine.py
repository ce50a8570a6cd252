"""Passes over a table's chunks on a `dask.distributed` cluster, which does all the scheduling."""

import sys
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.util import find_spec
from pkgutil import resolve_name
from time import monotonic, sleep
from typing import Any

from volviz.base.errors import MissingFile, VolvizError
from volviz.base.progress import POLL_SECONDS, report
from volviz.table.scanning.chunks import Chunk, FrameChunk
from volviz.table.scanning.engine import Engine, Result
from volviz.table.scanning.local_cluster import ClusterProcess

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 60
_VERSION = "volviz:__version__"  # `resolve_name` finds it on a computer that has no code of ours.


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
        self, work: Callable[[int, Chunk], Result], chunks: Sequence[Chunk], activity: str
    ) -> Iterator[Result]:
        from dask import delayed
        from distributed import KilledWorker

        client = self._connection[0]
        # In a partial, a chunk is opaque to Dask, which would otherwise take dataclasses apart.
        futures = client.compute(
            [
                delayed(partial(_on_partition, work, index))(chunk.part)
                if isinstance(chunk, FrameChunk)
                else delayed(partial(work, index, chunk))()
                for index, chunk in enumerate(chunks)
            ]
        )
        try:
            for index, future in enumerate(futures):
                self._wait_for(future, partial(_report_done, activity, futures))
                try:
                    yield future.result()
                except KilledWorker:
                    raise VolvizError(
                        f"Every Dask worker that took chunk {index + 1} of the table died. "
                        "They may need more memory."
                    ) from None
                except MissingFile as error:
                    raise VolvizError(
                        f"{error} Every Dask worker must find it under that path."
                    ) from None
                except Exception:
                    _check_workers(client)  # One may have joined since this pass began.
                    raise
        finally:
            for future in futures:  # The scheduler drops what nobody waits for.
                future.release()

    def close(self) -> None:
        """Leave the cluster. A later pass would join, or start, it again."""
        if connection := vars(self).pop("_connection", None):
            connection[1]()

    @cached_property
    def _connection(self) -> tuple[Any, Callable[[], Any]]:
        """The client, and what closes it. That also runs when the engine or Python goes."""
        current = None
        if self.scheduler is None and "distributed" in sys.modules:
            with suppress(ValueError):
                current = sys.modules["distributed"].get_client()
        if current is not None:
            _check_cluster(current)
            return current, lambda: None
        with ExitStack() as stack:
            process = None if self.scheduler else stack.enter_context(closing(ClusterProcess()))
            report(f"Joining {self.scheduler}" if self.scheduler else "Starting Dask")
            from distributed import Client
            from distributed.comm import get_address_host_port, resolve_address

            address = process.address() if process else self.scheduler
            try:
                # A client that is given a bad address hangs when it is collected.
                get_address_host_port(resolve_address(address))
                client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise VolvizError(
                    f"Cannot reach a Dask scheduler at {address}. Check that it is running, and "
                    "that the address has the form tcp://HOST:PORT."
                ) from error
            stack.callback(client.close)
            if process is None:
                _check_cluster(client)
            return client, weakref.finalize(self, stack.pop_all().close)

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


def _check_cluster(client: Any) -> None:
    """Refuse a cluster that cannot load our tasks. The scheduler unpacks them too."""
    try:
        version = client.run_on_scheduler(resolve_name, _VERSION)
    except (ImportError, AttributeError):
        version = None
    _check_version(f"The Dask scheduler at {client.scheduler.address}", version)
    _check_workers(client)


def _check_workers(client: Any) -> None:
    for address, version in client.run(resolve_name, _VERSION, on_error="return").items():
        if not isinstance(version, OSError):  # It has just left.
            _check_version(f"The Dask worker at {address}", version)


def _check_version(member: str, version: object) -> None:
    if version != (ours := resolve_name(_VERSION)):
        has = f"has volviz {version}" if isinstance(version, str) else "does not have volviz"
        raise VolvizError(
            f"{member} {has}. Install volviz {ours}, from the same source as here, for the "
            "scheduler and every worker, and start them again."
        )


def _report_done(activity: str, futures: list[Any]) -> None:
    report(activity, sum(future.done() for future in futures) / len(futures))


def _on_partition(work: Callable[[int, Chunk], Result], index: int, frame: Any) -> Result:
    return work(index, FrameChunk(frame))
