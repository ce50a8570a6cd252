"""Which form and which columns each cell has: in a matrix, in small multiples, or alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.channels import drawn_column
from volviz.analysis.cluster_column import means_clusters
from volviz.analysis.colors import parse_colors
from volviz.analysis.matrix.filling import Filling, fill_rows
from volviz.analysis.matrix.geography import geography
from volviz.analysis.matrix.relations import MOST_COLUMNS, MOST_ROWS, relate
from volviz.analysis.matrix.variables import Variable
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.charts.cell_plots import (
    CellContext,
    CellPlot,
    DensityPlot,
    HistogramPlot,
    Places,
    ScatterPlot,
    SpaceFillPlot,
)
from volviz.charts.geographic import map_of
from volviz.drawing.marks.rows import leaf_colors, row_colors
from volviz.drawing.picture import THEMES, rgba
from volviz.methods.columns.bins import Scheme
from volviz.methods.jitter.placing import smart_jitter
from volviz.scene.matrix import MAX_MATRIX_COLUMNS
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Column, Table

_USUAL_COLUMNS = 5
_MOST_SQUARES = (
    1_000  # With more, no square of a space-fill can be made out, and it looks like noise.
)
_MOST_DOTS = 20_000  # In one cell, and twice that in all of them.


@dataclass(frozen=True, eq=False)
class CellGrid:
    columns: tuple[str, ...]  # The matrix's columns, even while one cell is shown alone.
    headings: tuple[str, ...]
    row_headings: tuple[str, ...]
    forms: tuple[CellPlot, ...]  # Row by row.
    facts: tuple[str, ...]


class _Plan(NamedTuple):
    cells: list[tuple[str, Column, Column]]  # The form, the column across, and the column up.
    headings: list[str]
    row_headings: list[str]


def lay_out_grid(analysis: Analysis, pixels: int) -> CellGrid:
    """Return the grid for a picture about `pixels` high. It reads no selection or condition."""
    settings, table = analysis.scene.matrix, analysis.table
    rows = analysis.cached(_eligible, table, analysis.crop)
    columns, facts = _columns(analysis, rows)
    places = geography(analysis)
    plan = _plan(analysis, columns, len(rows), mappable=places is not None)
    by_class = settings.dot_colors == "classes"
    if settings.dot_colors == "auto" and analysis.scene.display.color is None:
        by_class = any(form == "map" for form, _, _ in plan.cells)
    if settings.detail:
        across, up = analysis.column(settings.detail[0]), analysis.column(settings.detail[-1])
        side = "" if across is up else up.name
        plan, facts = _Plan([(settings.detail_form, across, up)], [across.name], [side]), ()

    @cache
    def filling(variable: Variable) -> Filling:
        return fill_rows(variable.column, analysis.crop, settings.fill_order)

    seed = analysis.scene.clustering.seed
    context = CellContext(
        rows=rows,
        side=max(pixels // max(len(plan.headings), len(plan.row_headings)), 8),
        dense=len(rows) > _MOST_DOTS or len(rows) * len(plan.cells) > 2 * _MOST_DOTS,
        dot_size=analysis.scene.display.row_size * (0.45 if len(plan.cells) == 1 else 1),
        row_colors=None if by_class else _all_row_colors(analysis),
        ink=parse_colors(THEMES[analysis.scene.display.theme].text)[0],
        curve=settings.fill_order,
        filling=filling,
        jitter=analysis.cached(_jitters, analysis.features, seed) if settings.cell_jitter else None,
        geography=places,
        leaves=analysis.clusters.labels,
        leaf_colors=rgba(leaf_colors(analysis), analysis.clusters.tree.n_leaves + 1),
        maps_by_cluster=means_clusters(table, analysis.scene.display.color or ""),
    )
    measure = analysis.cached(_variables, rows, settings.classes, settings.class_breaks)

    def variable(column: Column) -> Variable:
        return measure(drawn_column(analysis, column))

    forms = tuple(_form(form, variable(x), variable(y), context) for form, x, y in plan.cells)
    names = tuple(column.name for column in columns)
    return CellGrid(names, tuple(plan.headings), tuple(plan.row_headings), forms, facts)


def _columns(analysis: Analysis, rows: Indices) -> tuple[tuple[Column, ...], tuple[str, ...]]:
    """Return the matrix's columns in order, and what to say of how they were chosen."""
    settings, clustered = analysis.scene.matrix, analysis.features.columns
    named = tuple(dict.fromkeys(map(analysis.column, settings.matrix_columns)))
    columns, facts = named or clustered, ()
    seed = analysis.scene.clustering.seed
    if not named and len(columns) > _USUAL_COLUMNS:
        columns = analysis.cached(_related, columns[:MOST_COLUMNS], rows, seed, _USUAL_COLUMNS)
        return columns, (f"{len(columns)} of {len(clustered):,} columns, chosen for low entropy",)
    if settings.matrix_order == "entropy":
        columns = analysis.cached(_related, columns, rows, seed, len(columns))
    return columns, facts


def _related(
    columns: tuple[Column, ...], rows: Indices, seed: int, count: int
) -> tuple[Column, ...]:
    if len(rows) > MOST_ROWS:
        rows = np.sort(np.random.default_rng(seed).choice(rows, MOST_ROWS, replace=False))
    return relate(columns, rows).closest(count)


def _plan(analysis: Analysis, columns: tuple[Column, ...], rows: int, *, mappable: bool) -> _Plan:
    settings = analysis.scene.matrix
    names = [column.name for column in columns]
    second = "space-fill" if rows <= _MOST_SQUARES else "density"
    if settings.matrix_layout == "multiples":
        reference = analysis.column(settings.reference or names[0])
        forms = settings.forms or ["scatter", *["map"] * mappable, second]
        cells = [(form, column, reference) for form in forms for column in columns]
        return _Plan(list(cells), names, [reference.name] * len(forms))
    above = settings.above if settings.above != "auto" else "map" if mappable else second
    diagonal = "scatter" if settings.diagonal == "histogram" else "map"
    pairs = [
        (above if i < j else settings.below if i > j else diagonal, across, up)
        for i, up in enumerate(columns)
        for j, across in enumerate(columns)
    ]
    return _Plan(list(pairs), names, names)


def _form(name: str, across: Variable, up: Variable, context: CellContext) -> CellPlot:
    if name == "map":
        return map_of(across, up, context)
    if name == "density" and across is not up:
        return DensityPlot(across, up, context)
    if name == "space-fill":
        return SpaceFillPlot(across, up, context)
    return (HistogramPlot if across is up else ScatterPlot)(across, up, context)


def _eligible(table: Table, crop: Indices | None) -> Indices:
    return np.arange(len(table)) if crop is None else crop


def _all_row_colors(analysis: Analysis) -> NDArray[np.uint8]:
    count = len(analysis.table)
    return rgba(row_colors(analysis, np.arange(count)), count)


def _variables(rows: Indices, classes: int, scheme: Scheme) -> Callable[[Column], Variable]:
    """Return a function that remembers, so that a new order of columns measures none again."""

    @lru_cache(2 * MAX_MATRIX_COLUMNS)
    def variable(column: Column) -> Variable:
        if column.missing == len(column.values):
            raise VolvizError(f'"{column.name}" is empty, so it cannot be drawn.')
        return Variable(column, rows, classes, scheme)

    return variable


def _jitters(features: FeatureMatrix, seed: int) -> Callable[[Variable, Variable], Places]:
    """Return a function that jitters each pair of columns once, whichever is across."""

    @lru_cache(MAX_MATRIX_COLUMNS**2 // 2)
    def jitter(across: Variable, up: Variable) -> Places:
        report("Jittering")
        places = np.stack([across.fractions, up.fractions])
        placed = ~np.isnan(places[:, features.rows]).any(axis=0)
        if placed.any():
            rows = features.rows[placed]
            moved = smart_jitter(places[:, rows].T, features.values[placed], seed)
            places[:, rows] = moved.T.clip(0, 1)
        return places[0], places[1]

    return lambda x, y: jitter(x, y) if x.name < y.name else jitter(y, x)[::-1]
