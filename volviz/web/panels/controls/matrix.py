"""The controls of the matrix and its maps."""

from typing import get_args

from trame.widgets import html

from volviz.scene.matrix import FormName
from volviz.web.panel import Panel
from volviz.web.widgets import component, control, folded


class MatrixControls(Panel):
    place = "mode"
    modes = ("matrix",)

    def layout(self) -> None:
        html.H3("Matrix")
        matrix_controls()


def matrix_controls() -> None:
    control(
        "matrix_columns",
        "Columns to compare",
        options="columns.with_cluster",
        shown="matrix?.columns",
    )
    with html.Div(classes="side-by-side"):
        control("matrix_layout", "Layout")
        control("matrix_order", "Order")
    with html.Template(v_if="settings.matrix_layout === 'pairs'"):
        control("above", "Above the diagonal")
        control("diagonal", "On the diagonal")
        control("below", "Below the diagonal")
    with html.Template(v_else=True):
        control("reference", "Reference column", options="columns.with_cluster")
        control("forms", "Form of each row", options=str(list(get_args(FormName))))
    control(
        "fill_order",
        "Space-fill order",
        when="matrix && matrix_cells.some(cell => cell.form === 'space-fill')",
    )
    control("cell_jitter", "Smart Jitter")
    with folded("Colour classes"):
        control("class_breaks")
        control("classes", slider=(2, 5, 1))
        control("dot_colors", "Colour scatter cells by")
    with folded("Shapes and places"):
        component("volviz-shapes", path="settings.shapes", help="specs.shapes.help")
        with html.Template(v_if="settings.shapes"):
            control("key_column", options="columns.all")
            control("key_property")
        with html.Template(v_else=True):
            control("longitude", options="columns.numbers")
            control("latitude", options="columns.numbers")
