"""Choosing and weighting the nodes of the tree that are shown as bodies."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies.model import OVERHANG, Shapes
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.layout import Layout
from volviz.base.arrays import Floats
from volviz.fields.density import DensityField
from volviz.fields.grid import FLOOR_IN_CELLS
from volviz.methods.clustering.tree import Tree
from volviz.scene.sections import Bodies

_PARENT_WEIGHT = 0.22
_OUT_OF_FOCUS = 0.25


@dataclass(frozen=True, eq=False)
class BodySet:
    """The nodes that are shown, with a field that has one body for each."""

    nodes: NDArray[np.intp]
    field: DensityField
    finest: NDArray[np.bool_]  # Per shown node: it belongs to the level, and is not a parent of it.
    bounds: Floats
    spacing: float

    def node_on_line(self, origin: Floats, direction: Floats) -> int | None:
        """Return the body that a line of sight passes most centrally, preferring the finest."""
        misses = self.field.miss_distances(origin, direction)
        hits = np.flatnonzero(misses < 1)
        if not len(hits):
            return None
        return int(self.nodes[hits[np.argmin(misses[hits] + ~self.finest[hits])]])


def level_for_zoom(tree: Tree, zoom: float) -> int:
    """Return the finest level whose bodies would not crowd the screen: 8 when the stage fits."""
    top = int(tree.ranks[tree.root])
    return next((rank for rank in range(top) if len(tree.level(rank)) <= max(8 * zoom**2, 2)), top)


def level_weights(tree: Tree, level: int, settings: Bodies, shapes: Shapes) -> Floats:
    """Return the weight of each rank. Parents are faint, and fainter the more there are."""
    ranks = np.arange(tree.ranks[tree.root] + 1)
    crowding = min(1.0, 5 / len(tree.level(level))) * shapes.shows_parents
    weights = np.where(ranks > level, _PARENT_WEIGHT * crowding * 0.6 ** (ranks - level - 1.0), 1.0)
    if level < ranks[-1]:
        weights[-1] = 0  # The root's hull says nothing, and fogs everything.
    weights[weights < 0.03] = 0
    for rank, weight in settings.level_weights.items():
        weights[ranks == rank] = weight
    return weights


def hidden_leaves(clusters: Clusters, hidden: tuple[str, ...]) -> NDArray[np.bool_]:
    mask = np.zeros(clusters.tree.n_leaves, bool)
    for key in hidden:
        mask[clusters.tree.leaves_under(clusters.node(key))] = True
    return mask


def weigh_bodies(
    clusters: Clusters,
    shapes: Shapes,
    layout: Layout,
    settings: Bodies,
    level: int,
    focus: int | None,
    colors: Floats,
) -> BodySet:
    """Return the bodies of `level` and its parents. Those outside the `focus` node are dimmed."""
    tree = clusters.tree
    finest = np.isin(np.arange(tree.root + 1), tree.level(level))
    weights = level_weights(tree, level, settings, shapes)[tree.ranks] * (
        finest | (tree.ranks > level)
    )
    spans = [tree.leaves_under(node) for node in range(tree.root + 1)]
    if focus is not None:
        within = [span.start in spans[focus] and span[-1] in spans[focus] for span in spans]
        weights *= np.where(within, 1, _OUT_OF_FOCUS)
        weights[focus] = max(weights[focus], 1.0 if tree.ranks[focus] <= level else 0.4)
    for key, factor in settings.cluster_weights.items():
        node = clusters.node(key)
        weights[node] = factor * (weights[node] or _PARENT_WEIGHT * (tree.ranks[node] > level))
    hidden = hidden_leaves(clusters, settings.hidden)
    # A parent's body would still give away where a hidden child is.
    gone = [hidden[span].all() if finest[n] else hidden[span].any() for n, span in enumerate(spans)]

    limit = layout.half + OVERHANG
    near = (np.abs(shapes.ellipsoids.centers) <= limit).all(axis=1)
    nodes = np.flatnonzero((weights > 0) & (shapes.counts > 0) & near & ~np.array(gone))
    spacing = 2 * float(limit.max() - OVERHANG / 2) / settings.resolution
    floor = FLOOR_IN_CELLS * spacing
    ranks = np.maximum(tree.ranks[nodes], level) if settings.lowest_rank_only else None
    field = shapes.field(nodes, floor, weights[nodes], colors[nodes], ranks)
    sizes = field.local_radii[:, :2].mean(axis=1)
    if finest[nodes].any():  # A body far larger than the others would veil them all.
        weights[nodes] *= (
            np.clip(1.3 * np.median(sizes[finest[nodes]]) / sizes, 0.4, 1) ** finest[nodes]
        )
    field = replace(field, weights=weights[nodes])
    bounds = field.bounds() if len(nodes) else np.zeros((2, 3))
    bounds = np.clip(bounds + spacing * np.array([[-2], [2]]), -limit, limit)
    return BodySet(nodes, field, finest[nodes], bounds, spacing)
