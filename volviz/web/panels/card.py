"""The card of the selection: its size, what sets it apart, and what can be done with it."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.analysis.colors import css
from volviz.analysis.explain.differences import Difference
from volviz.analysis.explain.examples import nearest_rows
from volviz.analysis.explain.traits import description, keyword_rule, percent
from volviz.analysis.reports.cards import (
    Card,
    Example,
    example_column,
    examples,
    neighbors,
    selection_card,
    separation_in_words,
    size_in_words,
)
from volviz.analysis.results import Analysis
from volviz.drawing.marks.rows import NO_VALUE, ColorScale, color_scale
from volviz.scene.rules import Combination, Not, Rows
from volviz.table.columns import Column
from volviz.web.panel import Panel, action
from volviz.web.widgets import button, component, labelled

_MOST_LEVELS = 4
_MOST_EXAMPLES, _MOST_NEIGHBORS, _SELECTED_NEIGHBORS = 3, 5, 20
_MOST_CELLS = 40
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
            component("volviz-row-card", when="card.row", row="card.row")
            component("volviz-card", when="!card.row", card="card")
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
        component("volviz-card-facts", card="card")
        with html.Div(v_if="!card.row", classes="card-actions"):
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
        component("volviz-edits", clusters="selected_clusters")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        if (row := analysis.picked_row) is not None:
            return {"card": _row_card(analysis, row)}
        card = selection_card(analysis)
        return {"card": card and _group_card(analysis, card)}

    @action
    def select_nearest(self) -> None:
        shown = self.session.shown
        if (row := shown.picked_row) is not None:
            nearest, _ = nearest_rows(shown.features, row, _SELECTED_NEIGHBORS, shown.shown)
            self.bench.select(Rows(rows=(row, *nearest.tolist())), "new")

    @action
    def select_keyword(self, word: str, how: Combination | None) -> None:
        self.bench.select(keyword_rule(self.session.shown, word), how)

    @action
    def invert(self) -> None:
        rule = self.session.scene.selection
        if rule is not None:
            self.bench.select(rule.rule if isinstance(rule, Not) else Not(rule=rule), "new")


def _group_card(analysis: Analysis, card: Card) -> dict[str, Any]:
    focus, described = analysis.focus, description(analysis)
    columns = tuple(column for column in described.categories if column.name in card.mixes)
    scales = analysis.cached(_scales, columns)
    comparisons = [("the rest", card.against_rest), (card.sibling, card.against_sibling)]
    oddest = analysis.scene.explain.row_order == "oddest"
    has_examples = described.is_embedding or example_column(analysis) is not None
    found = examples(analysis, card.group, _MOST_EXAMPLES, oddest=oddest) if has_examples else []
    return {
        "key": None if focus is None else analysis.clusters.keys[focus],
        "color": css(NO_VALUE if focus is None else analysis.colors[focus]),
        "title": card.title,
        "size": size_in_words(analysis, card),
        "separation": card.separation is not None
        and separation_in_words(analysis, card.separation),
        "suggestion": card.suggestion,
        "keywords": [_difference(item) | {"word": item.trait.value} for item in card.keywords],
        "comparisons": [
            {"against": against, "differences": list(map(_difference, differences))}
            for against, differences in comparisons
            if against and card.size and card.share < 1
            if differences or not described.is_embedding
        ],
        "examples": [_example(analysis, example) for example in found],
        "examples_lead": described.is_embedding,
        "oddest": oddest,
        "mixes": [_mix(scales[name], counts, card.size) for name, counts in card.mixes.items()],
    }


def _row_card(analysis: Analysis, row: int) -> dict[str, Any]:
    table, leaf = analysis.table, int(analysis.clusters.labels[row])
    prose = description(analysis).texts
    others = [column for column in table.columns if column not in prose]
    # Of a wide table, the columns that say which row this is come before its measurements.
    listed = set(sorted(others, key=lambda column: column.kind == "number")[:_MOST_CELLS])
    return {
        "key": None,
        "color": css(NO_VALUE if leaf < 0 else analysis.colors[leaf]),
        "title": f"Row {analysis.dataset.file_row(row) + 1:,}",
        "size": "In no cluster" if leaf < 0 else f"In {analysis.name(leaf)}",
        "row": {
            "texts": [column.cells([row])[0] for column in prose],
            "cells": [[c.name, c.cells([row])[0]] for c in others if c in listed],
            "more": len(others) - len(listed),
            "nearest": [
                _example(analysis, example) for example in neighbors(analysis, row, _MOST_NEIGHBORS)
            ],
            "selects": _SELECTED_NEIGHBORS,
        },
    }


def _example(analysis: Analysis, example: Example) -> dict[str, Any]:
    leaf = int(analysis.clusters.labels[example.row])
    return {
        "row": example.row,
        "text": example.text or f"Row {example.number:,}",
        "color": css(NO_VALUE if leaf < 0 else analysis.colors[leaf]),
    }


def _difference(difference: Difference) -> dict[str, Any]:
    return {
        "what": difference.what,
        "figures": " vs ".join(difference.figures),
        "effect": difference.effect,
    }


def _scales(columns: tuple[Column, ...]) -> dict[str, ColorScale]:
    return {column.name: color_scale(column) for column in columns}


def _mix(scale: ColorScale, counts: list[tuple[str, int]], size: int) -> dict[str, Any]:
    assert scale.palette is not None
    colors = dict(zip(scale.column.levels, scale.palette, strict=False))
    return {
        "name": scale.column.name,
        "levels": [
            {
                "label": level,
                "share": count / size,
                "percent": percent(count / size),
                "color": css(colors.get(level, NO_VALUE)),
            }
            for level, count in counts[:_MOST_LEVELS]
        ],
    }
