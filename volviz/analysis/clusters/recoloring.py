"""The colours that a user has chosen for clusters."""

import numpy as np

from volviz.analysis.clusters.model import Clusters
from volviz.base.arrays import Floats


def recolored(clusters: Clusters, colors: Floats, chosen: tuple[tuple[str, str], ...]) -> Floats:
    """Return the (nodes, 3) `colors`, with those `chosen` by key, such as ("3", "#d55e00").

    A cluster whose own colour a chosen one has taken gets the most different free one.
    """
    colors, own = colors.copy(), colors[: clusters.tree.n_leaves]
    is_set = np.zeros(len(colors), np.bool_)
    for key, code in chosen:
        node = clusters.node(key)
        colors[node], is_set[node] = np.array(list(bytes.fromhex(code[1:]))) / 255, True
    is_set = is_set[: len(own)]
    for leaf in np.flatnonzero(~is_set) if is_set.any() else ():
        gaps = np.linalg.norm(own[:, None] - colors[: len(own)][is_set], axis=2).min(axis=1)
        if gaps[leaf] < gaps.max() / 2:
            colors[leaf] = own[gaps.argmax()]
        is_set[leaf] = True
    return colors


def color_code(color: Floats) -> str:
    return "#" + bytes(np.round(255 * color).astype(np.uint8)).hex()
