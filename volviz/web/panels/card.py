"""The card of the selection: its size, what sets it apart, and what can be done with it."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.colors import css
from volviz.analysis.reports.cards import selection_card, size_in_words
from volviz.analysis.results import Analysis
from volviz.drawing.marks.rows import NO_VALUE, ColorScale, color_scale
from volviz.scene.rules import Not
from volviz.table.contrast import Difference
from volviz.table.model import Table
from volviz.web.panel import Panel, action
from volviz.web.widgets import button, component, labelled

_MOST_LEVELS = 5
_COMBINATIONS = {
    "new": ("New", "Each pick replaces the selection"),
    "or": ("Or", "Add each pick to the selection (or hold Shift)"),
    "and": ("And", "Keep only rows that are in both (or hold Ctrl)"),
    "not": ("Not", "Take each pick out of the selection (or hold Alt)"),
}


class CardPanel(Panel):
    place = "inspector"
    order = 20

    def layout(self) -> None:
        with html.Div(classes="combination"):
            html.Span("Select", classes="muted")
            with v.VBtnToggle(
                v_model="combination",
                mandatory=True,
                color="primary",
                variant="outlined",
                divided=True,
            ):
                for value, (label, hint) in _COMBINATIONS.items():
                    v.VBtn(label, value=value, title=hint, size="small")
        with html.Div(v_if="!card", classes="card muted"):
            html.P("Click a body, or a cluster in the tree, to see what sets it apart.")
            html.P("Or select rows: with the box, the lasso, or a drag along an axis below.")
        with html.Section(v_else=True, classes="card scrolling", **labelled("Selection card")):
            self._heading()
            component("volviz-card", card="card")
            component(
                "volviz-control",
                when="card.key",
                spec="specs.cluster_weights",
                entry="card.key",
                label="'Weight of this body'",
                value="settings.cluster_weights[card.key] ?? 1",
                slider="[0, 4, 0.1]",
            )

    def _heading(self) -> None:
        with html.Div(classes="card-heading"):
            component("volviz-name", card="card")
            button(
                "Clear",
                "Clear the selection (Esc)",
                "trigger('select', [null, 'new'])",
                icon="mdi-close",
                compact=True,
            )
        html.P("{{ card.size }}", classes="muted")
        with html.Div(classes="card-actions"):
            button(
                "Look inside",
                "Crop to these rows and cluster them afresh",
                "trigger('look_inside')",
                variant="tonal",
                color="primary",
            )
            button("Invert", "Select all other rows", "trigger('invert')", variant="tonal")
            button(
                "Hide",
                "Hide or show this cluster",
                "trigger('toggle_hidden', [card.key])",
                variant="tonal",
                v_if="card.key",
            )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        card, focus = selection_card(analysis), analysis.focus
        if card is None:
            return {"card": None}
        scales = analysis.cached(_scales, analysis.table, tuple(card.mixes))
        comparisons = [("the rest", card.against_rest), (card.sibling, card.against_sibling)]
        return {
            "card": {
                "key": None if focus is None else analysis.clusters.keys[focus],
                "color": css(NO_VALUE if focus is None else analysis.colors[focus]),
                "title": card.title,
                "size": size_in_words(analysis, card),
                "comparisons": [
                    {"against": against, "differences": list(map(_difference, found))}
                    for against, found in comparisons
                    if against and card.size and card.share < 1
                ],
                "mixes": [
                    _mix(scales[name], counts, card.size)
                    for name, counts in card.mixes.items()
                    if counts
                ],
            }
        }

    @action
    def invert(self) -> None:
        rule = self.session.scene.selection
        if rule is not None:
            self.bench.select(rule.rule if isinstance(rule, Not) else Not(rule=rule), "new")


def _difference(difference: Difference) -> dict[str, Any]:
    return {
        "what": difference.what,
        "figures": " vs ".join(difference.figures),
        "effect": difference.effect,
    }


def _scales(table: Table, names: tuple[str, ...]) -> dict[str, ColorScale]:
    return {name: color_scale(table.column(name)) for name in names}


def _mix(scale: ColorScale, counts: list[tuple[str, int]], size: int) -> dict[str, Any]:
    column, palette = scale.column, scale.palette
    assert palette is not None
    return {
        "name": column.name,
        "levels": [
            {
                "label": level,
                "share": count / size,
                "color": css(palette[column.levels.index(level)]),
            }
            for level, count in counts[:_MOST_LEVELS]
        ],
    }
