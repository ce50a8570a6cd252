"""Whole commands, imports included: help, a first run, and from a Parquet file to a PNG."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter, sleep

import psutil

from benchmarks.tables import write_blobs
from benchmarks.timing import verdict


def run(*arguments: object, **environment: str) -> tuple[float, int]:
    """Return a command's seconds, and the peak of its resident memory in bytes."""
    return run_python("-m", "volviz", *arguments, **environment)


def run_python(*arguments: object, **environment: str) -> tuple[float, int]:
    start, peak = perf_counter(), 0
    command = [sys.executable, *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(command, env=os.environ | environment, **quiet)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        sleep(0.005)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return perf_counter() - start, peak


def main() -> None:
    verdict("volviz --help", min(run("--help")[0] for _ in range(5)), "s", at_most=0.3)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        out = ("-o", folder / "out.png")
        first, second = (run("render", "penguins", *out, NUMBA_CACHE_DIR=name)[0] for _ in range(2))
        verdict("Penguins to PNG", second, "s")
        verdict("  added by compiling, on the first run", first - second, "s", at_most=15)

        table = write_blobs(folder / "small.parquet", 1_000_000)
        small = min(run("render", table, *out)[0] for _ in range(3))
        verdict("1,000,000 × 16 Parquet to PNG", small, "s", at_most=6)

        table = write_blobs(folder / "large.parquet", 10_000_000)
        large, peak = min(run("render", table, *out) for _ in range(2))
        verdict("10,000,000 × 16 Parquet to PNG", large, "s")
        verdict("  times the time of 1,000,000", large / small, "×", at_most=10)
        verdict("  peak memory, times the table's 1.28 GB", peak / 1.28e9, "×", at_most=3)


if __name__ == "__main__":
    main()
