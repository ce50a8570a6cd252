"""The self-organizing map: a surface with isolines, a patch chart, or its component planes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import parse_colors, ramp_stops
from volviz.analysis.layout import Axis
from volviz.analysis.results import Analysis
from volviz.analysis.selection.geometry import in_lasso
from volviz.analysis.som.surface import MapSurface, map_axes, map_surface
from volviz.analysis.som.table_map import table_map
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Floats
from volviz.drawing.marks.annotation import cluster_legend, picture_title, row_facts
from volviz.drawing.marks.guides import Sign, signs_surface
from volviz.drawing.marks.rows import chosen_scale, most_rows, row_dots
from volviz.drawing.marks.som_colors import (
    NeuronColors,
    chart,
    highlighted,
    plane_names,
    selected_shares,
)
from volviz.drawing.picture import THEMES, Legend, Lines, Picture, Shape, Surface, rgba
from volviz.methods.som.lattice import Lattice
from volviz.scene.rules import Lasso, Neurons
from volviz.scene.som import DOMINANT_CLUSTER

_TRIANGLES = 50_000
_ABOVE = np.array([0, 0.004, 0])  # Lifts a line clear of the surface that it lies on.
_IN_FRONT = np.array([0, 0, 0.004])
_OUTLINE_WIDTH = 2.0
_SEPARATE_PATCHES = 0.06  # The width on the stage from which there is room between patches.
_SHEET = np.array([1.0, 0.66])  # Half the width and height that the planes may fill.


def draw(analysis: Analysis) -> Picture:
    charts = {"surface": _surface, "patches": _patch_chart, "planes": _planes}
    return charts[analysis.scene.som_view.som_chart](analysis)


def _surface(analysis: Analysis) -> Picture:
    settings, som = analysis.scene.som_view, table_map(analysis)
    surface, lattice = map_surface(analysis, analysis.shown), som.lattice
    colored, shares = chart(analysis, settings.som_color), selected_shares(analysis)
    colors = highlighted(analysis, colored.colors, shares)
    mesh = analysis.cached(_surface_mesh, surface)
    per_point = np.repeat(rgba(colors, len(colors)), len(mesh.points) // len(lattice), axis=0)
    shapes: list[Shape] = [replace(mesh, colors=per_point)]
    legends, facts = [colored.legend], []
    if settings.som_isolines:
        segments, neurons = analysis.cached(_isolines, surface)
        shapes.append(Lines(segments, rgba(0.42 * colors[neurons], len(segments)), 1.3))
    if shares is not None:
        sides = _subdivided(lattice.outline(shares > 0), 6)
        points = surface.lift(sides.reshape(-1, 2)) + 1.5 * _ABOVE
        shapes.append(_outline(analysis, points.reshape(-1, 2, 3)))
    if blank := np.count_nonzero(np.isnan(surface.measure.values)):
        facts.append(f"neurons without rows ({blank:,}) take their nearest's height")

    display = analysis.scene.display
    if display.show_rows:
        placed = analysis.cached(_placed, som.places)
        rows = analysis.sample_shown(most_rows(analysis), placed)
        dots = row_dots(analysis, rows, positions=surface.lift(som.places[rows]), sizes=0.6)
        shapes.append(replace(dots, positions=dots.positions + np.outer(dots.radii, [0, 1, 0])))
        if scale := chosen_scale(analysis):
            legends.append(replace(scale.legend, title=f"Dots: {scale.legend.title}"))
        elif settings.som_color != DOMINANT_CLUSTER:
            legends.append(cluster_legend(analysis))
        if len(rows) < np.count_nonzero(analysis.shown & placed):
            facts.append(f"dots are a uniform sample of {len(rows):,}")

    def pick(origin: Floats, direction: Floats) -> Neurons | None:
        neuron = surface.neuron_on_ray(origin, direction)
        return None if neuron is None else som.around(neuron, settings.som_similar)

    picture = _picture(analysis, shapes, surface.axes, legends, facts)
    centers = surface.lift(lattice.positions)[None]
    return replace(picture, pick=pick, enclose=lambda lasso: _enclosed(lasso, centers))


def _patch_chart(analysis: Analysis) -> Picture:
    colored = chart(analysis, analysis.scene.som_view.som_color)
    across, down = map_axes(table_map(analysis).lattice)
    up = replace(
        down, low=down.high, high=down.low, ticks=down.ticks[::-1]
    )  # The first row is on top, as in a table.
    return _flat(analysis, [colored], np.zeros((1, 2)), 1.0, (across, up), colored.legend)


def _planes(analysis: Analysis) -> Picture:
    names, remark = plane_names(analysis)
    charts = [chart(analysis, name) for name in names]
    half = np.array([axis.half for axis in map_axes(table_map(analysis).lattice)])
    # In units of a plane's longer half-side. Two lines of text stand above each plane.
    text, cell = 0.15, np.array([max(2 * half[0], 1.6) + 0.16, 2 * half[1] + 0.56])
    grids = [np.array([wide, -(-len(charts) // wide)]) for wide in range(1, len(charts) + 1)]
    grid = max(grids, key=lambda grid: (_SHEET / (grid * cell)).min())
    scale = 2 * (_SHEET / (grid * cell)).min()
    row, column = np.divmod(np.arange(len(charts)), grid[0])
    corners = scale * cell * np.column_stack([column - grid[0] / 2, grid[1] / 2 - row])
    centers = corners + scale * np.array([0.08 + half[0], -0.48 - half[1]])

    def signs(texts: list[str], drop: float, size: float) -> list[Sign]:
        starts = np.pad(corners + scale * np.array([0.08, -drop]), [(0, 0), (0, 1)]) + _IN_FRONT
        room = scale * (cell[0] - 0.16)
        return [Sign(*sign, scale * size, room) for sign in zip(texts, starts, strict=True)]

    theme = THEMES[analysis.scene.display.theme]
    axes = tuple(Axis("", "", -side, side, side, []) for side in scale * grid * cell / 2)
    legend = Legend("In each plane", (), ramp_stops(), ((0, "least"), (1, "greatest")))
    picture = _flat(analysis, charts, centers, scale, axes, legend)
    return replace(
        picture,
        shapes=(
            *picture.shapes,
            signs_surface(signs([c.title for c in charts], 0.18, text), theme.text),
            signs_surface(signs([c.span for c in charts], 0.36, 0.85 * text), theme.muted),
        ),
        legends=(legend, *(c.legend for c in charts if not c.span)),
        caption=(*picture.caption, *filter(None, [remark])),
    )


def _flat(
    analysis: Analysis,
    charts: list[NeuronColors],
    centers: Floats,
    scale: float,
    axes: tuple[Axis, ...],
    legend: Legend,
) -> Picture:
    """Return a copy of the map for each chart, around its centre and `scale` times the size."""
    som, shares = table_map(analysis), selected_shares(analysis)
    lattice, corners = som.lattice, som.lattice.patches.reshape(-1, 2)
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    unit = 2 * scale / np.ptp(corners, axis=0).max() * np.array([1, -1])

    def copies(places: Floats) -> Floats:
        return ((places.reshape(-1, 2) - middle) * unit + centers[:, None]) @ np.eye(3)[:2]

    def pick(origin: Floats, direction: Floats) -> Neurons | None:
        point = origin[:2] - direction[:2] * origin[2] / (direction[2] or np.inf)
        neuron = int(lattice.neurons_at((point - centers) / unit + middle).max())
        return None if neuron < 0 else som.around(neuron, analysis.scene.som_view.som_similar)

    places, triangles = _patch_mesh(lattice, 1, 0.94 if abs(unit[0]) > _SEPARATE_PATCHES else 1)
    colors = np.concatenate([highlighted(analysis, c.colors, shares) for c in charts])
    shapes: list[Shape] = [
        Surface(
            copies(places).reshape(-1, 3) + _IN_FRONT,
            np.concatenate([triangles + copy * len(places) for copy in range(len(charts))]),
            np.repeat(rgba(colors, len(colors)), len(places) // len(lattice), axis=0),
            name="Map",
        )
    ]
    if shares is not None:
        sides = copies(lattice.outline(shares > 0)).reshape(-1, 2, 3)
        shapes.append(_outline(analysis, sides + 2 * _IN_FRONT))
    picture = _picture(analysis, shapes, axes, [legend], [])
    return replace(
        picture, pick=pick, enclose=lambda lasso: _enclosed(lasso, copies(lattice.positions))
    )


def _picture(
    analysis: Analysis,
    shapes: list[Shape],
    axes: tuple[Axis, ...],
    legends: list[Legend],
    facts: list[str],
) -> Picture:
    return Picture(
        shapes=tuple(shapes),
        axes=axes,
        theme=THEMES[analysis.scene.display.theme],
        title=picture_title(analysis),
        legends=tuple(legends),
        caption=(*row_facts(analysis), *table_map(analysis).facts, *facts),
        home=(20, 38),
    )


def _enclosed(lasso: Lasso, centers: Floats) -> Neurons:
    """Return the neurons that have any of their (copies, neurons, 3) centres inside a lasso."""
    inside = in_lasso(lasso, centers.reshape(-1, 3)).reshape(len(centers), -1).any(axis=0)
    return Neurons(neurons=tuple(np.flatnonzero(inside).tolist()))


def _outline(analysis: Analysis, segments: Floats) -> Lines:
    color = parse_colors(THEMES[analysis.scene.display.theme].text)
    return Lines(segments, rgba(color, len(segments)), _OUTLINE_WIDTH)


def _placed(places: Floats) -> NDArray[np.bool_]:
    return ~np.isnan(places[:, 0])


def _surface_mesh(surface: MapSurface) -> Surface:
    sides = len(surface.lattice) * surface.lattice.patches.shape[1]
    places, triangles = _patch_mesh(
        surface.lattice, int(np.clip((_TRIANGLES / sides) ** 0.5, 1, 24))
    )
    points, normals = surface.lift(places), surface.normals(places)
    return Surface(points, triangles, rgba(0, len(points)), normals, name="Map")


def _patch_mesh(lattice: Lattice, steps: int, size: float = 1) -> tuple[Floats, NDArray[np.intp]]:
    """Return places and triangles for each patch in turn. No two share a point, or its colour.

    A patch is a fan of wedges, and each wedge is cut into `steps` squared triangles.
    """
    i, j = np.nonzero(np.add.outer(*[np.arange(steps + 1)] * 2) <= steps)
    number = np.full((steps + 2, steps + 2), -1)
    number[i, j] = np.arange(len(i))
    here, right, above, both = (
        number[i, j],
        number[i + 1, j],
        number[i, j + 1],
        number[i + 1, j + 1],
    )
    wedge = np.hstack([[here, right, above], [right, both, above]]).T
    wedge = wedge[(wedge >= 0).all(axis=1)]
    spokes = size * lattice.patches[0][:, None]
    patch = (i[:, None] * spokes + j[:, None] * np.roll(spokes, 1, axis=0)) / steps
    places = (lattice.positions[:, None, None] + patch).reshape(-1, 2)
    return places, (np.arange(0, len(places), len(i))[:, None, None] + wedge).reshape(-1, 3)


def _isolines(surface: MapSurface) -> tuple[Floats, NDArray[np.intp]]:
    """Return segments at round heights, and the neuron that each lies on."""
    low, high = surface.measure.span
    levels = [
        value for value, _ in ticks(low, high, surface.measure.column, 9) if low < value < high
    ]
    flat = np.ptp(surface.heights) < 1e-9
    places = np.concatenate([np.empty((0, 2, 2)), *map(surface.isoline, [] if flat else levels)])
    neurons = surface.lattice.neurons_at(places.mean(axis=1))
    points = surface.lift(places[neurons >= 0].reshape(-1, 2)) + _ABOVE
    return points.reshape(-1, 2, 3), neurons[neurons >= 0]


def _subdivided(segments: Floats, steps: int) -> Floats:
    points = np.linspace(segments[:, 0], segments[:, 1], steps + 1)
    return np.stack([points[:-1], points[1:]], axis=2)
