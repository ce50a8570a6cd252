"""Labelled tables: generated ones shaped like the usual clustering benchmarks, and bundled ones."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn import datasets
from sklearn.preprocessing import scale

Labelled = tuple[NDArray[np.float64], NDArray[np.intp]]


def generated(seed: int = 0) -> Iterator[tuple[str, Labelled]]:
    """Yield named tables whose groups are distinct enough that their count can be found."""
    random = np.random.default_rng(seed)

    def blobs(centers: NDArray, sizes: ArrayLike, spreads: ArrayLike = 1.0) -> Labelled:
        labels = np.repeat(np.arange(len(centers)), sizes)
        spread = np.broadcast_to(spreads, len(centers))[labels, None]
        noise = random.normal(size=(len(labels), centers.shape[1]))
        return centers[labels] + spread * noise, labels

    def scattered(count: int, gap: float, columns: int = 2) -> NDArray:
        side = 1.3 * gap * count ** (1 / columns)
        centers = [random.uniform(0, side, columns)]
        while len(centers) < count:
            center = random.uniform(0, side, columns)
            if np.linalg.norm(centers - center, axis=1).min() > gap:
                centers.append(center)
        return np.array(centers)

    def stretched(centers: NDArray, size: int) -> Labelled:
        rows, labels = blobs(np.zeros_like(centers), size)
        rows *= random.uniform(0.55, 1.3, centers.shape)[labels]
        rows *= np.sqrt(8 / random.chisquare(10, (len(rows), 1)))  # Heavy tails.
        turns = np.linalg.qr(random.normal(size=(*centers.shape, centers.shape[1])))[0]
        return centers[labels] + np.einsum("nij,nj->ni", turns[labels], rows), labels

    def ring(count: int, radius: float) -> NDArray:
        angles = np.arange(count) * 2 * np.pi / count
        return radius * np.column_stack([np.cos(angles), np.sin(angles)])

    for gap in (7, 5, 3.8, 3.2):
        yield f"15 stretched, {gap} deviations apart", stretched(scattered(15, gap), 333)
    for count in (20, 35, 50):
        yield f"{count} round", blobs(scattered(count, 4.5), 150)
    yield "31 touching", blobs(scattered(31, 4), 100)
    yield "15 in two rings", blobs(np.vstack([[[0, 0]], ring(7, 5.5), ring(7, 20)]), 40)
    yield "100 on a grid", blobs(4.4 * np.indices((10, 10)).reshape(2, -1).T, 1000)
    steps = np.arange(100)
    wave = np.column_stack([6.3 * steps, 20 * np.sin(steps * np.pi / 12.5)])
    yield "100 on a wave", blobs(wave, 1000)
    dense = [[0, 0], [12, 12], [24, 0]]
    sparse = [[115, 20], [115, -20], [135, 0], [155, 20], [155, -20]]
    unequal = blobs(np.array(dense + sparse), [2000] * 3 + [100] * 5, [1.4] * 3 + [3.6] * 5)
    yield "3 large and 5 small", unequal
    sizes = np.geomspace(30, 3000, 12).astype(int)
    yield "12 of 30 to 3,000 rows, 8 columns", blobs(random.uniform(0, 20, (12, 8)), sizes)
    for columns in (32, 1000):
        yield f"16 in {columns} columns", blobs(random.uniform(0, 40, (16, columns)), 64)
    for columns, spread in ((2, 30), (2, 50), (8, 70), (128, 100), (1000, 100)):
        pair = blobs(np.outer([500, 600], np.ones(columns)), 1024, spread)
        yield f"2 in {columns} columns, spread {spread}", pair
    yield "7 in 3 columns", blobs(scattered(7, 6, 3), 30)
    yield "40 overlapping, 10 columns", blobs(random.uniform(0, 7, (40, 10)), 200)
    yield "100 overlapping, 16 columns", blobs(random.uniform(0, 7, (100, 16)), 300)


def bundled() -> Iterator[tuple[str, Labelled]]:
    """Yield scikit-learn's real tables, whose classes are not always separate groups."""
    for name in ("iris", "wine", "breast_cancer", "digits"):
        rows, labels = getattr(datasets, f"load_{name}")(return_X_y=True)
        yield name, (rows, labels)
        yield f"{name}, standardized", (scale(rows), labels)
