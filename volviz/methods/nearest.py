"""The nearest centre of every row."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from volviz.base.errors import VolvizError
from volviz.base.kernels import in_chunks, kernel
from volviz.base.progress import report

Result = TypeVar("Result")

_TILE = 128
_CHUNK_WORK = 2**24  # Multiplications in a chunk: a few milliseconds.
_CHUNK_VALUES = 2**18  # A chunk's float64 copy stays in the cache.
_CHUNKS_PER_REPORT = 32
_SCREENED_WORK = 2**24  # Less is not worth compiling another kernel.


def nearest(X: NDArray, centers: NDArray) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Return the index of each row's nearest centre, and the Euclidean distance to it.

    Differences are taken in float64, so a large offset costs no accuracy. Ties go to the first
    centre. A row that is not finite gets centre 0 and an infinite distance.

    Parameters
    ----------
    X : (n, d) array, which is never copied whole
    centers : (k, d) array
    """
    if X.ndim != 2 or centers.ndim != 2 or X.shape[1] != centers.shape[1] or not len(centers):
        raise VolvizError(f"Rows of shape {X.shape} do not fit centres of shape {centers.shape}.")
    # The kernel takes centres in pairs and columns in fours.
    padded = np.pad(centers.astype(np.float64), ((0, len(centers) % 2), (0, 0)), mode="edge")
    padded = np.ascontiguousarray(np.pad(padded, ((0, 0), (0, -X.shape[1] % 4))))
    labels = np.zeros(len(X), np.int32)
    distances = np.empty(len(X))

    screen = (
        _Screen(centers) if len(X) * padded.size > _SCREENED_WORK and len(centers) > 8 else None
    )

    def search(rows: NDArray[np.float64], span: slice) -> None:
        if screen is None:
            _search(rows, padded, labels[span], distances[span])
            return
        screen.search(rows, labels[span], distances[span])
        unsure = np.flatnonzero(labels[span] < 0)
        found, lengths = np.zeros(len(unsure), np.int32), np.empty(len(unsure))
        _search(rows[unsure], padded, found, lengths)
        labels[span][unsure], distances[span][unsure] = found, lengths

    for _ in scan(search, X, padded.size, "Assigning rows"):
        pass
    return labels, distances


class _Screen:
    """Finds nearest centres in float32, which is several times faster, where that is certain."""

    def __init__(self, centers: NDArray) -> None:
        self._centers = np.array(centers, np.float64, order="C")
        self._origin = self._centers.mean(axis=0)
        offsets = self._centers - self._origin
        self._scale = 1 / (np.linalg.norm(offsets, axis=1).max() or 1)
        padding = (0, -len(centers) % 4), (0, -centers.shape[1] % 4)
        self._scaled = np.ascontiguousarray(np.pad(offsets * self._scale, padding), np.float32)
        self._halves = np.square(self._scaled).sum(axis=1) / 2
        self._halves[len(centers) :] = np.inf

    def search(self, rows: NDArray[np.float64], labels: NDArray, distances: NDArray) -> None:
        """Fill in `labels` and `distances`, with the label −1 where two centres are too close."""
        frame = self._origin, self._scale, self._scaled, self._halves
        _screen(rows, self._centers, *frame, labels, distances)


def scan(
    work: Callable[[NDArray[np.float64], slice], Result], X: NDArray, cost: int, activity: str
) -> Iterator[Result]:
    """Yield ``work(rows, span)`` for each chunk of `X`, in order, computed on several threads.

    `rows` is ``X[span]`` in the one layout that the kernels are compiled for. `cost` is the number
    of multiplications per row. A scan that takes long reports its progress.
    """
    size = max(_TILE, min(_CHUNK_WORK // max(cost, 1), _CHUNK_VALUES // max(X.shape[1], 1)))
    size = math.ceil(len(X) / math.ceil(len(X) / size)) if len(X) else size  # Equal shares.
    stride = size * _CHUNKS_PER_REPORT
    for first in range(0, len(X), stride):
        if len(X) > stride:
            report(activity, first / len(X))

        def run(start: int, stop: int, first: int = first) -> Result:
            span = slice(first + start, first + stop)
            return work(np.require(X[span], np.float64, ["C", "A", "W", "E"]), span)

        yield from in_chunks(run, min(stride, len(X) - first), size)


def serial_blas() -> AbstractContextManager[object]:
    """Keep matrix products on one thread: more slow small ones, and change how sums are rounded."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@kernel
def _search(rows: NDArray, centers: NDArray, labels: NDArray, distances: NDArray) -> None:
    # A tile holds its rows column by column, so that the inner loops vectorize for any width.
    tile = np.zeros((centers.shape[1], _TILE))
    even, odd, best = np.zeros(_TILE), np.zeros(_TILE), np.zeros(_TILE)
    winner = np.zeros(_TILE)
    for start in range(0, len(rows), _TILE):
        count = min(_TILE, len(rows) - start)
        for i in range(count):
            best[i], winner[i] = np.inf, 0
            for j in range(rows.shape[1]):
                tile[j, i] = rows[start + i, j]
        for c in range(0, len(centers), 2):
            for j in range(0, len(tile), 4):
                p0, p1 = centers[c, j], centers[c, j + 1]
                p2, p3 = centers[c, j + 2], centers[c, j + 3]
                q0, q1 = centers[c + 1, j], centers[c + 1, j + 1]
                q2, q3 = centers[c + 1, j + 2], centers[c + 1, j + 3]
                for i in range(count):
                    x0, x1, x2, x3 = tile[j, i], tile[j + 1, i], tile[j + 2, i], tile[j + 3, i]
                    even[i] += (x0 - p0) ** 2 + (x1 - p1) ** 2 + (x2 - p2) ** 2 + (x3 - p3) ** 2
                    odd[i] += (x0 - q0) ** 2 + (x1 - q1) ** 2 + (x2 - q2) ** 2 + (x3 - q3) ** 2
            for i in range(count):
                square, index = best[i], winner[i]
                if even[i] < square:
                    square, index = even[i], c
                if odd[i] < square:
                    square, index = odd[i], c + 1
                best[i], winner[i], even[i], odd[i] = square, index, 0.0, 0.0
        for i in range(count):
            labels[start + i], distances[start + i] = winner[i], math.sqrt(best[i])


@kernel
def _screen(
    rows: NDArray,
    centers: NDArray,
    origin: NDArray,
    scale: float,
    scaled: NDArray,
    halves: NDArray,
    labels: NDArray,
    distances: NDArray,
) -> None:
    # |c|²/2 − x·c ranks centres c as their distance from x does. Every scaled |c| is at most 1.
    tile = np.zeros((scaled.shape[1], _TILE), np.float32)
    keys, ranks = np.zeros((4, _TILE), np.float32), np.zeros((3, _TILE), np.float32)
    rounding = (len(tile) + 8) * 2.0**-22
    for start in range(0, len(rows), _TILE):
        count = min(_TILE, len(rows) - start)
        for i in range(count):
            for j in range(rows.shape[1]):
                tile[j, i] = (rows[start + i, j] - origin[j]) * scale
        for i in range(_TILE):
            ranks[0, i], ranks[1, i], ranks[2, i] = np.inf, np.inf, 0
        for c in range(0, len(scaled), 4):
            for k in range(4):
                for i in range(_TILE):
                    keys[k, i] = halves[c + k]
            for j in range(0, len(tile), 4):
                for k in range(0, 4, 2):
                    p0, p1 = scaled[c + k, j], scaled[c + k, j + 1]
                    p2, p3 = scaled[c + k, j + 2], scaled[c + k, j + 3]
                    q0, q1 = scaled[c + k + 1, j], scaled[c + k + 1, j + 1]
                    q2, q3 = scaled[c + k + 1, j + 2], scaled[c + k + 1, j + 3]
                    for i in range(_TILE):
                        x0, x1, x2, x3 = tile[j, i], tile[j + 1, i], tile[j + 2, i], tile[j + 3, i]
                        keys[k, i] -= x0 * p0 + x1 * p1 + x2 * p2 + x3 * p3
                        keys[k + 1, i] -= x0 * q0 + x1 * q1 + x2 * q2 + x3 * q3
            for i in range(_TILE):
                best, second, winner = ranks[0, i], ranks[1, i], ranks[2, i]
                for k in range(4):
                    key = keys[k, i]
                    loser = best if key < best else key
                    second = loser if loser < second else second
                    winner = np.float32(c + k) if key < best else winner
                    best = key if key < best else best
                ranks[0, i], ranks[1, i], ranks[2, i] = best, second, winner
        for i in range(count):
            center, square = int(ranks[2, i]), 0.0
            for j in range(rows.shape[1]):
                square += (rows[start + i, j] - centers[center, j]) ** 2
            distances[start + i] = distance = math.sqrt(square)
            is_sure = ranks[1, i] - ranks[0, i] > rounding * (distance * scale + 2)
            labels[start + i] = center if is_sure else -1
