"""A local Dask cluster, run in a separate process.

The process ends its workers as soon as its standard input closes, which happens however volviz
ends. Ctrl-C does not reach them, and a user's script needs no ``__main__`` guard to start them.
"""

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event, Thread

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.scanning.engine import POLL_SECONDS

_MOST_WORKERS = 8
_ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}


class ClusterProcess:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            text=True,
            start_new_session=True,
        )

    def address(self) -> str:
        """Wait for the cluster to start, and return its scheduler's address."""
        assert self._process.stdout is not None
        reader = ThreadPoolExecutor(1)
        line = reader.submit(self._process.stdout.readline)
        reader.shutdown(wait=False)
        while not wait([line], POLL_SECONDS).done:
            report("Starting Dask")
        if not (answer := line.result().strip()).startswith("tcp://"):
            raise VolvizError(f"Dask could not start a cluster here. {answer}".strip())
        return answer

    def close(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        self._process.wait()


def _keep() -> None:
    scratch = tempfile.mkdtemp(prefix="volviz-dask-")
    Thread(target=_end_with_input, args=[scratch]).start()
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
            local_directory=scratch,
        )
        print(cluster.scheduler_address, flush=True)
    except Exception as error:
        print(repr(error), flush=True)
    Event().wait()


def _end_with_input(scratch: str) -> None:
    sys.stdin.read()
    for worker in multiprocessing.active_children():
        worker.kill()  # Closing politely would wait for the chunks that they are working on.
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    _keep()
