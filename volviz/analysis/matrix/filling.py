"""Each row's square in a space-fill."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volviz.methods.space_fill import Curve, fill_by
from volviz.table.model import Column


class Filling(NamedTuple):
    shape: tuple[int, int]  # Squares across and up.
    places: NDArray[np.float32]  # (2, n) The middle of each row's square in the unit square, y up.


def fill_rows(column: Column, crop: NDArray[np.intp] | None, curve: Curve) -> Filling:
    """Lay the rows of `crop` along `curve`, from the top, by ascending value. Others get NaN."""
    rows = slice(None) if crop is None else crop
    (height, width), cells = fill_by(column.values[rows], curve)
    places = np.full((2, len(column.values)), np.nan, np.float32)
    places[:, rows] = (cells[:, 1] + 0.5) / width, 1 - (cells[:, 0] + 0.5) / height
    return Filling((width, height), places)


def in_box(places: Sequence[NDArray] | NDArray, box: ArrayLike) -> NDArray[np.bool_]:
    """Return which places, across and up, lie within a left, bottom, right and top."""
    (x, y), (left, bottom, right, top) = places, np.ravel(box)
    return (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
