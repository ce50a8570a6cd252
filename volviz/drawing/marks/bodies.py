"""The bodies as surfaces, outlines and names, in the colours that a picture gives them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from volviz.analysis.bodies.model import Shapes
from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.cache import Cache
from volviz.analysis.colors import parse_colors
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Indices
from volviz.base.progress import report
from volviz.drawing.framing import framing
from volviz.drawing.marks.rows import chosen_scale
from volviz.drawing.picture import Name, Picture
from volviz.fields.contours import Contour
from volviz.fields.density import DensityField
from volviz.fields.ellipsoids import Ellipsoids
from volviz.fields.grid import FLOOR_IN_CELLS
from volviz.fields.lines import blend_distances
from volviz.fields.surfaces import body_surface

_NEUTRAL = {"dark": "#9aa3b2", "light": "#8a919e"}
_TRIANGLES, _MOST_PER_BODY = 300_000, 6_000  # In all, and for one, at the usual resolution.
_FEWER_IN_SOFTWARE = 4
_USUAL_SPACING = 0.012
_SPOTS, _MOST_SPOTS = 1_200, 9  # For names: in all, and on one body.


def tints_rows(analysis: Analysis) -> bool:
    """Whether a column colours the dots. Hue then has that meaning alone, and bodies are grey."""
    return analysis.scene.display.show_rows and chosen_scale(analysis) is not None


def drawn_bodies(analysis: Analysis) -> BodySet:
    if not tints_rows(analysis):
        return analysis.bodies
    return analysis.cached(_grey, analysis.bodies, analysis.scene.display.theme)


def body_color(analysis: Analysis, node: int) -> Floats:
    grey = parse_colors(_NEUTRAL[analysis.scene.display.theme])[0]
    return grey if tints_rows(analysis) else analysis.colors[node]


def _grey(bodies: BodySet, theme: str) -> BodySet:
    colors = np.tile(parse_colors(_NEUTRAL[theme]), (len(bodies.nodes), 1))
    return replace(bodies, field=replace(bodies.field, colors=colors))


def surface_maker(analysis: Analysis, t: float) -> Callable[[int], Contour | None]:
    """Return the function that gives a node's surface at the distance `t`, and remembers it."""
    count = len(analysis.clusters.tree.level(analysis.level))
    about = 2 ** (round(2 * math.log2(count)) / 2)  # In steps, so that an edit keeps the surfaces.
    spacing = analysis.bodies.spacing
    triangles = min(_TRIANGLES / about, _MOST_PER_BODY) * max(_USUAL_SPACING / spacing, 1) ** 2
    triangles /= _FEWER_IN_SOFTWARE if analysis.software else 1
    return analysis.cached(_surface_maker, analysis.cache, analysis.shapes, spacing, t, triangles)


def _surface_maker(
    cache: Cache, shapes: Shapes, spacing: float, t: float, triangles: float
) -> Callable[[int], Contour | None]:
    def surface(node: int) -> Contour | None:
        floor = FLOOR_IN_CELLS * spacing
        field = shapes.field(np.array([node]), floor, np.ones(1), np.ones((1, 3)), None)
        key, nodes = (field.key(0), t, triangles), len(shapes.counts)
        return cache.by_key(key, body_surface, field, 0, t, triangles, among=nodes)

    return surface


def each_surface(
    bodies: BodySet, surface: Callable[[int], Contour | None]
) -> Iterator[tuple[int, Contour]]:
    """Yield each body's place in the set, with its surface."""
    for index, node in enumerate(bodies.nodes.tolist()):
        report("Drawing the bodies", index / len(bodies.nodes))
        if (found := surface(node)) is not None:
            yield index, found


def front_and_outline(surface: Contour) -> tuple[Indices, Floats]:
    """Return the triangles in front of a flat picture's plane, and where that plane cuts them."""
    corners = surface.points[surface.triangles]
    following = np.roll(corners, -1, axis=1)
    heights, next_heights = corners[..., 2] - 1e-7, following[..., 2] - 1e-7
    cut = (heights > 0) != (next_heights > 0)
    shares = heights[cut] / (heights[cut] - next_heights[cut])
    ends = corners[cut] + shares[:, None] * (following[cut] - corners[cut])
    return surface.triangles[heights.sum(axis=1) > 0].astype(np.intp), ends.reshape(-1, 2, 3)


def closing_in(analysis: Analysis, picture: Picture, node: int) -> dict[str, Any]:
    """Return the camera's target and zoom at which a node's rows fill most of the picture."""
    layout = analysis.layout
    rows = analysis.sample(analysis.clusters.mask(node) & layout.framed, 2_000)
    if not len(rows):
        return {"target": [0, 0, 0], "zoom": 1}
    places = layout.positions[rows].astype(np.float64)
    target = np.quantile(places, [0.05, 0.95], axis=0).mean(axis=0)
    radius = np.quantile(np.linalg.norm(places - target, axis=1), 0.9)
    home = framing(picture)
    height = np.ptp(home.points[:, :2], axis=0).min() * home.distance
    zoom = np.clip(0.3 * height / max(radius, 1e-3), 1, 12)
    return {"target": target.round(4).tolist(), "zoom": round(float(zoom), 3)}


def body_names(analysis: Analysis, spots: dict[int, Floats] | None = None) -> tuple[Name, ...]:
    """Return the names of the level shown, the selected and then the largest first.

    `spots` says where each node's name may stand, if not inside its body.
    """
    if not analysis.scene.display.show_names:
        return ()
    clusters, counts = analysis.clusters, analysis.clusters.tree.counts
    spots = _spots(analysis.cache, analysis.bodies) if spots is None else spots
    names = []
    # Equal sizes are taken in a scattered order, or one side of the stage would get every name.
    for node in sorted(spots, key=lambda n: (n != analysis.focus, -counts[n], n * 0.618 % 1)):
        text, number = analysis.name(node), clusters.keys[node].replace("-", "–")
        if text in (f"Cluster {number}", f"Clusters {number}"):
            text = number  # The legend spells it out.
        if text != "All rows":
            names.append(Name(text, spots[node]))
    return tuple(names)


def _spots(cache: Cache, bodies: BodySet) -> dict[int, Floats]:
    field, count = bodies.field, max(len(bodies.nodes), 1)
    most = int(np.clip(_SPOTS // count, 1, _MOST_SPOTS))
    return {
        int(bodies.nodes[i]): cache.by_key(field.key(i), _body_spots, field, i, among=count)[:most]
        for i in np.flatnonzero(bodies.finest).tolist()
    }


def _body_spots(field: DensityField, body: int) -> Floats:
    spots = _spots_in(field.lobes(body), field.bodies.centers[body])
    if (blend := field.blend(body)) is None:
        return spots
    # A lobe only comes near the body.
    inside = blend_distances(blend, np.ascontiguousarray(spots[:, :3]))[0] < 0.95
    return spots[inside] if inside.any() else spots[:1]


def _spots_in(lobes: Ellipsoids, center: Floats) -> Floats:
    """Return the middles of the large lobes near the centre, then places around the first."""
    sizes = np.median(lobes.radii, axis=1)
    order = np.argsort(np.linalg.norm(lobes.centers - center, axis=1) / 6 - sizes, kind="stable")
    order = order[sizes[order] >= sizes.max() / 2]
    arms = 0.55 * lobes.axes[order[0]] * lobes.radii[order[0]][:, None]
    around = lobes.centers[order[0]] + np.stack([arms, -arms], axis=1).reshape(-1, 3)
    radii = np.append(sizes[order], np.full(len(around), sizes[order[0]] / 2))
    return np.column_stack([np.vstack([lobes.centers[order], around]), radii])
