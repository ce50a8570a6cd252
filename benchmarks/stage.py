"""Turning the stage and drawing many bodies, beside release f7fa9c9, which git must have.

The figures are meant for a machine with no graphics card.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np
import polars as pl
from playwright.sync_api import Browser

from benchmarks.tables import write_blobs
from benchmarks.timing import verdict
from benchmarks.workbench import SIZE, TURN
from tests.driving import Bench, Server, chromium

ROOT, RELEASE = Path(__file__).parents[1], "f7fa9c9"


@contextmanager
def running(source: Path) -> Iterator[None]:
    """Make ``python -m volviz`` run the code in a folder."""
    with chdir(source), patch.dict(os.environ, PYTHONPATH=str(source)):
        yield


def write_groups(path: Path, groups: int) -> Path:
    """Write groups of 100 rows with their labels, so that no clustering is part of the time."""
    random, labels = np.random.default_rng(0), np.repeat(np.arange(groups), 100)
    points = random.normal(0, 8, (groups, 3))[labels] + random.normal(size=(len(labels), 3))
    pl.DataFrame(points, schema=["x", "y", "z"]).with_columns(group=labels).write_parquet(path)
    return path


def frame_rate(browser: Browser, *arguments: object) -> float:
    server = Server(*arguments)
    try:
        bench = Bench(browser, server.url, SIZE)
        rate = max(bench.page.evaluate(TURN) for _ in range(3))
        bench.page.close()
    finally:
        server.stop()
    return rate


def cost(*arguments: object) -> tuple[float, float]:
    """Return the seconds of CPU, and the peak gigabytes, of `volviz render`."""
    command = [sys.executable, "-m", "volviz", "render", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e9


def main() -> None:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        os.environ["VOLVIZ_STATE_DIR"] = name  # Or turning would leave drafts among the user's.
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / RELEASE, filter="data")
        table = write_groups(folder / "many.parquet", 1_000)
        few = write_groups(folder / "few.parquet", 9)
        contours = ("--labels", "group", "--mode", "contour", "-o", folder / "out.png")
        results = []
        for source, title in ((folder / RELEASE, RELEASE), (ROOT, "now")):
            with running(source):
                cost(few, *contours)  # Compiles the kernels.
                results.append((frame_rate(browser), *cost(table, *contours)))
            verdict(f"Turning the penguins, {title}", results[-1][0], "/s")
            verdict(f"1,000 clusters in contour, {title}: CPU", results[-1][1], "s")
            verdict("  and memory", results[-1][2], "GB")
        before, now = results
        verdict("Turning, times as fast", now[0] / before[0], "×", at_least=1.5)
        verdict("1,000 clusters, times as fast", before[1] / now[1], "×", at_least=5)

        for rows in (100_000, 1_000_000):
            table = write_blobs(folder / "dots.parquet", rows, columns=3, groups=8)
            with running(ROOT):
                rate = frame_rate(browser, table, "--clusters", 8, "--max-rows", rows, "--steps", 0)
            verdict(f"Turning {rows:,} dots in their shells", rate, "/s")


if __name__ == "__main__":
    main()
