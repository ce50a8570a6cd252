"""The speed of the default clusters and layout, against those of the paper's method."""

import tempfile
from pathlib import Path

from benchmarks.commands import run
from benchmarks.tables import write_blobs
from benchmarks.timing import verdict


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        render = "render", write_blobs(folder / "long.parquet", 1_000_000), "-o", folder / "a.png"
        earlier = "--method", "split", "--projection", "pca", "--body", "ellipsoid"
        default, split = (min(run(*render, *flags)[0] for _ in range(3)) for flags in ((), earlier))
        verdict("1,000,000 × 16 to a PNG", default, "s")
        verdict(f"  with {' '.join(earlier)}", split, "s")
        verdict("  times as long", default / split, "×", at_most=1.5)


if __name__ == "__main__":
    main()
