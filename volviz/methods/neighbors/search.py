"""Exact nearest neighbours, by comparing every pair of rows."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.kernels import kernel
from volviz.methods.nearest import scan, serial_blas

_TILE = 1024  # A chunk's products with this many rows stay in the cache.


def nearest_rows(queries: Floats, rows: Floats, count: int) -> tuple[NDArray[np.int32], Floats]:
    """Return each query's `count` nearest rows and their distances: (m, count), nearest first.

    Parameters
    ----------
    queries : (m, d) array
    rows : (n, d) array, with n ≥ `count`
    """
    origin = rows[len(rows) // 2]
    rows = np.ascontiguousarray(rows - origin, np.float64)
    halves = np.einsum("ij,ij->i", rows, rows) / 2
    # In a scattered order, the first tile already rules out most of the other rows.
    order = np.random.default_rng(0).permutation(len(rows)).astype(np.int32)
    tiles = [order[start : start + _TILE] for start in range(0, len(rows), _TILE)]
    columns = [(np.ascontiguousarray(rows[tile].T), halves[tile], tile) for tile in tiles]
    found = np.zeros((len(queries), count), np.int32)
    distances = np.full((len(queries), count), np.inf)

    def search(chunk: Floats, span: slice) -> None:
        chunk = chunk - origin
        for block, half_squares, tile in columns:
            _keep_nearest(chunk @ block, half_squares, tile, found[span], distances[span])
        _measure(chunk, rows, found[span], distances[span])

    with serial_blas():
        for _ in scan(search, queries, rows.size, "Finding neighbours"):
            pass
    return found, distances


def neighbors_within(rows: Floats, count: int) -> tuple[NDArray[np.int32], Floats]:
    """Like `nearest_rows` of `rows` among themselves, where no row is its own neighbour."""
    found, distances = nearest_rows(rows, rows, count + 1)
    is_self = found == np.arange(len(rows))[:, None]
    is_self[~is_self.any(axis=1), -1] = True  # It was crowded out by its duplicates.
    return found[~is_self].reshape(-1, count), distances[~is_self].reshape(-1, count)


@kernel
def _keep_nearest(
    products: NDArray, half_squares: NDArray, tile: NDArray, found: NDArray, keys: NDArray
) -> None:
    # |r|²/2 − q·r ranks rows r as their distance from q does.
    last = keys.shape[1] - 1
    for i in range(len(products)):
        worst = keys[i, last]
        for j in range(len(tile)):
            key = half_squares[j] - products[i, j]
            if key < worst:
                slot = last
                while slot and keys[i, slot - 1] > key:
                    keys[i, slot], found[i, slot] = keys[i, slot - 1], found[i, slot - 1]
                    slot -= 1
                keys[i, slot], found[i, slot] = key, tile[j]
                worst = keys[i, last]


@kernel
def _measure(queries: NDArray, rows: NDArray, found: NDArray, distances: NDArray) -> None:
    for i in range(len(queries)):
        for slot in range(found.shape[1]):
            square = 0.0
            for column in range(rows.shape[1]):
                square += (queries[i, column] - rows[found[i, slot], column]) ** 2
            distances[i, slot] = np.sqrt(square)
