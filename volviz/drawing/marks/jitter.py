"""Marks that explain a jitter: its primary grid, its lines of separation, and its lens."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import css, parse_colors
from volviz.analysis.jitter import JitteredLayout
from volviz.analysis.projections.radial import arc
from volviz.drawing.picture import Legend, Lines, Surface, Theme, rgba
from volviz.methods.jitter.grid import cell_widths
from volviz.methods.jitter.placing import SmartJitter
from volviz.scene.scatter import Scatter

_MOST_LINES, _MOST_WALLS = 100_000, 3_000
_FULL_STRENGTH = 0.98
_DENSEST_WALL = 0.3
_LAYER = np.array([0, 0, 0.002])  # Between the lines of a flat picture, which would else flicker.


def primary_grid(spread: JitteredLayout, theme: Theme) -> Lines:
    """Return every border between cells or, in 3D, the edges of the cells that hold rows."""
    edges = spread.jitter.edges
    if spread.layout.flat:
        xs, ys = edges
        upright = [[(x, ys[0]), (x, ys[-1])] for x in xs]
        segments = np.array(upright + [[(xs[0], y), (xs[-1], y)] for y in ys])
    else:
        low, widths = np.array([borders[0] for borders in edges]), cell_widths(edges)
        cells = _distinct((spread.jitter.true_positions - low) // widths)
        starts = [[c for c in product((0, 1), repeat=3) if not c[axis]] for axis in range(3)]
        corners = [_distinct((cells[:, None] + start).reshape(-1, 3)) for start in starts]
        sides = [
            np.stack([c, c + step], axis=1) for c, step in zip(corners, np.eye(3), strict=True)
        ]
        segments = low + widths * np.concatenate(sides)
    color = parse_colors(theme.edge)
    return Lines(spread.to_stage(segments) + _LAYER, rgba(color, len(segments)), 1.3)


def separations(spread: JitteredLayout, theme: Theme) -> tuple[Lines | Surface, Legend, list[str]]:
    """Return the lines of separation (walls, in 3D), their legend, and facts for the caption."""
    assert isinstance(spread.jitter, SmartJitter)
    corners, strengths = spread.jitter.separations
    if strengths.any():  # A few great gaps between cells would otherwise wash out all others.
        strengths = strengths / np.quantile(strengths[strengths > 0], _FULL_STRENGTH)
    flat = spread.layout.flat
    kept = np.argsort(-strengths, kind="stable")[: _MOST_LINES if flat else _MOST_WALLS]
    facts = [f"the {len(kept):,} strongest of {len(strengths):,} separations"]
    facts *= len(kept) < len(strengths)
    points, strengths = spread.to_stage(corners[kept]), strengths[kept].clip(max=1)

    faint, strong = parse_colors(theme.grid, theme.text)
    stops = tuple(css(color) for color in np.linspace(faint, strong, 4))
    legend = Legend("Separation", (), stops, ((0, "alike"), (1, "most different")))
    if flat:
        colors = rgba(faint + strengths[:, None] * (strong - faint), len(kept))
        return Lines(points + _LAYER * (2 + strengths)[:, None, None], colors, 1.5), legend, facts
    triangles = np.arange(0, 4 * len(kept), 4)[:, None] + np.array([0, 1, 2, 0, 2, 3])
    colors = rgba(strong, 4 * len(kept), _DENSEST_WALL * strengths.repeat(4) ** 3)
    walls = Surface(points.reshape(-1, 3), triangles.reshape(-1, 3), colors, name="Separations")
    return walls, legend, facts


def lens_rim(spread: JitteredLayout, settings: Scatter, theme: Theme) -> Lines:
    """Return a circle or, in 3D, three great circles of the lens's ball."""
    turns = range(1 if spread.layout.flat else 3)
    segments = np.concatenate([np.roll(arc(settings.lens_radius), turn, axis=2) for turn in turns])
    segments += spread.lens_center(settings) + 4 * _LAYER
    return Lines(segments, rgba(parse_colors(theme.muted), len(segments)), 1.5)


def _distinct(cells: NDArray[np.number]) -> NDArray[np.intp]:
    """Return the distinct rows of (n, 3) indices, faster than `np.unique` along an axis."""
    indices = tuple(cells.astype(np.intp).clip(0).T)
    shape = [index.max() + 1 for index in indices]
    return np.column_stack(np.unravel_index(np.unique(np.ravel_multi_index(indices, shape)), shape))
