"""Where the user is: the table, what has been looked inside, and the way back."""

from typing import Any

import numpy as np
from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.estimates import how_many, rows_in_view
from volviz.analysis.results import Analysis
from volviz.web.panel import Panel, action
from volviz.web.widgets import button, labelled


class TrailPanel(Panel):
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
        steps = [analysis.table.name, *analysis.trail]
        summary = rows_in_view(analysis)
        if analysis.selected is not None:
            summary += f" · {how_many(analysis, int(np.count_nonzero(analysis.selected)))} selected"
        return {"trail": steps, "row_summary": summary, "trame__title": f"{steps[0]} · volviz"}

    @action
    def look_inside(self) -> None:
        self.session.request(self.session.scene.inside())

    @action
    def go_back(self, depth: int) -> None:
        scene = self.session.scene
        for outer in scene.ancestors()[depth : depth + 1]:
            self.session.request(outer.changed(theme=scene.display.theme))

    @action
    def undo(self) -> None:
        self.session.undo()

    @action
    def redo(self) -> None:
        self.session.redo()
