"""Tables larger than memory: the first picture, and labelling every row, with each engine.

Every command runs as a user would run it. Memory is the peak of the largest single process.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import perf_counter, sleep
from unittest.mock import patch

import numpy as np
import polars as pl
import psutil
from distributed import LocalCluster

from benchmarks.timing import verdict
from benchmarks.workbench import first_picture
from tests.driving import chromium

GROUPS = 6
GB = 1e9


def write_parts(folder: Path, parts: int, rows: int, columns: int) -> Path:
    """Write a table that is sorted by group, so that no single part looks like the whole."""
    folder.mkdir()
    random = np.random.default_rng(0)
    centers = random.normal(scale=4, size=(GROUPS, columns))
    for part in range(parts):
        groups = np.arange(part * rows, (part + 1) * rows) * GROUPS // (parts * rows)
        cells = random.standard_normal((columns, rows)) + centers[groups].T
        frame = pl.DataFrame({f"x{index + 1}": values for index, values in enumerate(cells)})
        frame.write_parquet(folder / f"part-{part:03}.parquet")
    return folder


def measure(*arguments: object, workers: tuple[int, ...] = ()) -> tuple[float, float]:
    """Return a command's seconds, and the most gigabytes that it, a child or a worker held."""
    command = [sys.executable, "-m", "volviz", *map(str, arguments)]
    start, peak = perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    watched = [process, *map(psutil.Process, workers)]
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, *(each.memory_info().rss for each in watched))
        sleep(0.02)
    if process.returncode:
        raise RuntimeError(process.stderr.read())
    return perf_counter() - start, peak / GB


@contextmanager
def cluster_of(count: int) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Yield a scheduler's address, and the process ids of its single-threaded workers."""
    # Dask puts its limits on threads into our environment, where later commands would find them.
    with (
        patch.dict(os.environ),
        LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            env={"NUMBA_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"},
        ) as cluster,
    ):
        yield cluster.scheduler_address, tuple(nanny.pid for nanny in cluster.workers.values())


def label(title: str, table: Path, rows: int, *flags: str, workers: tuple[int, ...] = ()) -> None:
    with tempfile.TemporaryDirectory(dir=table.parent) as folder:
        seconds, peak = measure("cluster", table, "-o", f"{folder}/out/", *flags, workers=workers)
        labelled = pl.scan_parquet(f"{folder}/out").select(pl.col("cluster").count()).collect()
    assert labelled.item() == rows
    verdict(f"  Labelling every row, {title}", seconds, "s")
    verdict("    peak memory of one process", peak, "GB", at_most=1.5)


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="volviz-benchmark-") as name:
        scratch = Path(name)
        picture = scratch / "picture.png"
        for parts in (8, 80):
            rows = parts * 500_000
            table = write_parts(scratch / f"{parts}-parts", parts, 500_000, 8)
            print(f"{rows:,} rows × 8 columns in {parts} Parquet parts")
            if parts == 8:  # Compile the kernels.
                measure("render", table, "-o", picture, "--steps", 1)
                measure("render", table, "-o", picture)
            first_step = "render", table, "-o", picture, "--steps", 1, "--size", "800x500"
            times, peaks = zip(*(measure(*first_step) for _ in range(2)), strict=True)
            seconds, peak = min(times), max(peaks)
            verdict("  From volviz render to the first step's picture", seconds, "s", at_most=5)
            verdict("    peak memory", peak, "GB", at_most=1.5)
            with chromium() as browser:
                seconds = min(first_picture(browser, table) for _ in range(2))
            verdict("  From volviz view to the first picture in the page", seconds, "s", at_most=5)
            label("local engine", table, rows)
            for count in (1, 2):
                with cluster_of(count) as (address, workers):
                    title = f"Dask with {count} worker{'s' * (count > 1)}"
                    label(title, table, rows, "--scheduler", address, workers=workers)


if __name__ == "__main__":
    main()
