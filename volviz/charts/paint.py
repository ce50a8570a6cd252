"""The class colours, and turning coloured places into marks."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import parse_colors
from volviz.analysis.matrix.variables import Variable
from volviz.base.arrays import Floats, Indices
from volviz.base.kernels import kernel
from volviz.charts.chart import Mark, Spots
from volviz.drawing.marks.rows import NO_VALUE
from volviz.drawing.picture import Colors, rgba

# Neither column high, the one across, the one up, and both. Each shows on either theme, and they
# differ in lightness or along the blue-yellow axis, which colour-blind readers keep.
_CORNERS = parse_colors("#e8dfb6", "#ee7c26", "#38a1e8", "#7d3cb0").reshape(2, 2, 3)
_FADED_ALPHA = 0.2


def class_colors(count: int) -> Floats:
    """Return the (up, across, 3) scheme for two columns of `count` classes."""
    share = np.linspace(0, 1, count)
    weights = np.column_stack([1 - share, share])
    return np.einsum("ui,aj,ijc->uac", weights, weights, _CORNERS)


def classed(count: int, up: NDArray[np.integer], across: NDArray[np.integer] | None) -> Colors:
    """Return the colour of each class, or pair of classes. A missing class is grey."""
    palette = np.tile(NO_VALUE, (count + 1, count + 1, 1))
    palette[1:, 1:] = class_colors(count)
    codes = (up + 1) * (count + 1) + (1 if across is None else across + 1)
    return pick(rgba(palette.reshape(-1, 3), (count + 1) ** 2), codes)


def classed_rows(rows: Indices, up: Variable, across: Variable | None = None) -> Colors:
    return classed(up.class_count, up.classes[rows], across.classes[rows] if across else None)


def pick(colors: Colors, indices: NDArray[np.integer]) -> Colors:
    """Return ``colors[indices]``, several times faster, by moving each colour as one number."""
    return colors.view(np.uint32).ravel().take(indices).view(np.uint8).reshape(-1, 4)


def spots(places: NDArray[np.float32], colors: Colors, crowd: int, size: float) -> Spots:
    """Return dots, smaller the larger the `crowd` of rows that could be among them."""
    # A scattered order, so that no group of a sorted file ends up on top.
    order = np.argsort(np.arange(len(colors)) * 0.618034 % 1)
    order = order[~np.isnan(places[:, order]).any(axis=0)]
    return Spots(places[:, order], colors[order], size * min(0.075 * crowd**-0.28, 0.03))


def blend(
    x: NDArray[np.float32], y: NDArray[np.float32], rows: Indices, colors: Colors, shape: tuple
) -> tuple[Colors, NDArray[np.int64]]:
    """Return an opaque image of the mean colour in each of (across, up) bins, and their counts."""
    sums = np.zeros((shape[1], shape[0], 4), np.int64)
    image = np.zeros(sums.shape, np.uint8)
    _blend(x, y, rows, colors, sums, image)
    return image, sums[..., 3]


def faded(mark: Mark) -> Mark:
    """Return a mark in faint grey, which no class and no cluster can be taken for."""
    colors = np.empty_like(mark.colors)
    colors[..., :3], colors[..., 3] = 255 * NO_VALUE, _FADED_ALPHA * mark.colors[..., 3]
    return replace(mark, colors=colors)


@kernel
def _blend(
    x: NDArray, y: NDArray, rows: NDArray, colors: NDArray, sums: NDArray, image: NDArray
) -> None:
    height, width, _ = sums.shape
    for index, row in enumerate(rows):
        if 0 <= x[row] <= 1 and 0 <= y[row] <= 1:
            line = height - 1 - min(int(y[row] * height), height - 1)
            place = min(int(x[row] * width), width - 1)
            for channel in range(3):
                sums[line, place, channel] += colors[index, channel]
            sums[line, place, 3] += 1
    for line in range(height):
        for place in range(width):
            count = sums[line, place, 3]
            if count > 0:
                for channel in range(3):
                    image[line, place, channel] = sums[line, place, channel] / count + 0.5
                image[line, place, 3] = 255
