"""The hierarchy's speed beside its peers: ``python -m benchmarks.hierarchy``."""

from collections.abc import Callable

import faiss
import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import BisectingKMeans
from sklearn.datasets import make_blobs

from benchmarks.timing import best_of, verdict
from volviz.methods.clustering.estimator import ClusterHierarchy

LEAVES = 64

Clustering = tuple[NDArray, NDArray]


def ours(rows: NDArray) -> Clustering:
    model = ClusterHierarchy(LEAVES, random_state=0).fit(rows)
    return model.cluster_centers_, model.labels_


def bisecting(rows: NDArray) -> Clustering:
    model = BisectingKMeans(LEAVES, random_state=0).fit(rows)
    return model.cluster_centers_, model.labels_


def flat(rows: NDArray) -> Clustering:
    model = faiss.Kmeans(rows.shape[1], LEAVES, seed=0)
    model.train(rows)
    return model.centroids, model.assign(rows)[1]


def measure(
    name: str, cluster: Callable[[NDArray], Clustering], rows: NDArray
) -> tuple[float, float]:
    """Print and return the seconds to fit and label `rows`, and their mean distance to centre."""
    centers, labels = cluster(rows)
    distance = float(np.linalg.norm(rows - centers[labels], axis=1).mean(dtype=np.float64))
    seconds = best_of(lambda: cluster(rows))
    verdict(f"{name}: fit and label every row", seconds, "s")
    verdict(f"{name}: mean distance to centre", distance)
    return seconds, distance


def main() -> None:
    rows = make_blobs(1_000_000, 16, centers=100, center_box=(-4, 4), random_state=0)[0]
    rows = rows.astype(np.float32)
    print(f"1,000,000 × 16 rows from 100 overlapping blobs, to {LEAVES} clusters")
    seconds, distance = measure("volviz", ours, rows)
    bisecting_seconds, bisecting_distance = measure("BisectingKMeans", bisecting, rows)
    faiss_seconds, faiss_distance = measure("faiss.Kmeans", flat, rows)
    verdict("Speed relative to BisectingKMeans", bisecting_seconds / seconds, "×", at_least=10)
    verdict("Speed relative to faiss.Kmeans", faiss_seconds / seconds, "×", at_least=1)
    best = min(bisecting_distance, faiss_distance)
    verdict("Mean distance to centre, against the better peer", distance, at_most=best)
    auto = ClusterHierarchy(random_state=0)
    verdict('volviz with n_clusters="auto"', best_of(lambda: auto.fit(rows)), "s")
    verdict('Clusters that "auto" found, of 100', auto.n_clusters_)


if __name__ == "__main__":
    main()
