"""Colours that tell clusters apart, also for colour-blind readers."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats
from volviz.fields.visibility import Balls, basis_of, gaps
from volviz.methods.clustering.tree import Tree

# In order of hue. Neighbours differ in lightness, which every reader can see.
_WHEEL = ("#3d7fe8", "#5fd0f0", "#12a27c", "#e9d43c", "#f29322", "#d8432f", "#ee96cd", "#7a48c4")
# The places on the wheel that are farthest apart, for each small number of clusters.
_FEW = ("1", "04", "024", "0235", "01345", "012345", "0123456", "01234567")
FEW = len(_WHEEL)
"""Up to this many clusters have a hue each, in the order of the tree."""

# For more, each of these hues comes in a deep and a light shade.
_HUES = 11
_SHADES = ((0.58, 0.18), (0.77, 0.15))  # Lightness and chroma in Oklab.
_NEAR = 0.25  # On the stage. Clusters farther apart than this are not mistaken for each other.
_SEEMING = 0.8  # What it counts that two clusters touch on the page alone.

# Muted, so that no category is taken for a cluster in another view.
_CATEGORIES = (
    "#e3c98a",
    "#3f8f9b",
    "#b5566b",
    "#c4c2f5",
    "#6b7a1e",
    "#5f55a8",
    "#d6f0dd",
    "#c98a4b",
)

# Protanopia and deuteranopia on linear RGB (Machado, Oliveira and Fernandes 2009).
_SIGHTS = np.array(
    [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    ]
)
_TO_CONES = np.array(
    [[0.41222, 0.53633, 0.05145], [0.21190, 0.68070, 0.10740], [0.08830, 0.28172, 0.62998]]
)
_TO_OKLAB = np.array(
    [[0.21045, 0.79362, -0.00407], [1.97800, -2.42859, 0.45059], [0.02590, 0.78277, -0.80867]]
)


def node_colors(tree: Tree) -> Floats:
    """Return (nodes, 3) RGB from the tree alone."""
    return _with_parents(tree, leaf_colors(tree.n_leaves))


def colors_from(tree: Tree, codes: tuple[str, ...]) -> Floats:
    """Return (nodes, 3) RGB from a code for each leaf."""
    return _with_parents(tree, parse_colors(*codes))


def colors_apart(tree: Tree, solids: Balls, angles: tuple[float, float]) -> Floats:
    """Return (nodes, 3) RGB, in which clusters that touch, or nearly do, differ in hue.

    Next come those that only seem to touch from the `angles` of the first view. Each keeps the
    colour of `node_colors` unless a neighbour's is like it, so that another projection recolours
    few.
    """
    palette, count = _palette(), tree.n_leaves
    distances = gaps(solids, _NEAR)
    # Touching outweighs all else. Any two clusters would rather not have the very same colour.
    closeness = (1 - distances / _NEAR) ** 2 + 4 * (distances < _NEAR / 8)
    seen = solids._replace(centers=solids.centers @ basis_of(*angles).T * [1, 1, 0])
    closeness += _SEEMING * (1 - gaps(seen, _NEAR / 3) / (_NEAR / 3))
    np.fill_diagonal(closeness, 0)
    likeness, own = _likeness(palette), np.arange(count) % len(palette)
    chosen = own.copy()
    repeating = 4 * min(len(palette) / count, 1) ** 4  # With many clusters it cannot be helped.
    for _ in range(4):
        for leaf in np.argsort(tree.counts[:count], kind="stable"):  # The small ones give way.
            uses = np.bincount(chosen, minlength=len(palette))
            uses[chosen[leaf]] -= 1
            costs = likeness @ np.bincount(chosen, closeness[leaf], len(palette)) + repeating * uses
            costs[own[leaf]] -= 0.3
            chosen[leaf] = costs.argmin()
    return _with_parents(tree, palette[chosen])


def leaf_colors(count: int) -> Floats:
    if count <= FEW:
        return parse_colors(*_WHEEL)[[int(place) for place in _FEW[count - 1]]]
    return np.resize(_palette(), (count, 3))


def category_colors(count: int) -> Floats:
    """Return colours for a column's categories, none of which a cluster ever has."""
    if count <= len(_CATEGORIES):
        return parse_colors(*_CATEGORIES[:count])
    return _around(
        np.arange(count) * 0.382 + 0.05, np.resize([(0.6, 0.1), (0.84, 0.09)], (count, 2))
    )


def _with_parents(tree: Tree, leaves: Floats) -> Floats:
    """A parent is the pale mean of a few clusters. Of many that would be grey, so their largest."""
    lab = _to_oklab(leaves)
    spans = map(tree.leaves_under, range(tree.n_leaves, tree.root + 1))
    parents = [
        lab[span].mean(axis=0) if len(lab) <= FEW else lab[span[tree.counts[span].argmax()]]
        for span in spans
    ]
    pale = np.reshape(parents, (-1, 3)) * [0.7, 0.8, 0.8] + [0.24, 0, 0]
    return _to_rgb(np.concatenate([lab, pale]))


def _palette() -> Floats:
    """Return every hue in both shades, each far from the one before in both respects."""
    turns = 0.72 + 4 * np.arange(2 * _HUES) / _HUES
    return _around(turns, np.resize(_SHADES, (2 * _HUES, 2)))


def _around(turns: Floats, shades: Floats) -> Floats:
    """Return the colours at some turns of the hue circle, with (n, 2) lightness and chroma."""
    lightness, chroma = shades.T
    a, b = np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)
    # A deep yellow is mud, and a light blue cannot be shown, so yellows are lifted.
    return _to_rgb(np.column_stack([lightness + 0.05 * b, chroma * a, chroma * b]))


def _likeness(palette: Floats) -> Floats:
    """Return how easily each pair is confused by any reader. The same hue counts most."""
    seen = (
        np.cbrt(np.clip(_linear(palette) @ _SIGHTS.transpose(0, 2, 1), 0, 1) @ _TO_CONES.T)
        @ _TO_OKLAB.T
    )
    least = np.linalg.norm(seen[:, :, None] - seen[:, None], axis=3).min(axis=0)
    hues = 4 * np.arange(len(palette))
    steps = (hues[:, None] - hues) % _HUES
    return (
        0.3 * np.exp(-((least / 0.07) ** 2))
        + 3 * (steps == 0)
        + 1.0 * np.isin(steps, [1, _HUES - 1])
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
    return "#" + bytes(round(255 * min(max(part, 0), 1)) for part in color[:3].tolist()).hex()


def _linear(rgb: Floats) -> Floats:
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def _to_oklab(rgb: Floats) -> Floats:
    """Convert sRGB to Oklab (Ottosson 2020), where a mean of colours looks like their middle."""
    return np.cbrt(_linear(rgb) @ _TO_CONES.T) @ _TO_OKLAB.T


def _to_rgb(lab: Floats) -> Floats:
    linear = np.clip((lab @ np.linalg.inv(_TO_OKLAB).T) ** 3 @ np.linalg.inv(_TO_CONES).T, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
