"""Reading a clean CSV against `polars.read_csv`, and the way from Parquet to features.

Run with ``python -m benchmarks.reading``. It writes about 2 GB of temporary files, and measures
memory on Linux and macOS only.
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.timing import best_of, verdict
from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table

COLUMNS = 16
ROWS = 1_000_000


def write_random_table(rows: int, path: Path) -> None:
    rng = np.random.default_rng(0)
    frame = pl.DataFrame({f"x{index}": rng.normal(size=rows) for index in range(COLUMNS)})
    if path.suffix == ".csv":
        frame.write_csv(path, float_precision=6)
    else:
        frame.write_parquet(path)


def read_features(path: Path) -> None:
    build_features(read_table(path), Features())


def peak_bytes() -> int:
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def added_peak_bytes(work, path: Path) -> int:
    before = peak_bytes()
    work(path)
    return peak_bytes() - before


def in_new_process(function, *arguments):
    """A process's peak memory never falls, and its children inherit it, so this one stays small."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    with TemporaryDirectory() as folder:
        tenth, full = Path(folder, "tenth.csv"), Path(folder, "full.csv")
        parquet, huge = Path(folder, "full.parquet"), Path(folder, "huge.parquet")
        for rows, path in (ROWS // 10, tenth), (ROWS, full), (ROWS, parquet), (10 * ROWS, huge):
            in_new_process(write_random_table, rows, path)
        small, large = (
            in_new_process(added_peak_bytes, read_table, path) for path in (tenth, full)
        )
        peak = in_new_process(added_peak_bytes, read_features, huge)

        peer = best_of(lambda: pl.read_csv(full), 5)
        ours = best_of(lambda: read_table(full), 5)
        verdict("CSV, 1,000,000 x 16: polars.read_csv", peer, "s")
        verdict("CSV, 1,000,000 x 16: read_table", ours, "s")
        verdict("  as a multiple of Polars' time", ours / peer, "x", at_most=1.5)
        growth = ours / best_of(lambda: read_table(tenth), 5)
        verdict("  time, as a multiple of that for a tenth of the rows", growth, "x", at_most=12)
        verdict("  memory, as a multiple of that for a tenth", large / small, "x", at_most=12)

        peer = best_of(lambda: pl.read_parquet(parquet))
        verdict("Parquet, 1,000,000 x 16: polars.read_parquet", peer, "s")
        ours = best_of(lambda: read_features(parquet))
        verdict("Parquet, 1,000,000 x 16: read and scaled", ours, "s", at_most=1)
        share = peak / (10 * ROWS * COLUMNS * 8)
        verdict(
            "Parquet, 10,000,000 x 16: peak memory over the table's size", share, "x", at_most=2
        )


if __name__ == "__main__":
    main()
