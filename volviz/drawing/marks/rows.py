"""The table's rows as dots, and the colours that every view gives them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.channels import drawn_column
from volviz.analysis.cluster_column import ClusterColumn
from volviz.analysis.colors import category_colors, css, parse_colors, ramp, ramp_stops
from volviz.analysis.layout import bulk_range
from volviz.analysis.results import Analysis
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.base.limits import MAX_DOTS
from volviz.drawing.marks.crowds import optical_depths, overlap
from volviz.drawing.picture import THEMES, Dots, Legend, Swatch, rgba
from volviz.table.model import Column

NO_VALUE = parse_colors("#848b98")[0]

_MOST_CATEGORIES = 16
_MOST_EXTRA_SELECTED = 2_000
# Dots are balls if they are few, or up to so many if they seldom overlap. Else they are a crowd.
_FEW_BALLS, _MOST_BALLS, _MOST_OVERLAP = 1_000, 5_000, 0.6
_LARGEST_SPECK = 0.0052  # A radius on the stage.
_WITHOUT_BOX = 0.7  # With no box to fit on the page, the stage is drawn larger.
_ROWS_IN_SOFTWARE = 100_000  # The most that turn fluidly with no graphics card.
_RARE_SHARE = 0.002  # Of a sample: every cluster gets this many dots, if it has the rows.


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
    column = column.as_labels
    missing = (Swatch(css(NO_VALUE), "missing", f"{column.missing:,}"),) * bool(column.missing)
    if not column.levels:
        low, high = bulk_range(column.values[:: 1 + len(column.values) // 200_000])
        low, high = (low, high) if high > low else (low - 1, high + 1)
        legend = _marked_ends(
            ramp_legend(column.name, low, high, column, missing), column, low, high
        )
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


def _marked_ends(legend: Legend, column: Column, low: float, high: float) -> Legend:
    """Say at which ends of a colour bar values lie beyond it."""
    below, above = bool((column.values < low).any()), bool((column.values > high).any())
    marks = [mark for mark in legend.ticks if 0.12 * below <= mark[0] <= 1 - 0.12 * above]
    least = [(0.0, f"≤ {column.format(low)}")] * below
    most = [(1.0, f"≥ {column.format(high)}")] * above
    return replace(legend, ticks=(*least, *marks, *most), clipped=(below, above))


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
    """Return the colours of the chosen column, or None if the dots have their clusters'."""
    name = analysis.scene.display.color
    if name is None or isinstance(column := analysis.column(name), ClusterColumn):
        return None
    if column.name == analysis.clusters.column:
        return None
    scale = analysis.cached(color_scale, drawn_column(analysis, column))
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
    return np.vstack([np.repeat(analysis.colors[nodes], sizes, axis=0), NO_VALUE])


def set_off(colors: Floats, theme: str) -> Floats:
    """Return colours for dots that stand out from a body of the same colour around them."""
    return 0.7 * colors + 0.3 if theme == "dark" else 0.78 * colors


def faded(colors: Floats, theme: str) -> Floats:
    return 0.3 * NO_VALUE + 0.12 * colors + 0.58 * parse_colors(THEMES[theme].background)


def on_background(colors: Floats, strength: float, theme: str) -> Floats:
    """Return the opaque colours that look like these at an alpha of `strength`."""
    background = parse_colors(THEMES[theme].background)[0]
    return background + min(strength, 1) * (colors - background)


def most_rows(analysis: Analysis) -> int:
    most = analysis.scene.display.max_rows
    if most == "auto":
        return _ROWS_IN_SOFTWARE if analysis.software else MAX_DOTS
    return most


def drawn_rows(analysis: Analysis) -> Indices:
    """Return the rows in the box, or a uniform sample plus the rare and the selected."""
    framed, selected = analysis.layout.framed, analysis.selected
    rows = _with_rare(analysis)
    if selected is not None and selected[rows].sum() < _MOST_EXTRA_SELECTED:
        extra = analysis.sample(selected & framed, _MOST_EXTRA_SELECTED)
        if len(extra) > selected[rows].sum():
            rows = _united(rows, extra)
    return rows


def sampling_fact(analysis: Analysis, drawn: int) -> str:
    most, with_rare = most_rows(analysis), len(_with_rare(analysis))
    added = ["rows of rare clusters"] * (with_rare > most) + ["selected rows"] * (drawn > with_rare)
    return f"dots are a uniform sample of {most:,}" + f", plus {' and '.join(added)}" * bool(added)


def _with_rare(analysis: Analysis) -> Indices:
    framed, most = analysis.layout.framed, most_rows(analysis)
    rows = analysis.sample_shown(most, framed)
    if len(rows) < most:
        return rows
    return analysis.cached(_topped_up, rows, analysis.clusters.labels, analysis.shown, framed)


def _topped_up(rows: Indices, labels: Labels, shown: Mask, framed: Mask) -> Indices:
    least = min(max(round(_RARE_SHARE * len(rows)), 10), 200)
    counts = np.bincount(labels[rows] + 1, minlength=labels.max() + 2)[1:]
    lacking = np.append(np.maximum(least - counts, 0), 0)  # The last is for rows left out.
    spare = shown & framed & (lacking[labels] > 0)
    spare[rows] = False
    pool = np.random.default_rng(0).permutation(np.flatnonzero(spare))
    pool = pool[np.argsort(labels[pool], kind="stable")]
    ranks = np.arange(len(pool)) - np.searchsorted(labels[pool], labels[pool])
    return _united(rows, pool[ranks < lacking[labels[pool]]])


def _united(first: Indices, second: Indices) -> Indices:
    """Like `np.union1d`, which is many times slower."""
    return np.flatnonzero(np.bincount(np.concatenate([first, second])))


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
    radius = min(0.058 * max(len(rows), 1) ** -0.26, 0.018)
    closeness = 1 if analysis.layout.boxed else _WITHOUT_BOX
    radius *= closeness
    if len(rows) > _MOST_BALLS or (
        len(rows) > _FEW_BALLS
        and overlap(analysis.layout.positions[rows] if positions is None else positions, radius)
        > _MOST_OVERLAP
    ):
        radius = min(radius, closeness * _LARGEST_SPECK)
        return _crowd(analysis, rows, positions, radius, sizes, colors)
    colors = _dot_colors(analysis, rows) if colors is None else colors
    radii = np.full(len(rows), radius * display.row_size) * sizes
    if analysis.selected is not None:
        picked = analysis.selected[rows]
        colors = np.where(picked[:, None], colors, faded(colors, display.theme))
        radii *= np.where(picked, 1.3, 0.7)
    positions = analysis.layout.positions[rows] if positions is None else positions
    return Dots(positions, rgba(colors, len(rows)), radii, rows)


def _dot_colors(analysis: Analysis, rows: Indices) -> Floats:
    if scale := chosen_scale(analysis):
        return scale.colors(rows)
    palette = set_off(leaf_colors(analysis), analysis.scene.display.theme)
    return palette.take(analysis.clusters.labels[rows], axis=0)


def _crowd(
    analysis: Analysis,
    rows: Indices,
    positions: NDArray[np.floating] | None,
    radius: float,
    sizes: float | NDArray[np.floating],
    colors: Floats | None,
) -> Dots:
    """Return translucent dots in random order, so that no part of a sorted file lies on top."""
    display, order = analysis.scene.display, analysis.cached(_shuffled, len(rows))
    picked = None if analysis.selected is None else analysis.selected[rows]
    if picked is not None:
        order = order[np.argsort(picked[order], kind="stable")]
    rows = rows[order]
    positions = (
        analysis.layout.positions.take(rows, axis=0) if positions is None else positions[order]
    )
    colors = _dot_colors(analysis, rows) if colors is None else colors.take(order, axis=0)
    radii = np.broadcast_to(radius * display.row_size * sizes, len(rows))[order]
    depths = optical_depths(positions, radius)
    if picked is not None:
        rest = len(rows) - np.count_nonzero(picked)
        colors[:rest] = 0.5 * NO_VALUE + 0.5 * faded(colors[:rest], display.theme)
        depths[:rest] *= 0.6
        if rest < len(rows):  # The selected rows are a crowd of their own.
            radii[rest:] *= min((len(rows) / (len(rows) - rest)) ** 0.2, 2)
            depths[rest:] = 1.5 * optical_depths(positions[rest:], radius)
    tints = rgba(colors, len(rows), -np.expm1(-depths))
    return Dots(positions, tints, radii, rows, translucent=True)


def _shuffled(count: int) -> Indices:
    return np.random.default_rng(0).permutation(count)
