"""Translucent surfaces of equal density: one per body, or one of their sum."""

import numpy as np

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.results import Analysis
from volviz.base.progress import report
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.picture import Picture, Surface, rgba
from volviz.fields.contours import contour
from volviz.fields.density import DensityField

_OPTICAL_DEPTH = 0.42
_CELLS_PER_BODY = 36  # Along its longest side. With exact normals, more would not look smoother.


def draw(analysis: Analysis) -> Picture:
    settings = analysis.scene.bodies
    bodies, depth = analysis.bodies, _OPTICAL_DEPTH * settings.opacity
    if settings.contour_of == "field":
        surfaces = analysis.cached(
            _of_field, bodies, analysis.clusters, settings.contour_level, depth
        )
    else:
        names = tuple(map(analysis.name, bodies.nodes))
        surfaces = analysis.cached(
            _of_bodies, bodies, analysis.clusters, names, settings.contour_level, depth
        )
    caption = [
        f"contours at density {settings.contour_level:g}",
        f"density reaches 0 around {settings.coverage:.0%} of a cluster's rows",
    ]
    return cluster_picture(analysis, surfaces, caption=caption)


def _of_bodies(
    bodies: BodySet, clusters: Clusters, names: tuple[str, ...], level: float, depth: float
) -> list[Surface]:
    surfaces: list[Surface] = []
    for index, node in enumerate(bodies.nodes):
        report("Contouring", index / len(bodies.nodes))
        body = bodies.field.bodies[[index]]
        bounds = np.clip(body.bounds(), *bodies.bounds)
        spacing = min(np.ptp(bounds, axis=0).max() / _CELLS_PER_BODY, body.radii.min() / 4)
        found = contour(
            DensityField(body, np.ones(1)), level, bounds, max(spacing, bodies.spacing / 2)
        )
        if found is not None:
            count = len(found.points)
            alpha = 1 - np.exp(-depth * bodies.field.weights[index])
            number = node + 1 if node < clusters.tree.n_leaves else 0
            colors = rgba(clusters.colors[node], count, alpha)
            numbers = np.full(count, number)
            surfaces.append(
                Surface(found.points, found.triangles, colors, found.normals, names[index], numbers)
            )
    return surfaces


def _of_field(bodies: BodySet, clusters: Clusters, level: float, depth: float) -> list[Surface]:
    found = contour(bodies.field, level, bodies.bounds, bodies.spacing)
    if found is None:
        return []
    points = found.points
    colors = bodies.field.color(points) / np.maximum(bodies.field.evaluate(points), 1e-9)[:, None]
    numbers, nearest = np.zeros(len(points), np.intp), np.ones(len(points))
    ellipsoids = bodies.field.bodies
    for node, center, matrix in zip(
        bodies.nodes, ellipsoids.centers, ellipsoids.to_unit_ball, strict=True
    ):
        if node < clusters.tree.n_leaves:
            distances = np.linalg.norm((points - center) @ matrix.T, axis=1)
            numbers[distances < nearest] = node + 1
            nearest = np.minimum(nearest, distances)
    tinted = rgba(colors, len(points), 1 - np.exp(-depth))
    return [Surface(points, found.triangles, tinted, found.normals, "Summed field", numbers)]
