"""A local Dask cluster, run in a separate process.

The process watches volviz, and ends its workers however volviz ends. Ctrl-C does not reach them,
and a user's script needs no ``__main__`` guard to start them.

The two share a folder and no pipe: on Windows, a process that starts others can hang while one of
its threads reads from a pipe on standard input.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from time import monotonic, sleep

from volviz.base.errors import VolvizError
from volviz.base.files import replacing
from volviz.base.progress import POLL_SECONDS, report

_MOST_WORKERS = 8
_START_SECONDS = 120
_ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}
_ANSWER = "answer.txt"
_INSTEAD = "Use --engine local, or start a cluster yourself and give --scheduler."


class ClusterProcess:
    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="volviz-dask-"))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid()), str(self._folder)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # Windows ignores this, and takes the flag instead.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def address(self) -> str:
        """Wait for the cluster to start, and return its scheduler's address."""
        file, deadline = self._folder / _ANSWER, monotonic() + _START_SECONDS
        while not file.exists():
            if self._process.poll() is not None:
                raise VolvizError(f"Dask ended while it was starting a cluster here. {_INSTEAD}")
            if monotonic() > deadline:
                raise VolvizError(
                    f"Dask did not start a cluster within {_START_SECONDS:g} s. {_INSTEAD}"
                )
            report("Starting Dask")
            sleep(POLL_SECONDS / 2)
        if not (answer := file.read_text(encoding="utf-8")).startswith("tcp://"):
            raise VolvizError(f"Dask could not start a cluster here: {answer}. {_INSTEAD}")
        return answer

    def close(self) -> None:
        if self._process.poll() is None:
            _kill_descendants(self._process.pid)
            self._process.kill()
            self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)


def _kill_descendants(process_id: int) -> None:
    """Closing workers politely would wait for the chunks that they are working on."""
    import psutil

    with suppress(psutil.Error):
        for process in psutil.Process(process_id).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def _run_cluster(owner_id: int, folder: Path) -> None:
    Thread(target=_end_with_owner, args=[owner_id, folder]).start()
    try:
        from dask.system import CPU_COUNT
        from distributed import LocalCluster

        cluster = LocalCluster(
            n_workers=min(CPU_COUNT, _MOST_WORKERS),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard, the scheduler opens a port for HTTP.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(folder),
        )
        answer = cluster.scheduler_address
    except Exception as error:
        answer = repr(error)
    with replacing(folder / _ANSWER) as draft:
        draft.write_text(answer, encoding="utf-8")
    Event().wait()


def _end_with_owner(owner_id: int, folder: Path) -> None:
    import psutil

    with suppress(psutil.Error):
        owner = psutil.Process(owner_id)
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            sleep(2 * POLL_SECONDS)
    _kill_descendants(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    _run_cluster(int(sys.argv[1]), Path(sys.argv[2]))
