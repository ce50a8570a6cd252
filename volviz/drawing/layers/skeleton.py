"""One level's centres, joined as Gabriel neighbours. The selected one also shows its axes."""

from dataclasses import replace

import numpy as np

from volviz.analysis.bodies.weights import hidden_leaves
from volviz.analysis.colors import parse_colors
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.picture import THEMES, Lines, Picture, Shape, Surface, rgba
from volviz.methods.gabriel import gabriel_edges
from volviz.scene.rules import InCluster


def draw(analysis: Analysis) -> Picture:
    clusters, shapes, focus = analysis.clusters, analysis.shapes, analysis.focus
    theme = THEMES[analysis.scene.display.theme]
    level = np.array(clusters.tree.level(analysis.level))
    hidden = hidden_leaves(clusters, analysis.scene.bodies.hidden)
    shown = np.array([not hidden[clusters.tree.leaves_under(node)].all() for node in level])
    shown &= shapes.counts[level] > 0
    centers = shapes.ellipsoids.centers

    # Neighbours are decided in all the clustered columns, not just the three that are drawn.
    pairs = gabriel_edges(clusters.tree.centers[level])
    edges = level[pairs[shown[pairs].all(axis=1)]]
    lit = (edges == focus).any(axis=1)
    text, muted, faint = parse_colors(theme.text, theme.muted, theme.edge)
    drawn: list[Shape] = [
        Lines(centers[edges[~lit]], rgba(faint if lit.any() else muted, int((~lit).sum())), 1.5),
        Lines(centers[edges[lit]], rgba(text, int(lit.sum())), 3),
    ]
    caption = ["balls are centres, sized by row count", "lines join Gabriel neighbours"]
    if focus is not None:
        arms = shapes.ellipsoids.axes[focus] * shapes.ellipsoids.radii[focus][:, None]
        axes = centers[focus] + np.stack([-arms, arms], axis=1)
        drawn.append(Lines(axes, rgba(clusters.colors[focus], 3), 3))
        caption.append("the cross is the selected cluster's axes")

    largest = 0.17 / max(len(level), 3) ** (1 / 3)
    for node in level[shown]:
        radius = largest * max(np.cbrt(shapes.counts[node] / shapes.counts[level].max()), 0.2)
        number = node + 1 if node < clusters.tree.n_leaves else 0
        drawn.append(
            ball(centers[node], radius, clusters.colors[node], analysis.name(node), number)
        )

    def pick(origin: Floats, direction: Floats) -> InCluster | None:
        nodes = level[shown]
        misses = np.linalg.norm(np.cross(centers[nodes] - origin, direction), axis=1)
        if misses.min(initial=np.inf) > 1.2 * largest * np.linalg.norm(direction):
            return None
        return InCluster(cluster=clusters.keys[nodes[misses.argmin()]])

    return replace(cluster_picture(analysis, drawn, caption=caption), pick=pick)


def ball(center: Floats, radius: float, color: Floats, name: str, number: int) -> Surface:
    rings, steps = 17, 33
    ring, step = np.divmod(np.arange(rings * steps), steps)
    polar, around = np.pi * ring / (rings - 1), 2 * np.pi * step / (steps - 1)
    normals = np.column_stack(
        [np.sin(polar) * np.sin(around), np.cos(polar), np.sin(polar) * np.cos(around)]
    )
    first = np.flatnonzero((ring < rings - 1) & (step < steps - 1))[:, None]
    triangles = np.concatenate(
        [first + np.array([0, steps, 1]), first + np.array([1, steps, steps + 1])]
    )
    count = len(normals)
    return Surface(
        center + radius * normals,
        triangles,
        rgba(color, count),
        normals,
        name,
        np.full(count, number),
    )
