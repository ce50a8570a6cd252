"""A regular grid of cubic cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.base.limits import MAX_RESOLUTION

FLOOR_IN_CELLS = 1.5
"""The least radius of a body. A ball this large always holds several samples."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Samples of a field: ``values[i, j, k]`` lies at ``origin + spacing * (i, j, k)``."""

    values: NDArray[Any]
    origin: Floats
    spacing: Floats

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def bounds(self) -> Floats:
        """The first and the last sample's position."""
        return np.array([self.origin, self.origin + self.spacing * np.subtract(self.shape[:3], 1)])


def check_resolution(resolution: int) -> None:
    if not 2 <= resolution <= MAX_RESOLUTION:
        raise VolvizError(f"resolution must be from 2 to {MAX_RESOLUTION}, not {resolution}.")


def cubic_cells(bounds: Floats, spacing: float) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Return the origin, spacing and shape of a grid of cubes that is centred on `bounds`."""
    shape = np.ceil((bounds[1] - bounds[0]) / spacing).astype(np.intp) + 3
    return bounds.mean(axis=0) - spacing * (shape - 1) / 2, np.full(3, spacing), shape


def line_starts(origin: Floats, first: Floats, second: Floats, counts: tuple[int, int]) -> Floats:
    """Return ``origin + i * first + j * second`` for every i and j, with j varying fastest."""
    i, j = np.divmod(np.arange(counts[0] * counts[1]), counts[1])
    return origin + i[:, None] * first + j[:, None] * second
