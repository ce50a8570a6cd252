"""The table's rows as dots, and the colours that every view gives them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import category_colors, css, parse_colors, ramp, ramp_stops
from volviz.analysis.layout import bulk_range
from volviz.analysis.results import Analysis
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Floats, Indices
from volviz.drawing.picture import THEMES, Dots, Legend, Swatch, rgba
from volviz.table.model import Column

NO_VALUE = parse_colors("#848b98")[0]

_MOST_CATEGORIES = 16
_MOST_EXTRA_SELECTED = 2_000


@dataclass(frozen=True, eq=False)
class ColorScale:
    """The colours of a column's values: a ramp from `low` to `high`, or a `palette` by code."""

    column: Column
    legend: Legend
    palette: Floats | None = None
    low: float = 0.0
    high: float = 1.0

    def colors(self, rows: Indices) -> Floats:
        values = self.column.values[rows]
        known = ~np.isnan(values)
        colors = np.tile(NO_VALUE, (len(rows), 1))
        if self.palette is None:
            colors[known] = ramp((values[known] - self.low) / (self.high - self.low))
        else:
            colors[known] = self.palette[values[known].astype(np.intp)]
        return colors


def color_scale(column: Column) -> ColorScale:
    missing = (Swatch(css(NO_VALUE), "missing", f"{column.missing:,}"),) * bool(column.missing)
    if not column.levels:
        low, high = bulk_range(column.values[:: 1 + len(column.values) // 200_000])
        low, high = (low, high) if high > low else (low - 1, high + 1)
        legend = ramp_legend(column.name, low, high, column, missing)
        return ColorScale(column, legend, low=low, high=high)
    counts = np.bincount(column.values[~np.isnan(column.values)].astype(np.intp))
    commonest = np.sort(np.argsort(-counts, kind="stable")[:_MOST_CATEGORIES])
    palette = np.tile(NO_VALUE, (len(counts), 1))
    palette[commonest] = category_colors(len(commonest))
    swatches = [Swatch(css(palette[i]), column.levels[i], f"{counts[i]:,}") for i in commonest]
    if others := len(counts) - len(commonest):
        rest = counts.sum() - counts[commonest].sum()
        swatches.append(Swatch(css(NO_VALUE), f"{others:,} others", f"{rest:,}"))
    return ColorScale(column, Legend(column.name, (*swatches, *missing)), palette)


def ramp_legend(
    title: str,
    low: float,
    high: float,
    column: Column | None = None,
    swatches: tuple[Swatch, ...] = (),
) -> Legend:
    marks = [((value - low) / (high - low), text) for value, text in ticks(low, high, column, 4)]
    return Legend(title, swatches, ramp_stops(), tuple(marks))


def chosen_scale(analysis: Analysis) -> ColorScale | None:
    name = analysis.scene.display.color
    if name is None:
        return None
    scale = analysis.cached(color_scale, analysis.table.column(name))
    if not analysis.sampled or not scale.legend.swatches:
        return scale
    return replace(
        scale, legend=replace(scale.legend, title=f"{scale.legend.title} (in the sample)")
    )


def row_colors(analysis: Analysis, rows: Indices) -> Floats:
    """Return (rows, 3) RGB: by the chosen column, or else by cluster at the level shown."""
    if scale := chosen_scale(analysis):
        return scale.colors(rows)
    return leaf_colors(analysis)[analysis.clusters.labels[rows]]


def leaf_colors(analysis: Analysis) -> Floats:
    """Return the colour of each leaf at the level shown, and last that of a row left out."""
    clusters = analysis.clusters
    nodes = clusters.tree.level(analysis.level)
    sizes = [len(clusters.tree.leaves_under(node)) for node in nodes]
    return np.vstack([np.repeat(clusters.colors[nodes], sizes, axis=0), NO_VALUE])


def set_off(colors: Floats, theme: str) -> Floats:
    """Return colours for dots that stand out from a body of the same colour around them."""
    return 0.7 * colors + 0.3 if theme == "dark" else 0.78 * colors


def faded(colors: Floats, theme: str) -> Floats:
    return 0.3 * NO_VALUE + 0.12 * colors + 0.58 * parse_colors(THEMES[theme].background)


def drawn_rows(analysis: Analysis) -> Indices:
    """Return a uniform sample of the rows in the box, plus selected rows that it would miss."""
    framed, selected = analysis.layout.framed, analysis.selected
    rows = analysis.sample_shown(analysis.scene.display.max_rows, framed)
    if selected is not None and selected[rows].sum() < _MOST_EXTRA_SELECTED / 10:
        rows = np.union1d(rows, analysis.sample(selected & framed, _MOST_EXTRA_SELECTED))
    return rows


def row_dots(
    analysis: Analysis,
    rows: Indices,
    *,
    positions: NDArray[np.floating] | None = None,
    sizes: float | NDArray[np.floating] = 1.0,
    colors: Floats | None = None,
) -> Dots:
    """Return dots that are smaller the more there are. Rows outside the selection recede."""
    display = analysis.scene.display
    if colors is None:
        colors = row_colors(analysis, rows)
        if display.color is None:
            colors = set_off(colors, display.theme)
    radius = np.clip(0.058 * max(len(rows), 1) ** -0.26, 0.0035, 0.018)
    radii = np.full(len(rows), radius * display.row_size) * sizes
    if analysis.selected is not None:
        picked = analysis.selected[rows]
        colors = np.where(picked[:, None], colors, faded(colors, display.theme))
        radii *= np.where(picked, 1.3, 0.7)
    positions = analysis.layout.positions[rows] if positions is None else positions
    return Dots(positions, rgba(colors, len(rows)), radii, rows)
