"""Breadcrumbs: the table, and the selections that have been looked inside."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.corrections.operations import inside_kept
from volviz.analysis.results import Analysis
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import button, labelled


class BreadcrumbsPanel(Panel):
    place = "toolbar"
    order = 10

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.state.leaving = None

    def layout(self) -> None:
        with html.Nav(classes="trail", **labelled("Breadcrumb")):
            with html.Template(v_for="(step, depth) in trail.slice(0, -1)"):
                html.Button(
                    "{{ step }}", click="trigger('go_back', [depth])", title="Go back to here"
                )
                html.Span("›", classes="muted")
            html.Strong("{{ trail.at(-1) }}")
            html.Span("{{ row_summary }}", classes="muted counts")
        button(
            "Keep",
            "Go back out, and let these rows keep the clusters and names that they have here",
            "trigger('go_back', [trail.length - 2, true])",
            v_if="trail.length > 1",
            variant="tonal",
            color="primary",
            classes="ml-2",
        )
        self._question()
        v.VSpacer()
        hint = "There are changes that no scene file has. Use Save to keep or share them."
        html.Span("Unsaved", v_if="unsaved", classes="unsaved", title=hint)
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

    def _question(self) -> None:
        with (
            v.VDialog(
                v_if="leaving", model_value=True, update_modelValue="leaving = null", max_width=440
            ),
            v.VCard(title="Keep what you did inside?"),
        ):
            v.VCardText(
                "You have named or edited clusters here. These rows can keep them in the outer "
                "clustering, in place of the clusters that they have there."
            )
            with v.VCardActions():
                button("Stay here", "Do not go back", "leaving = null")
                leave = "trigger('go_back', [leaving.depth, %s])"
                button("Drop them", "Go back without them. Undo brings them back.", leave % "false")
                hint = "Go back, and take these clusters along"
                button("Keep them", hint, leave % "true", color="primary", variant="flat")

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
    def go_back(self, depth: int, keep: bool | None = None) -> None:
        """Go out to a depth. If work would be left behind, `keep` must say what becomes of it."""
        scene = self.session.scene
        outer, *left = [*scene.ancestors(), scene][depth:] or [scene]
        self.state.leaving = None
        if not left:
            return
        if keep:
            self.session.edit(partial(_kept, len(left)))
        elif keep is None and any(inner.has_corrections for inner in left):
            self.state.leaving = {"depth": depth}
        else:
            self.session.request(outer.with_settings(theme=scene.display.theme))

    @action
    def undo(self) -> None:
        self.session.undo()

    @action
    def redo(self) -> None:
        self.session.redo()


def _kept(levels: int, analysis: Analysis) -> Analysis:
    theme = analysis.scene.display.theme
    for _ in range(levels):
        analysis = inside_kept(analysis)
    return replace(analysis, scene=analysis.scene.with_settings(theme=theme))
