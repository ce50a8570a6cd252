"""From many columns to the few dimensions in which neighbours are found."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.progress import report
from volviz.methods.nearest import scan, serial_blas

MAX_DIMENSIONS = 50

_SPARE_DIRECTIONS = 20
_POWER_STEPS = 4


@dataclass(frozen=True, eq=False)
class Reduction:
    """Takes rows to their offsets from `center`, along the (k, d) `directions` if there are any."""

    center: NDArray[np.float32]
    directions: NDArray[np.float32] | None

    @property
    def width(self) -> int:
        return len(self.center if self.directions is None else self.directions)

    def apply(self, X: NDArray) -> Floats:
        if self.directions is None:
            return np.subtract(X, self.center, dtype=np.float64)
        reduced, directions = (
            np.empty((len(X), len(self.directions))),
            self.directions.T.astype(float),
        )

        def project(rows: Floats, span: slice) -> None:
            reduced[span] = (rows - self.center) @ directions

        with serial_blas():
            for _ in scan(project, X, directions.size, "Projecting rows"):
                pass
        return reduced


def fit_reduction(rows: NDArray) -> Reduction:
    """Return the first 50 principal components of `rows`, or all columns if there are no more.

    The components come from subspace iteration (Halko, Martinsson and Tropp 2011), whose cost
    grows only in step with the columns.
    """
    center = rows.mean(axis=0, dtype=np.float64).astype(np.float32)
    if rows.shape[1] <= MAX_DIMENSIONS:
        return Reduction(center, None)
    offsets = np.subtract(rows, center, dtype=np.float32)
    offsets /= max(offsets.max(), -offsets.min()) or 1
    width = min(MAX_DIMENSIONS + _SPARE_DIRECTIONS, *rows.shape)
    basis = np.random.default_rng(0).standard_normal((rows.shape[1], width), np.float32)
    for step in range(_POWER_STEPS):
        report("Finding principal components", step / _POWER_STEPS)
        basis = np.linalg.qr(offsets.T @ (offsets @ basis))[0]
    scores = (offsets @ basis).astype(np.float64)
    axes = np.linalg.eigh(scores.T @ scores)[1].T[::-1][:MAX_DIMENSIONS]
    directions = axes @ basis.T
    largest = directions[np.arange(len(directions)), np.abs(directions).argmax(axis=1)]
    return Reduction(center, (directions * np.sign(largest)[:, None]).astype(np.float32))
