"""The speed of the default clusters and layout, each in a fresh process with its imports."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from sklearn.metrics import adjusted_rand_score

from benchmarks.commands import run
from benchmarks.tables import write_blobs, write_embeddings
from benchmarks.timing import best_of, verdict

_OURS = """
import volviz
result = volviz.cluster(path, columns="-truth")
labels, positions = result.labels, result.positions
"""
_PEER = """
import polars as pl
from benchmarks import peers
labels = peers.hdbscan(peers.umap_layout(peers.prepared(read(path).drop("truth"))))
"""
_AROUND = """
import sys, numpy as np, polars as pl
path, read = sys.argv[1], pl.read_csv if sys.argv[1].endswith(".csv") else pl.read_parquet
{}
np.save(sys.argv[2], labels)
"""


def race(title: str, table: Path, truth: np.ndarray, times_faster: float, repeats: int) -> None:
    """Time volviz and the peer from a file to labels and a layout, and score both."""
    seconds, scores = [], []
    for script in (_OURS, _PEER):
        out = table.with_suffix(".npy")
        command = [sys.executable, "-W", "ignore", "-c", _AROUND.format(script), table, out]
        seconds.append(best_of(lambda c=command: subprocess.run(c, check=True), repeats))
        scores.append(adjusted_rand_score(truth, np.load(out)))
    verdict(f"{title}: volviz", seconds[0], "s")
    verdict("  UMAP + HDBSCAN", seconds[1], "s")
    verdict("  times faster", seconds[1] / seconds[0], "×", at_least=times_faster)
    verdict("  adjusted Rand index, against the peer's", scores[0], at_least=round(scores[1], 2))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = write_embeddings(folder / "wide.parquet", 5_000)
        race("5,000 × 384", table, pl.read_parquet(table)["truth"].to_numpy(), 3, repeats=2)

        render = "render", write_blobs(folder / "long.parquet", 1_000_000), "-o", folder / "a.png"
        earlier = "--method", "split", "--projection", "pca", "--body", "ellipsoid"
        default, split = (min(run(*render, *flags)[0] for _ in range(3)) for flags in ((), earlier))
        verdict("1,000,000 × 16 to a PNG", default, "s")
        verdict(f"  with {' '.join(earlier)}", split, "s")
        verdict("  times as long", default / split, "×", at_most=1.5)


if __name__ == "__main__":
    main()
