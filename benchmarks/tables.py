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


def write_embeddings(path: Path, rows: int, columns: int = 384, groups: int = 30) -> Path:
    """Write unit vectors that vary about their topics in a few directions, and their `truth`."""
    random = np.random.default_rng(0)
    labels = random.integers(groups, size=rows)
    values = random.standard_normal((rows, columns), np.float32)
    for group in range(groups):
        members = np.flatnonzero(labels == group)
        directions = random.normal(0, 0.35, (7, columns))
        values[members] += (
            directions[0] * 1.5 + random.normal(size=(len(members), 6)) @ directions[1:]
        )
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    pl.DataFrame(values).with_columns(truth=labels).write_parquet(path)
    return path


def write_documents(path: Path, rows: int, columns: int = 384, words: int = 20) -> Path:
    """Write embeddings as one vector, with a text of common words and a few of its topic's."""
    frame = pl.read_parquet(write_embeddings(path, rows, columns))
    random, topics = np.random.default_rng(1), frame["truth"].to_numpy()
    vocabulary = np.array(
        ["".join(word) for word in random.choice([*"aeioubdklmnprst"], (20_000, 7))]
    )
    picks = random.zipf(1.3, (rows, words)) % len(vocabulary)
    picks[:, :3] = 1_000 + 10 * topics[:, None] + random.integers(10, size=(rows, 3))
    texts = [" ".join(row) for row in vocabulary[picks].tolist()]
    vectors = frame.drop("truth").to_numpy(order="c")
    pl.DataFrame({"text": texts, "embedding": vectors}).write_parquet(path)
    return path
