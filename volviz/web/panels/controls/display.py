"""The axes, and how the rows look."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.results import Analysis
from volviz.web.panel import Panel
from volviz.web.widgets import button, component, control, folded

_PAINTERS = [
    {"value": "auto", "title": "where it is faster"},
    {"value": "server", "title": "on the server"},
    {"value": "browser", "title": "in the browser"},
]


class DisplayPanel(Panel):
    place = "settings"
    order = 90
    title = "Display"

    def layout(self) -> None:
        with html.Template(v_if="!['som', 'matrix', 'heatmap'].includes(settings.mode)"):
            self._axes()
        with html.Template(v_if="settings.mode !== 'heatmap'"):
            html.H3("Rows")
            control("color", "Colour by", options="columns.with_cluster")
            control("show_rows", "Show the rows", when="settings.mode !== 'matrix'")
            control("row_size", "Dot size", slider=(0.2, 4, 0.1))
        with folded("Advanced"):
            control("title")
            control("max_rows", "Most rows drawn")
            control("resolution", "Grid resolution")
            v.VSelect(
                v_model="painter",
                label="Draw the picture",
                title="Where the 3D picture is computed. It looks the same either way.",
                items=("painters", _PAINTERS),
            )

    def _axes(self) -> None:
        html.H3("Axes")
        component(
            "volviz-axes", current="axis_names", chosen="settings.axes", columns="columns.axes"
        )
        with html.Template(v_if="!settings.axes.length"):
            control("projection")
            with html.Template(v_if="['radviz', 'polar'].includes(settings.projection)"):
                control("radial_columns", "Columns of the projection", options="columns.all")
            control("radviz_sphere", "Anchors on a sphere", when="settings.projection === 'radviz'")
        button(
            "Suggest axes",
            "Train a map, and draw the three columns that best stand for the others",
            "trigger('suggest_axes')",
            variant="tonal",
        )
        component("volviz-groups", when="som_use?.groups", groups="som_use.groups")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        return {"axis_names": [axis.name for axis in analysis.layout.axes if axis.name]}
