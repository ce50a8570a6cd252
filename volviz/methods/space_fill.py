"""Laying a sequence out on a grid, one cell per row, along a space-filling path."""

import math
from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError

Curve = Literal["spiral", "scan-line", "boustrophedon", "peano", "morton"]


class SpaceFill(NamedTuple):
    shape: tuple[int, int]  # The grid's height and width. The end of the path may be unused.
    cells: NDArray[np.intp]  # (n, 2) A grid row and column for each item.


def space_fill(count: int, curve: Curve, aspect: float = 1.0) -> SpaceFill:
    """Return the first `count` cells of a path over a grid about `aspect` times as wide as high."""
    if curve not in _PATHS:
        raise VolvizError(f'A space-fill follows one of {", ".join(_PATHS)}, not "{curve}".')
    if count < 0 or not 0 < aspect < math.inf:
        raise VolvizError(f"Cannot lay out {count} rows at an aspect of {aspect}.")
    odd = curve == "peano"  # Only odd sides let a path run from corner to opposite corner.
    width = max(1, min(round(math.sqrt(count * aspect)), count)) | odd
    height = max(1, math.ceil(count / width)) | odd
    return SpaceFill((height, width), _PATHS[curve](height, width)[:count])


def fill_by(values: NDArray, curve: Curve, aspect: float = 1.0) -> SpaceFill:
    """Return the cell of each row when rows follow the path by ascending value, missing last."""
    shape, path = space_fill(len(values), curve, aspect)
    cells = np.empty_like(path)
    cells[np.argsort(values, kind="stable")] = path
    return SpaceFill(shape, cells)


def _scan_line(height: int, width: int) -> NDArray[np.intp]:
    return np.column_stack(np.divmod(np.arange(height * width), width))


def _boustrophedon(height: int, width: int) -> NDArray[np.intp]:
    row, column = _scan_line(height, width).T
    return np.column_stack([row, np.where(row % 2, width - 1 - column, column)])


def _spiral(height: int, width: int) -> NDArray[np.intp]:
    """Peel the grid from the outside, and return that path backwards."""
    rest, sides = _scan_line(height, width).reshape(height, width, 2), []
    while rest.size:
        sides.append(rest[0])
        rest = np.rot90(rest[1:])
    return np.concatenate(sides)[::-1]


def _morton(height: int, width: int) -> NDArray[np.intp]:
    cells = _scan_line(height, width)
    keys = np.zeros(len(cells), np.int64)
    for bit in range(max(height, width).bit_length()):
        row, column = (cells >> bit & 1).T
        keys |= (2 * row + column) << 2 * bit
    return cells[np.argsort(keys)]


def _peano(height: int, width: int) -> NDArray[np.intp]:
    """Cut the longer side into three odd parts, and mirror the path through the middle one."""

    @cache
    def path(height: int, width: int) -> NDArray[np.intp]:
        if min(height, width) == 1:
            return _scan_line(height, width)
        if height > width:
            return path(width, height)[:, ::-1]
        outer = width // 3 | 1
        middle = path(height, width - 2 * outer) * (-1, 1) + (height - 1, outer)
        first = path(height, outer)
        return np.concatenate([first, middle, first + np.array([0, width - outer])])

    return path(height, width)


_PATHS: dict[Curve, Callable[[int, int], NDArray[np.intp]]] = {
    "spiral": _spiral,
    "scan-line": _scan_line,
    "boustrophedon": _boustrophedon,
    "peano": _peano,
    "morton": _morton,
}
