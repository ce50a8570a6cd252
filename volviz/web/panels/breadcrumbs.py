"""Breadcrumbs: the table, and the selections that have been looked inside."""

from typing import Any

import numpy as np
from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.results import Analysis
from volviz.web.panel import Panel, action
from volviz.web.widgets import button, labelled


class BreadcrumbsPanel(Panel):
    place = "toolbar"
    order = 10

    def layout(self) -> None:
        with html.Nav(classes="trail", **labelled("Breadcrumb")):
            with html.Template(v_for="(step, depth) in trail.slice(0, -1)"):
                html.Button(
                    "{{ step }}", click="trigger('go_back', [depth])", title="Go back to here"
                )
                html.Span("›", classes="muted")
            html.Strong("{{ trail.at(-1) }}")
            html.Span("{{ row_summary }}", classes="muted counts")
        v.VSpacer()
        button(
            "Undo",
            "Undo (Ctrl+Z)",
            "trigger('undo')",
            icon="mdi-undo",
            compact=True,
            disabled=("!can_undo",),
        )
        button(
            "Redo",
            "Redo (Ctrl+Shift+Z)",
            "trigger('redo')",
            icon="mdi-redo",
            compact=True,
            disabled=("!can_redo",),
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        steps = [analysis.table.name, *analysis.breadcrumbs]
        summary = analysis.dataset.rows_in_view()
        if analysis.selected is not None:
            summary += (
                f" · {analysis.dataset.how_many(int(np.count_nonzero(analysis.selected)))} selected"
            )
        return {"trail": steps, "row_summary": summary, "trame__title": f"{steps[0]} · volviz"}

    @action
    def look_inside(self) -> None:
        self.session.request(self.session.scene.inside())

    @action
    def go_back(self, depth: int) -> None:
        scene = self.session.scene
        for outer in scene.ancestors()[depth : depth + 1]:
            self.session.request(outer.with_settings(theme=scene.display.theme))

    @action
    def undo(self) -> None:
        self.session.undo()

    @action
    def redo(self) -> None:
        self.session.redo()
