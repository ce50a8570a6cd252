"""Colours that follow the tree, and stay apart for colour-blind readers."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.methods.clustering.tree import Tree

# In order of hue. Neighbours differ in lightness, which every reader can see.
_WHEEL = ("#3d7fe8", "#5fd0f0", "#12a27c", "#e9d43c", "#f29322", "#d8432f", "#ee96cd", "#7a48c4")
# The places on the wheel that are farthest apart, for each small number of clusters.
_FEW = ("1", "04", "024", "0235", "01345", "012345", "0123456", "01234567")
_CATEGORIES = (
    "#e9d43c",
    "#ee6f9f",
    "#5fd0f0",
    "#7a48c4",
    "#0f7d5c",
    "#f07a22",
    "#3d7fe8",
    "#e8dcc8",
)

_TO_CONES = np.array(
    [[0.41222, 0.53633, 0.05145], [0.21190, 0.68070, 0.10740], [0.08830, 0.28172, 0.62998]]
)
_TO_OKLAB = np.array(
    [[0.21045, 0.79362, -0.00407], [1.97800, -2.42859, 0.45059], [0.02590, 0.78277, -0.80867]]
)


def node_colors(tree: Tree) -> Floats:
    """Return (nodes, 3) RGB: siblings have neighbouring hues, and a parent is their pale mean."""
    leaves = _to_oklab(leaf_colors(tree.n_leaves))
    parents = [
        leaves[tree.leaves_under(node)].mean(axis=0) for node in range(tree.n_leaves, tree.root + 1)
    ]
    pale = np.reshape(parents, (-1, 3)) * [0.7, 0.8, 0.8] + [0.24, 0, 0]
    return _to_rgb(np.concatenate([leaves, pale]))


def leaf_colors(count: int) -> Floats:
    wheel = parse_colors(*_WHEEL)
    if count <= len(_FEW):
        return wheel[[int(place) for place in _FEW[count - 1]]]
    places = np.linspace(0, len(wheel) - 1, count)
    lab = np.column_stack([np.interp(places, range(len(wheel)), c) for c in _to_oklab(wheel).T])
    lab[:, 0] = 0.4 * lab[:, 0] + 0.42 + np.resize([-0.09, 0.09], count)
    return _to_rgb(lab)


def category_colors(count: int) -> Floats:
    """Return colours for a column's categories, in another order than the clusters have."""
    return (
        parse_colors(*_CATEGORIES[:count])
        if count <= len(_CATEGORIES)
        else leaf_colors(count)[::-1]
    )


def ramp(fractions: NDArray[np.floating]) -> Floats:
    """Return viridis, without its darkest end, which would vanish on the dark theme."""
    from matplotlib import colormaps

    return colormaps["viridis"](0.12 + 0.86 * np.clip(fractions, 0, 1))[..., :3]


def ramp_stops() -> tuple[str, ...]:
    """Return the ramp as a legend draws it."""
    return tuple(map(css, ramp(np.linspace(0, 1, 12))))


def parse_colors(*codes: str) -> Floats:
    return np.array([list(bytes.fromhex(code[1:])) for code in codes]).reshape(-1, 3) / 255


def css(color: Floats) -> str:
    return "#" + bytes(np.round(np.clip(color[:3], 0, 1) * 255).astype(np.uint8)).hex()


def _to_oklab(rgb: Floats) -> Floats:
    """Convert sRGB to Oklab (Ottosson 2020), where a mean of colours looks like their middle."""
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return np.cbrt(linear @ _TO_CONES.T) @ _TO_OKLAB.T


def _to_rgb(lab: Floats) -> Floats:
    linear = np.clip((lab @ np.linalg.inv(_TO_OKLAB).T) ** 3 @ np.linalg.inv(_TO_CONES).T, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
