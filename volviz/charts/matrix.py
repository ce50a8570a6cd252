"""The chart of a scene's matrix."""

from dataclasses import replace

import numpy as np

from volviz.analysis.colors import css, parse_colors
from volviz.analysis.matrix.variables import Variable
from volviz.analysis.results import Analysis
from volviz.analysis.ticks import Ticks
from volviz.base.arrays import Mask
from volviz.base.errors import counted
from volviz.base.progress import report
from volviz.charts.cell_plots import density_alpha
from volviz.charts.chart import Cell, Chart, ClassKey, ClassStrip, Mark, Side
from volviz.charts.geographic import Choropleth
from volviz.charts.grid import CellGrid, lay_out_grid
from volviz.charts.paint import class_colors, faded
from volviz.drawing.marks.annotation import cluster_legend, picture_title, row_facts
from volviz.drawing.marks.rows import chosen_scale
from volviz.drawing.picture import THEMES, Legend
from volviz.scene.sections import Camera

SCREEN_PIXELS = 720


def grid_of(analysis: Analysis, pixels: int = SCREEN_PIXELS) -> CellGrid:
    """Return the grid, which stays the same object while only the rows on show change."""
    scene = analysis.scene.with_settings(level=analysis.level, entropy_threshold=None)
    steady = scene.model_copy(update={"selection": None, "conditions": (), "camera": Camera()})
    return analysis.cached(lay_out_grid, analysis.of(steady), pixels)


def draw_chart(analysis: Analysis, pixels: int = SCREEN_PIXELS) -> Chart:
    """Return the chart for a picture about `pixels` high."""
    grid, selected = grid_of(analysis, pixels), analysis.selected
    cells = analysis.cached(_cells, grid, analysis.shown)
    lit: tuple[Mark, ...] = ()
    if selected is not None:
        rows = np.flatnonzero(selected)
        cells, lit = analysis.cached(_faded, cells), tuple(form.mark(rows) for form in grid.forms)
    regions = next((form.regions for form in grid.forms if isinstance(form, Choropleth)), None)
    return Chart(
        title=picture_title(analysis),
        theme=THEMES[analysis.scene.display.theme],
        headings=grid.headings,
        row_headings=grid.row_headings,
        cells=cells,
        lit=lit,
        outlines=regions.rings if regions else [],
        key=analysis.cached(_class_key, grid),
        legends=_row_legends(analysis, grid),
        caption=(
            # Rows with gaps are in no cluster, but each cell still draws those that it can.
            *row_facts(analysis, without_cluster="unclustered"),
            *analysis.cached(_facts, grid, analysis.shown),
        ),
    )


def _cells(grid: CellGrid, shown: Mask) -> tuple[Cell, ...]:
    rows, cells = np.flatnonzero(shown), []
    for index, form in enumerate(grid.forms):
        report("Drawing the matrix", index / len(grid.forms))
        names = tuple(variable.name for variable in form.variables)
        mark, marks = form.mark(rows), _ticks(grid, index)
        cells.append(Cell(form.name, names, form.description, mark, form.aspect, marks))
    return tuple(cells)


def _faded(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    return tuple(replace(cell, mark=faded(cell.mark)) for cell in cells)


def _ticks(grid: CellGrid, index: int) -> dict[Side, Ticks]:
    """Return a cell's ticks. Each line of cells has them once, at an edge that has that axis."""
    width = len(grid.headings)
    row, column = divmod(index, width)
    beside = range(row * width, (row + 1) * width)
    over = range(column, len(grid.forms), width)
    ends: list[tuple[int, dict[Side, int]]] = [
        (0, {"bottom": over[-1], "top": over[0]}),
        (1, {"left": beside[0], "right": beside[-1]}),
    ]
    ticks = {}
    for axis, sides in ends:
        side = next((side for side, end in sides.items() if grid.forms[end].axes[axis]), None)
        if side and sides[side] == index and (variable := grid.forms[index].axes[axis]):
            ticks[side] = variable.ticks(7 if len(grid.forms) == 1 else 3)
    return ticks


def _class_key(grid: CellGrid) -> ClassKey | None:
    variables = list(dict.fromkeys(variable for form in grid.forms for variable in form.classed))
    if not variables:
        return None
    variables.sort(key=lambda v: grid.columns.index(v.name) if v.name in grid.columns else -1)
    first, ever_up = variables[0], {form.up for form in grid.forms if form.classed}
    colors = tuple(tuple(map(css, line)) for line in class_colors(first.class_count))
    up, across = tuple(line[0] for line in colors), colors[0]
    return ClassKey(
        title=f"Classes by {first.scheme.replace('-', ' ')}",
        colors=colors,
        both=any(len(form.classed) == 2 for form in grid.forms),
        strips=tuple(
            ClassStrip(v.name, up if v in ever_up else across, _class_labels(v)) for v in variables
        ),
    )


def _class_labels(variable: Variable) -> tuple[str, ...]:
    if not variable.column.levels:
        return tuple(map(variable.column.format, variable.breaks))
    members = map(variable.class_members, range(variable.class_count))
    return tuple(
        f"{len(names):,} others" if len(names) > 1 else "".join(names) for names in members
    )


def _row_legends(analysis: Analysis, grid: CellGrid) -> tuple[Legend, ...]:
    legends = []
    has_dots = any(form.name == "scatter" and not form.classed for form in grid.forms)
    scale = chosen_scale(analysis) if has_dots else None
    if scale:
        legends.append(scale.legend)
    if (has_dots and not scale) or any(form.by_cluster for form in grid.forms):
        legends.append(cluster_legend(analysis))
    if any(form.name == "density" for form in grid.forms):
        theme = THEMES[analysis.scene.display.theme]
        paper, ink = parse_colors(theme.background, theme.text)
        stops = tuple(css(paper + a * (ink - paper)) for a in density_alpha(np.linspace(0, 1, 12)))
        legends.append(Legend("Rows in a bin", (), stops, ((0, "one"), (1, "the most"))))
    return tuple(legends)


def _facts(grid: CellGrid, shown: Mask) -> tuple[str, ...]:
    facts = [*grid.facts, *dict.fromkeys(fact for form in grid.forms for fact in form.facts)]
    gaps, beyond = np.zeros((2, len(shown)), bool)
    on_axes = {variable for form in grid.forms for variable in form.axes}
    for variable in {variable for form in grid.forms for variable in form.variables}:
        missing = np.isnan(variable.column.values)
        gaps |= missing
        if variable in on_axes:
            beyond |= np.isnan(variable.fractions) & ~missing
    if count := int(np.count_nonzero(beyond & shown)):
        facts.append(f"{counted(count, 'far row')} beyond an axis")
    if count := int(np.count_nonzero(gaps & shown)):
        facts.append(f"{counted(count, 'row')} grey or absent where a value is missing")
    return tuple(facts)
