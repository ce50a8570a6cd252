"""One level's centres, joined as Gabriel neighbours. The selected one also shows its axes."""

from dataclasses import replace

import numpy as np

from volviz.analysis.bodies.weights import hidden_leaves
from volviz.analysis.colors import parse_colors
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.marks.bodies import body_color, body_names
from volviz.drawing.picture import THEMES, Lines, Picture, Shape, Surface, rgba
from volviz.fields.surfaces import unit_sphere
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
        drawn.append(Lines(axes, rgba(body_color(analysis, focus), 3), 3))
        caption.append("the cross is the selected cluster's axes")

    largest = 0.17 / max(len(level), 3) ** (1 / 3)
    spots = {}
    for node in level[shown].tolist():
        radius = largest * max(np.cbrt(shapes.counts[node] / shapes.counts[level].max()), 0.2)
        spots[node] = np.append(centers[node], radius)[None]
        number = node + 1 if node < clusters.tree.n_leaves else 0
        drawn.append(
            ball(centers[node], radius, body_color(analysis, node), analysis.name(node), number)
        )

    def pick(origin: Floats, direction: Floats) -> InCluster | None:
        nodes = level[shown]
        misses = np.linalg.norm(np.cross(centers[nodes] - origin, direction), axis=1)
        if misses.min(initial=np.inf) > 1.2 * largest * np.linalg.norm(direction):
            return None
        return InCluster(cluster=clusters.keys[nodes[misses.argmin()]])

    return replace(
        cluster_picture(analysis, drawn, caption=caption, names=body_names(analysis, spots)),
        pick=pick,
    )


def ball(center: Floats, radius: float, color: Floats, name: str, number: int) -> Surface:
    normals, triangles = unit_sphere(3)
    count = len(normals)
    return Surface(
        center + radius * normals,
        triangles,
        rgba(color, count),
        normals,
        name,
        np.full(count, number),
    )
