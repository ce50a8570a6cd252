"""Translucent surfaces of equal density: one per body, or one of their sum."""

from collections.abc import Callable

import numpy as np

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.results import Analysis
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.marks.bodies import drawn_bodies, each_surface, surface_maker
from volviz.drawing.picture import Picture, Surface, rgba
from volviz.fields.contours import Contour, contour
from volviz.fields.surfaces import distance_at

_OPTICAL_DEPTH = 0.42


def draw(analysis: Analysis) -> Picture:
    settings = analysis.scene.bodies
    bodies, depth = drawn_bodies(analysis), _OPTICAL_DEPTH * settings.opacity
    if settings.contour_of == "field":
        surfaces = analysis.cached(
            _of_field, bodies, analysis.clusters, settings.contour_level, depth
        )
    else:
        names = tuple(map(analysis.name, bodies.nodes))
        surface = surface_maker(analysis, distance_at(settings.contour_level))
        surfaces = analysis.cached(_of_bodies, bodies, analysis.clusters, names, surface, depth)
    caption = [
        f"contours at density {settings.contour_level:g}",
        f"density reaches 0 around {settings.coverage:.0%} of a cluster's rows",
    ]
    return cluster_picture(analysis, surfaces, caption=caption)


def _of_bodies(
    bodies: BodySet,
    clusters: Clusters,
    names: tuple[str, ...],
    surface: Callable[[int], Contour | None],
    depth: float,
) -> list[Surface]:
    field, surfaces = bodies.field, []
    assert field.colors is not None
    for index, (points, triangles, normals) in each_surface(bodies, surface):
        node, count = bodies.nodes[index], len(points)
        colors = rgba(field.colors[index], count, 1 - np.exp(-depth * field.weights[index]))
        numbers = np.full(count, node + 1 if node < clusters.tree.n_leaves else 0)
        surfaces.append(Surface(points, triangles, colors, normals, names[index], numbers))
    return surfaces


def _of_field(bodies: BodySet, clusters: Clusters, level: float, depth: float) -> list[Surface]:
    found = contour(bodies.field, level, bodies.bounds, bodies.spacing)
    if found is None:
        return []
    points = found.points
    colors = bodies.field.color(points) / np.maximum(bodies.field.evaluate(points), 1e-9)[:, None]
    numbers, deepest = np.zeros(len(points), np.intp), np.zeros(len(points))
    for index in np.flatnonzero(bodies.nodes < clusters.tree.n_leaves).tolist():
        densities = bodies.field.alone(index).evaluate(points)
        numbers[densities > deepest] = bodies.nodes[index] + 1
        deepest = np.maximum(deepest, densities)
    tinted = rgba(colors, len(points), 1 - np.exp(-depth))
    return [Surface(points, found.triangles, tinted, found.normals, "Summed field", numbers)]
