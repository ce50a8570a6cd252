"""Training the neurons of Smart Jitter: a batch map in which rows keep to their own cells."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, eye_array

from volviz.base.kernels import in_chunks, kernel
from volviz.base.progress import report
from volviz.methods.jitter.grid import JitterGrid
from volviz.methods.projections.pca import principal_components

_JITTERING = "Jittering"
_MAX_FEATURES = 32
_NEIGHBOR_PULLS = (0.5, 0.4, 0.3, 0.2)  # One for each epoch.
_INERTIA = 1.0  # The rows that a neuron's old weights count as.
_CHUNK_WORK = 2**23
_CHUNKS_PER_REPORT = 32


class Neurons(NamedTuple):
    weights: NDArray[np.float64]  # (neurons, features)
    winners: NDArray[np.intp]  # (n,)
    leanings: NDArray[np.float64]  # (n, k) Each row's place on its cell's principal plane.


def train_neurons(grid: JitterGrid, features: NDArray) -> Neurons:
    """Return the trained neurons of `grid`, and the one that wins each row of `features`."""
    report(_JITTERING, 0)
    if features.shape[1] > _MAX_FEATURES:
        center, directions, _ = principal_components(features, _MAX_FEATURES)
        features = (features - center) @ directions.T
    # Sorted by cell, consecutive rows compete for the same few neurons.
    order = np.argsort(grid.cell_of_row, kind="stable")
    rows, cells = np.ascontiguousarray(features[order], np.float64), grid.cell_of_row[order]
    rows -= rows.mean(axis=0)
    weights, leanings = _start(grid, rows, cells)

    size, each = len(weights), np.arange(len(rows) + 1)
    links = [coo_array((np.ones(len(a)), (a, b)), (size, size)) for a, b in grid.neighbors]
    links = [(link + link.T).tocsr() for link in links]
    for epoch, pull in enumerate(_NEIGHBOR_PULLS):
        report(_JITTERING, (epoch + 1) / (len(_NEIGHBOR_PULLS) + 1))
        winners = _winners(rows, cells, weights, len(grid.slots))
        won = csc_array((np.ones(len(rows)), winners, each), shape=(size, len(rows)))
        sums, hits = won @ rows, won.sum(axis=1)
        for link in links:  # One axis at a time reaches the diagonal neighbours too.
            blur = eye_array(size, format="csr") + pull * link
            sums, hits = blur @ sums, blur @ hits
        weights = (sums + _INERTIA * weights) / (hits + _INERTIA)[:, None]
    back = np.argsort(order)
    return Neurons(weights, _winners(rows, cells, weights, len(grid.slots))[back], leanings[back])


def _start(grid: JitterGrid, rows: NDArray, cells: NDArray) -> tuple[NDArray, NDArray]:
    """Return weights on each cell's principal plane, and the rows' coordinates on those planes."""
    axes, width = len(grid.edges), rows.shape[1]
    addresses = grid.cells[cells] - grid.cells[cells].mean(axis=0)
    trends = np.einsum("nk,nd->kd", addresses, rows)
    # A slot's place in its cell, from −1 to 1.
    places = (2 * grid.slots + 1) / grid.secondary - 1
    # Equal neurons would tie, and send a lone row to a corner of its cell.
    least_reach = 1e-6 * (rows.std() or 1)
    weights = np.empty((len(grid.cells), len(places), width))
    leanings = np.zeros((len(rows), axes))
    bounds = np.searchsorted(cells, np.arange(len(grid.cells) + 1))
    for cell, span in enumerate(map(slice, bounds, bounds[1:])):
        if cell % 256 == 0:
            report(_JITTERING, 0)
        center = rows[span].mean(axis=0)
        offsets = rows[span] - center
        variances, vectors = np.linalg.eigh(offsets.T @ offsets / len(offsets))
        plane = vectors.T[::-1][:axes]
        # Turned to follow the whole plot's trends, neighbouring cells agree at their borders.
        left, _, right = np.linalg.svd(trends @ plane.T, full_matrices=False)
        plane = left @ right @ plane
        leanings[span] = offsets @ plane.T
        # One scale for all axes keeps distances; an outlier must not set it.
        reach = min(np.abs(leanings[span]).max(), 2.5 * np.sqrt(max(variances[-1], 0)))
        weights[cell] = center + max(reach, least_reach) * places @ plane
    return weights.reshape(-1, width), leanings


def _winners(rows: NDArray, cells: NDArray, weights: NDArray, slots: int) -> NDArray[np.intp]:
    planes = weights.reshape(-1, slots, rows.shape[1]).transpose(0, 2, 1).copy()
    winners = np.empty(len(rows), np.intp)
    size = 1 + _CHUNK_WORK // planes[0].size
    stride = size * _CHUNKS_PER_REPORT
    for first in range(0, len(rows), stride):
        if first:
            report(_JITTERING)

        def search(start: int, stop: int, first: int = first) -> None:
            span = slice(first + start, first + stop)
            _search_own_cell(rows[span], cells[span], planes, winners[span])

        in_chunks(search, min(stride, len(rows) - first), size)
    return winners


@kernel
def _search_own_cell(rows: NDArray, cells: NDArray, planes: NDArray, winners: NDArray) -> None:
    slots = planes.shape[2]
    squares = np.zeros(slots)
    for i in range(len(rows)):
        cell = cells[i]
        for j in range(rows.shape[1]):
            value = rows[i, j]
            for slot in range(slots):
                squares[slot] += (value - planes[cell, j, slot]) ** 2
        best, least = 0, np.inf
        for slot in range(slots):
            if squares[slot] < least:
                best, least = slot, squares[slot]
            squares[slot] = 0.0
        winners[i] = cell * slots + best
