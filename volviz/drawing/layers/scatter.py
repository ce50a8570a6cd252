"""The rows alone, coloured and sized by columns, and jittered so that none hides another."""

from dataclasses import replace

import numpy as np

from volviz.analysis.jitter import JitteredLayout, hidden_count, jittered_layout
from volviz.analysis.layout import bulk_range
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Indices
from volviz.base.errors import counted
from volviz.drawing.marks.annotation import cluster_legend, cluster_picture
from volviz.drawing.marks.jitter import lens_rim, primary_grid, separations
from volviz.drawing.marks.rows import chosen_scale, drawn_rows, row_colors, row_dots
from volviz.drawing.picture import THEMES, Legend, Picture, Shape, Swatch
from volviz.methods.jitter.placing import SmartJitter
from volviz.scene.rules import Lasso
from volviz.table.model import Column

_SMALLEST, _LARGEST = 0.45, 2.1  # Factors on a dot's radius. Its area follows the value.
_IN_FRONT = np.array([0, 0, 0.01])


def draw(analysis: Analysis) -> Picture:
    scene, rows, moved = analysis.scene, drawn_rows(analysis), jittered_layout(analysis)
    settings, layout = scene.scatter, moved.layout if moved else analysis.layout
    legends = [] if chosen_scale(analysis) else [cluster_legend(analysis)]
    shapes: list[Shape] = []
    caption = _jitter_facts(analysis, moved)
    last_legends = []

    sizes = np.ones(len(rows))
    if settings.size_by is not None:
        sizes, legend = _sizes(analysis.table.column(settings.size_by), rows)
        last_legends.append(legend)
    if moved:
        theme = THEMES[scene.display.theme]
        if settings.jitter_grid:
            shapes.append(analysis.cached(primary_grid, moved, theme))
        if settings.jitter_separations and isinstance(moved.jitter, SmartJitter):
            shape, legend, facts = analysis.cached(separations, moved, theme)
            shapes, last_legends, caption = (
                [*shapes, shape],
                [*last_legends, legend],
                caption + facts,
            )
        if settings.lens:
            shapes.append(lens_rim(moved, settings, theme))

    positions = moved.drawn(settings, rows) if moved else layout.positions[rows]
    if layout.flat:  # Dots lie over the lines, and selected ones over the rest.
        raised = 1 if analysis.selected is None else 1 + analysis.selected[rows, None]
        positions = positions + raised * _IN_FRONT
    colors = row_colors(analysis, rows)
    dots = row_dots(analysis, rows, positions=positions, sizes=sizes, colors=colors)

    picture = cluster_picture(
        analysis, shapes, legends=legends, caption=caption, dots=dots, layout=layout, names=()
    )
    picture = replace(picture, legends=(*picture.legends, *last_legends), pick=None)
    return replace(picture, enclose=_on_moved_dots) if moved else picture


def _on_moved_dots(lasso: Lasso) -> Lasso:
    return lasso.model_copy(update={"jittered": True})


def _jitter_facts(analysis: Analysis, moved: JitteredLayout | None) -> list[str]:
    layout, shown = analysis.layout, analysis.shown
    before = counted(analysis.cached(hidden_count, layout.positions, shown, layout), "row")
    if moved is None:
        return [f"{before} hidden by another on the same spot"]
    jitter = moved.jitter
    cells = "×".join(str(len(edges) - 1) for edges in jitter.edges)
    method = f"random jitter of up to a quarter cell, on {cells} cells"
    if isinstance(jitter, SmartJitter):
        slots = "×".join(map(str, jitter.grid.secondary))
        method = f"Smart Jitter within {cells} cells of {slots} slots"
    after = analysis.cached(hidden_count, moved.moved, shown, layout)
    if analysis.scene.scatter.lens:
        return [f"inside the lens, {method}", f"{before} hidden without jitter, {after:,} with it"]
    return [method, f"{before} hidden before, {after:,} after"]


def _sizes(column: Column, rows: Indices) -> tuple[Floats, Legend]:
    low, high = bulk_range(column.values[:: 1 + len(column.values) // 200_000])
    title = f"Size: {column.name}"
    missing = (Swatch("", "· missing", f"{column.missing:,}"),) * bool(column.missing)
    values = column.values[rows]
    if high == low:
        sizes, swatches = np.ones(len(rows)), [Swatch("", "● all", column.format(low))]
    else:
        sizes = np.sqrt(np.interp(values, [low, high], [_SMALLEST**2, _LARGEST**2]))
        least = column.format(low) + " or less" * bool((values < low).any())
        most = column.format(high) + " or more" * bool((values > high).any())
        swatches = [Swatch("", f"• {least}"), Swatch("", f"● {most}")]
    return np.where(np.isnan(values), _SMALLEST / 2, sizes), Legend(title, (*swatches, *missing))
