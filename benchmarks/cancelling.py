"""How soon work on a wide table can be stopped.

The workbench cancels at the next report of progress, so the longest silence is the longest wait.
A command is stopped with a real SIGINT, at several moments.
"""

import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter, sleep

import numpy as np

from benchmarks.commands import run
from benchmarks.gene_tables import write_gene_csv, write_h5ad
from benchmarks.tables import write_blobs, write_embeddings
from benchmarks.timing import verdict
from volviz.analysis.explain.names import suggested_names
from volviz.api import analyze
from volviz.base.progress import report, watching
from volviz.drawing.layers import draw

MOMENTS = 6


def longest_silence(table: Path) -> tuple[float, str]:
    """Return the longest time between two reports on the way to a picture, and the first."""
    reports = []
    with watching(lambda activity, _: reports.append((perf_counter(), activity))):
        report("Starting")
        analysis = analyze(table)
        draw(analysis)
        suggested_names(analysis)
        report("Ending")
    times, activities = zip(*sorted(reports), strict=True)
    return np.diff(times).max(), activities[np.diff(times).argmax()]


def seconds_to_stop(arguments: tuple[object, ...], after: float) -> float:
    command = [sys.executable, "-m", "volviz", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    sleep(after)
    start = perf_counter()
    process.send_signal(signal.SIGINT)
    process.wait()
    return perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_gene_csv(genes := folder / "genes.csv", 3_000, 15_000)
        write_h5ad(cells := folder / "cells.h5ad", 100_000, 20_000)
        tables = {
            "100,000 × 384": write_embeddings(folder / "long.parquet", 100_000),
            "200,000 × 768": write_embeddings(folder / "wide.parquet", 200_000, 768),
            "3,000 × 15,000 as CSV": genes,
            "100,000 × 20,000 sparse counts": cells,
            "1,000,000 × 16": write_blobs(folder / "narrow.parquet", 1_000_000),
        }
        for title, table in tables.items():
            arguments = "cluster", table, "-o", folder / f"out{table.suffix}"
            moments = np.linspace(0, run(*arguments)[0], MOMENTS + 2)[1:-1]
            slowest = max(seconds_to_stop(arguments, moment) for moment in moments)
            verdict(f"{title}: from Ctrl-C to the end, at worst", slowest, "s", at_most=1)
            seconds, activity = longest_silence(table)
            verdict(f'  the longest silence, after "{activity}"', seconds, "s", at_most=1)


if __name__ == "__main__":
    main()
