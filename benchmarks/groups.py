"""How well the default finds known groups: ``python -m benchmarks.groups [FOLDER ...]``.

A folder holds Parquet tables with a column called ``truth``. ``make bench LABELLED=FOLDER`` passes
one on. Without any, the real tables are those that come with volviz and scikit-learn.
"""

import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.spatial import KDTree
from sklearn.datasets import load_breast_cancer
from sklearn.metrics import adjusted_rand_score

import volviz
from benchmarks import peers
from benchmarks.labelled import generated
from benchmarks.shapes import clouds, curved
from benchmarks.timing import verdict

LARGE, CURVED, ROUND, SMALL = "Large real", "Curved and nested", "Round", "Small real"
TARGETS = {LARGE: 0.56, CURVED: 0.85, ROUND: 0.86, SMALL: 0.52}
SEEDS = (10, 11, 12)  # The method was tuned on tables generated with the seeds 0 and 1.

_MOST_GENERATED_ROWS = 10_000
_BUNDLED = {"digits": "digit", "iris": "species", "penguins": "species", "wine": "cultivar"}

Table = tuple[str, str, pl.DataFrame, NDArray[np.intp]]
"""A family, a name, the columns, and each row's group or −1."""


def real_tables(folder: Path | None) -> Iterator[Table]:
    paths = sorted(folder.glob("*.parquet")) if folder else []
    frames = {path.stem: pl.read_parquet(path) for path in paths}
    if folder is None:
        for name, truth in _BUNDLED.items():
            frame = pl.read_csv(Path(__file__).parents[1] / f"data/{name}.csv", null_values="NA")
            numbers = pl.selectors.numeric() - pl.selectors.by_name("year", require_all=False)
            frames[name] = frame.select(numbers, truth=truth).drop_nulls()
        rows, truth = load_breast_cancer(return_X_y=True)
        frames["breast cancer"] = pl.DataFrame(rows).with_columns(truth=truth)
    for name, frame in frames.items():
        codes = frame["truth"].rank("dense").cast(pl.Int64).fill_null(0).to_numpy() - 1
        columns = frame.drop("truth").select(~pl.selectors.string())
        family = LARGE if len(frame) >= 1000 else SMALL
        yield f"{family}: {folder.name if folder else 'bundled'}", name, columns, codes


def generated_tables(seed: int) -> Iterator[Table]:
    random = np.random.default_rng(seed)
    for family, tables in ((CURVED, curved(seed)), (ROUND, generated(seed))):
        for name, (rows, truth) in tables:
            kept = random.permutation(len(rows))[:_MOST_GENERATED_ROWS]
            yield family, name, pl.DataFrame(rows[kept]), truth[kept]


def score(truth: NDArray[np.intp], labels: NDArray) -> float:
    return adjusted_rand_score(truth[truth >= 0], labels[truth >= 0])


def purity(truth: NDArray[np.intp], positions: NDArray) -> float:
    """Return the share of a dot's ten nearest dots that are of its true group."""
    truth, positions = truth[truth >= 0], positions[truth >= 0]
    return float(np.mean(truth[KDTree(positions).query(positions, 11)[1][:, 1:]] == truth[:, None]))


def main() -> None:
    warnings.simplefilter("ignore")
    folders = [Path(name) for name in sys.argv[1:] or os.getenv("LABELLED", "").split()]
    real = [table for folder in folders or [None] for table in real_tables(folder)]
    scores: dict[tuple[str, object], list[float]] = defaultdict(list)
    print(f"{'Adjusted Rand index':<38}  groups   found  volviz HDBSCAN    UMAP")
    for seed in SEEDS:
        for family, name, frame, truth in [*real, *generated_tables(seed)]:
            result = volviz.cluster(frame, seed=seed)
            scores[family, seed].append(ours := score(truth, result.labels))
            if seed != SEEDS[0]:
                continue
            rows = peers.prepared(frame)
            layout = peers.umap_layout(rows, seed)
            theirs = score(truth, peers.hdbscan(rows)), score(truth, peers.hdbscan(layout))
            scores[family, "HDBSCAN"].append(theirs[0])
            scores[family, "UMAP + HDBSCAN"].append(theirs[1])
            scores[family, "purity"].append(purity(truth, result.positions))
            scores[family, "UMAP's purity"].append(purity(truth, layout))
            counts = f"{truth.max() + 1:8}{len(result.names):8}"
            print(f"{name:<38}{counts}{ours:8.2f}{theirs[0]:8.2f}{theirs[1]:8.2f}", flush=True)

    families = sorted({family for family, _ in scores})
    for family in families:
        target = TARGETS[family.partition(":")[0]]
        by_seed = [float(np.mean(scores[family, seed])) for seed in SEEDS]
        seeds = ", ".join(f"{value:.3f}" for value in by_seed)
        verdict(f"{family}, by seed {seeds}", float(np.mean(by_seed)), at_least=target)
        for peer in ("HDBSCAN", "UMAP + HDBSCAN"):
            verdict(f"  {peer}", float(np.mean(scores[family, peer])))
        for what in ("purity", "UMAP's purity") if family.startswith(LARGE) else ():
            verdict(f"  {what} of a dot's ten nearest dots", float(np.mean(scores[family, what])))

    noise = [
        rows
        for seed, size in zip(SEEDS, (100, 600, 3000), strict=True)
        for _, rows in clouds(seed, size)
    ]
    wrong = sum(volviz.cluster(rows).distinct for rows in noise)
    verdict(f"Tables of noise that are called distinct, of {len(noise)}", wrong, at_most=0)


if __name__ == "__main__":
    main()
