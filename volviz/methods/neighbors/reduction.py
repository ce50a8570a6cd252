"""From many columns to the few dimensions in which neighbours are found."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.components import leading_components
from volviz.methods.nearest import scan, serial_blas

MAX_DIMENSIONS = 50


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
    """Return the first 50 principal components of `rows`, or all columns if there are no more."""
    center = rows.mean(axis=0, dtype=np.float64).astype(np.float32)
    if rows.shape[1] <= MAX_DIMENSIONS:
        return Reduction(center, None)
    directions, _ = leading_components(np.subtract(rows, center, dtype=np.float32), MAX_DIMENSIONS)
    return Reduction(center, directions.astype(np.float32))
