"""Principal component analysis that is robust to outliers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_SAMPLE_CELLS = 2_000_000
_FAR = 8  # Times the distance within which nearly all rows lie.


class Components(NamedTuple):
    center: NDArray[np.float64]
    directions: NDArray[np.float64]  # (count, d) unit rows, each with its largest entry positive.
    shares: NDArray[np.float64]  # Of the total variance.


def principal_components(X: NDArray[np.floating], count: int) -> Components:
    """Return up to `count` components of (n, d) rows, estimated from a uniform sample."""
    size = max(2_000, _SAMPLE_CELLS // X.shape[1])
    if len(X) > size:
        X = X[np.sort(np.random.default_rng(0).choice(len(X), size, replace=False))]
    sample = X.astype(np.float64)
    distances = np.linalg.norm(
        sample - np.median(sample[:: 1 + len(sample) // 5_000], axis=0), axis=1
    )
    if (bulk := np.quantile(distances, 0.99, method="lower")) > 0 and len(sample) >= 10:
        sample = sample[distances <= _FAR * bulk]
    center = sample.mean(axis=0)
    sample -= center

    # Decompose the smaller of the two Gram matrices.
    wide = sample.shape[1] > len(sample)
    variances, vectors = np.linalg.eigh(sample @ sample.T if wide else sample.T @ sample)
    variances, directions = np.maximum(variances[::-1], 0), vectors.T[::-1][:count]
    if wide:
        directions = directions @ sample
        directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300)
    largest = directions[np.arange(len(directions)), np.abs(directions).argmax(axis=1)]
    shares = variances[: len(directions)] / (variances.sum() or 1)
    return Components(center, directions * np.sign(largest)[:, None], shares)
