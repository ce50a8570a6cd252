"""Single rows in the space of the features: the typical, the odd, and a row's nearest."""

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.fitted import Fitted
from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.base.errors import VolvizError
from volviz.table.features.matrix import FeatureMatrix

_CHUNK_CELLS = 2**18


def oddness(fitted: Fitted) -> Floats:
    """Return each row's distance from the mean of its cluster. NaN for a row in none."""
    clusters = fitted.clusters
    return fitted.cached(_oddness, fitted.features, clusters.labels, clusters.tree.n_leaves)


def by_oddness(fitted: Fitted, mask: Mask, *, oddest: bool, most: int | None = None) -> Indices:
    """Return some rows from the most typical of their cluster, or from the oddest."""
    rows = np.flatnonzero(mask)
    keys = np.nan_to_num(oddness(fitted)[rows] * (-1 if oddest else 1), nan=np.inf)
    return rows[_least(keys, most)]


def typical_first(fitted: Fitted) -> list[Indices]:
    """Return the rows of each leaf, from the most typical."""
    clusters = fitted.clusters
    return fitted.cached(_by_leaf, oddness(fitted), clusters.labels, clusters.tree.n_leaves)


def nearest_rows(
    features: FeatureMatrix, row: int, count: int, among: Mask | None = None
) -> tuple[Indices, Floats]:
    """Return the rows of the table that are nearest to one, without it, and their distances."""
    place = int(np.searchsorted(features.rows, row))
    if place == len(features.rows) or features.rows[place] != row:
        raise VolvizError("That row was left out of the clustering, so it has no nearest rows.")
    values = features.values
    squares = np.concatenate(
        [_squares(values[part] - values[place]) for part in _chunks(values)], dtype=float
    )
    squares[place] = np.inf
    if among is not None:
        squares[~among[features.rows]] = np.inf
    nearest = _least(squares, count)
    nearest = nearest[np.isfinite(squares[nearest])]
    return features.rows[nearest], np.sqrt(squares[nearest])


def _oddness(features: FeatureMatrix, labels: Labels, count: int) -> Floats:
    from scipy import sparse  # It is slow to import.

    values, leaves = features.values, labels[features.rows] + 1
    sizes = np.bincount(leaves, minlength=count + 1)
    weights = (1 / sizes[leaves]).astype(np.float32)
    members = sparse.csc_array(
        (weights, leaves, np.arange(len(leaves) + 1)), (count + 1, len(leaves))
    )
    centers = members @ values
    squares = [_squares(values[part] - centers[leaves[part]]) for part in _chunks(values)]
    distances = np.full(len(labels), np.nan)
    distances[features.rows] = np.where(leaves > 0, np.sqrt(np.concatenate(squares)), np.nan)
    return distances


def _by_leaf(keys: Floats, labels: Labels, count: int) -> list[Indices]:
    order = np.lexsort((keys, labels))
    return np.split(order, np.searchsorted(labels[order], np.arange(count)))[1:]


def _chunks(values: NDArray[np.float32]) -> list[slice]:
    step = max(_CHUNK_CELLS // values.shape[1], 1)
    return [slice(start, start + step) for start in range(0, len(values), step)]


def _squares(offsets: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.einsum("ij,ij->i", offsets, offsets)


def _least(keys: Floats, most: int | None) -> Indices:
    """Return the places of the `most` least keys, or of all, in order. Ties keep theirs."""
    if most is None or most >= len(keys):
        return np.argsort(keys, kind="stable")
    places = np.flatnonzero(keys <= np.partition(keys, most)[most])
    return places[np.argsort(keys[places], kind="stable")][:most]
