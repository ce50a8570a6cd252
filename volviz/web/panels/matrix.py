"""The matrix, on the stage or in the dock, and what a pointer does in its cells."""

from typing import Any

import numpy as np
from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError
from volviz.charts.cell_plots import CellPlot
from volviz.charts.grid import CellGrid
from volviz.charts.matrix import draw_chart, grid_of
from volviz.charts.packing import pack_cells, pack_mark, pack_outlines, pack_text
from volviz.scene.rules import Combination
from volviz.web.panel import Bench, Panel, action
from volviz.web.panels.controls.matrix import matrix_controls
from volviz.web.widgets import component

_MOST_LABELS = 12


class MatrixPanel(Panel):
    """Its actions take a cell's number, and places in that cell's unit square."""

    place = "stage"
    modes = ("matrix",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._grid: CellGrid
        self.state.matrix = None

    def layout(self) -> None:
        _matrix()

    def is_in_use(self, analysis: Analysis) -> bool:
        return self.state.dock == MatrixDock.title or super().is_in_use(analysis)

    def prepare(self, analysis: Analysis) -> tuple[CellGrid, dict[str, Any]]:
        grid, chart = grid_of(analysis), draw_chart(analysis)
        mappable = grid.forms[0].context.geography is not None
        # trame sends only the keys that changed, so a brush sends little but the lit rows.
        return grid, {
            "matrix": pack_text(chart) | {"columns": grid.columns, "mappable": mappable},
            "matrix_cells": analysis.cached(pack_cells, chart.cells),
            "matrix_lit": [pack_mark(mark) for mark in chart.lit],
            "matrix_outlines": analysis.cached(pack_outlines, chart.outlines),
        }

    def show(self, prepared: tuple[CellGrid, dict[str, Any]]) -> None:
        self._grid, state = prepared
        self.state.update(state)

    @action
    def brush_cell(self, cell: int, corners: list[list[float]], how: Combination | None) -> None:
        box = np.sort(np.clip(corners, 0, 1), axis=0)
        self.bench.select(self._form(cell).enclosed(box), how, f"brush cell {cell}")

    @action
    def click_cell(
        self, cell: int, point: list[float], reach: list[float], how: Combination | None
    ) -> None:
        rule = self._form(cell).clicked(np.array(point), np.array(reach), self._shown_rows())
        self.bench.select(rule, how)

    @action
    def labels_near(self, cell: int, point: list[float], reach: list[float]) -> dict[str, Any]:
        """Return how many rows lie under the lens, and a label with true values for the nearest."""
        form = self._form(cell)
        rows = form.near(np.array(point), np.array(reach), self._shown_rows())
        nearest, (x, y) = rows[:_MOST_LABELS], form.places
        names = row_names(self.session.shown, nearest)
        values = [variable.column.cells(nearest) for variable in form.variables]
        labels = [
            {"name": name, "values": cells, "place": [float(x[row]), float(y[row])]}
            for row, name, *cells in zip(nearest, names, *values, strict=True)
        ]
        return {"count": len(rows), "labels": labels}

    def _form(self, cell: int) -> CellPlot:
        if cell not in range(len(self._grid.forms)):
            raise VolvizError("That cell is no longer in the matrix.")
        return self._grid.forms[cell]

    def _shown_rows(self) -> Indices:
        return np.flatnonzero(self.session.shown.shown)


class MatrixDock(Panel):
    """The same matrix, under the 3D stage."""

    place = "dock"
    order = 30
    title = "Matrix"

    def layout(self) -> None:
        html.P(
            "The matrix is on the stage. Choose another mode to see it here, under the 3D picture.",
            v_if="settings.mode === 'matrix'",
            classes="muted pa-3",
        )
        with html.Template(v_else=True):
            _matrix()
            with (
                v.VBtn(
                    "Options",
                    classes="matrix-options",
                    prepend_icon="mdi-tune",
                    variant="text",
                    size="small",
                    title="Choose the matrix's columns, forms and classes",
                ),
                v.VMenu(activator="parent", close_on_content_click=False),
                v.VCard(width=290, border=True),
                html.Div(classes="controls pa-3 pt-4"),
            ):
                matrix_controls()


def _matrix() -> None:
    component(
        "volviz-matrix",
        when="matrix",
        chart="matrix",
        cells="matrix_cells",
        lit="matrix_lit",
        outlines="matrix_outlines",
        settings="settings",
        numbers="columns.numbers",
    )


def row_names(analysis: Analysis, rows: Indices) -> list[str]:
    """Return what to call each row: its first text, or its number."""
    texts = (column.cells(rows) for column in analysis.table.columns if column.kind == "text")
    cells = next(texts, [""] * len(rows))
    numbers = (analysis.dataset.file_row(row) + 1 for row in rows)
    return [cell[:40] or f"Row {number:,}" for number, cell in zip(numbers, cells, strict=True)]
