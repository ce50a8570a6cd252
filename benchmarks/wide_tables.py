"""Wide tables, from a file to labels and a layout, against the script that a user would write.

Each run is a fresh process, with its imports. Name some of the cases to run only those.
"""

import sys
import tempfile
from operator import itemgetter
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from sklearn.metrics import adjusted_rand_score

from benchmarks.commands import run, run_python
from benchmarks.gene_tables import write_gene_csv, write_h5ad
from benchmarks.tables import write_embeddings
from benchmarks.timing import verdict

_AROUND = """
import sys, numpy as np, polars as pl
path, read = sys.argv[1], pl.read_csv if sys.argv[1].endswith(".csv") else pl.read_parquet
{}
np.save(sys.argv[2], labels)
"""
_OURS = """
import volviz
result = volviz.cluster(path)
labels, positions = result.labels, result.positions
"""
_UMAP = """
from benchmarks import peers
labels = peers.hdbscan(peers.umap_layout(peers.prepared(read(path))))
"""
_SCANPY = """
from benchmarks import peers
labels = peers.scanpy_leiden(path)
"""


def measure(script: str, table: Path) -> tuple[float, int, NDArray]:
    """Return a script's seconds, its peak of memory in bytes, and its labels."""
    out = table.with_suffix(".npy")
    return *run_python("-c", _AROUND.format(script), table, out), np.load(out)


def race(title: str, table: Path, truth: NDArray, times_faster: float, repeats: int = 1) -> None:
    is_cells = table.suffix == ".h5ad"
    measure(_OURS, table)  # Compile the kernels.
    our_runs, their_runs = [], []
    for _ in range(repeats):  # In turns, since the machine's speed drifts.
        their_runs.append(measure(_SCANPY if is_cells else _UMAP, table))
        our_runs.append(measure(_OURS, table))
    seconds, peak, labels = min(our_runs, key=itemgetter(0))
    their_seconds, their_peak, theirs = min(their_runs, key=itemgetter(0))
    verdict(f"{title}: volviz", seconds, "s")
    verdict(f"  {'Scanpy' if is_cells else 'UMAP + HDBSCAN'}", their_seconds, "s")
    verdict("  times faster", their_seconds / seconds, "×", at_least=times_faster)
    score, their_score = (round(adjusted_rand_score(truth, each), 2) for each in (labels, theirs))
    verdict("  adjusted Rand index, against the peer's", score, at_least=their_score)
    their_gigabytes = their_peak / 1e9 if is_cells else None
    verdict("  peak memory", peak / 1e9, "GB", at_most=their_gigabytes)


def without_truth(path: Path) -> NDArray:
    """Take the column `truth` out of a Parquet file, and return it."""
    frame = pl.read_parquet(path.read_bytes())
    frame.drop("truth").write_parquet(path)
    return frame["truth"].to_numpy()


def small(folder: Path) -> None:
    table = write_embeddings(folder / "small.parquet", 5_000)
    race("5,000 × 384", table, without_truth(table), 4, repeats=5)


def long(folder: Path) -> None:
    table = write_embeddings(folder / "long.parquet", 100_000)
    race("100,000 × 384", table, without_truth(table), 10)


def genes(folder: Path) -> None:
    types = write_gene_csv(table := folder / "genes.csv", 3_000, 15_000)
    race("3,000 × 15,000 as CSV", table, types, 1)
    verdict(
        "  volviz cluster, to a CSV file", run("cluster", table, "-o", folder / "o.csv")[0], "s"
    )


def cells(folder: Path) -> None:
    types = write_h5ad(table := folder / "cells.h5ad", 100_000, 20_000)
    race("100,000 × 20,000 sparse counts", table, types, 3)


def memory(folder: Path) -> None:
    without_truth(columns := write_embeddings(folder / "columns.parquet", 200_000, 768))
    values = pl.read_parquet(columns).to_numpy(order="c")
    pl.DataFrame({"embedding": values}).write_parquet(vector := folder / "vector.parquet")
    for table, form in ((columns, "columns"), (vector, "one vector")):
        seconds, peak, _ = measure(_OURS, table)
        verdict(f"200,000 × 768, as {form}", seconds, "s")
        verdict("  peak memory, times the table's 0.61 GB", peak / values.nbytes, "×", at_most=2)
        _, peak = run("cluster", table, "-o", folder / "o.parquet")
        verdict("  the same for volviz cluster", peak / values.nbytes, "×", at_most=2)


def growth(folder: Path) -> None:
    def cost(path: Path) -> tuple[float, int]:
        return min(run("cluster", path, "-o", path.with_stem("out")) for _ in range(2))

    def compare(title: str, first: tuple[float, int], second: tuple[float, int]) -> None:
        verdict(f"  {title}: times the time", second[0] / first[0], "×", at_most=10)
        verdict(f"  {title}: times the memory", second[1] / first[1], "×", at_most=10)

    costs = []
    for width in (8_000, 80_000):
        write_gene_csv(folder / "genes.csv", 30, width)
        costs.append(cost(folder / "genes.csv"))
    verdict("volviz cluster on 30 × 8,000 as CSV", costs[0][0], "s")
    compare("ten times the columns", *costs)
    first, longer, wider = (
        cost(write_embeddings(folder / "vectors.parquet", *shape))
        for shape in ((50_000, 384), (500_000, 384), (50_000, 3_840))
    )
    verdict("volviz cluster on 50,000 × 384", first[0], "s")
    compare("ten times the rows", first, longer)
    compare("ten times the columns", first, wider)


def main() -> None:
    cases = {case.__name__: case for case in (small, long, genes, cells, memory, growth)}
    for name in sys.argv[1:] or cases:
        with tempfile.TemporaryDirectory() as folder:
            cases[name](Path(folder))


if __name__ == "__main__":
    main()
