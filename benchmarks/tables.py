"""Generated tables for the benchmarks that start from a file."""

from pathlib import Path

import numpy as np
import polars as pl


def write_blobs(path: Path, rows: int, columns: int = 16, groups: int = 100) -> Path:
    """Write overlapping Gaussian groups as Parquet, in 8-byte floats."""
    random = np.random.default_rng(0)
    centers, labels = random.normal(0, 2, (columns, groups)), random.integers(groups, size=rows)
    values = {
        f"c{i}": center[labels] + random.normal(size=rows) for i, center in enumerate(centers)
    }
    pl.DataFrame(values).write_parquet(path)
    return path
