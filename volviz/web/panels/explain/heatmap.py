"""The heat map, on the stage or in the dock."""

from typing import Any

import numpy as np
from trame.widgets import html

from volviz.analysis.explain.names import with_suggested_names
from volviz.analysis.explain.traits import Trait, description, keyword_rule, percent
from volviz.analysis.results import Analysis
from volviz.charts.heatmap import HeatmapCells, heatmap_chart
from volviz.scene.rules import Combination, OneOf
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component, control


class HeatmapPanel(Panel):
    place = "stage"
    modes = ("heatmap",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._cells: HeatmapCells
        self.state.heatmap = self.state.heatmap_level = None

    def layout(self) -> None:
        _heatmap()

    def is_in_use(self, analysis: Analysis) -> bool:
        return self.state.dock == HeatmapDock.title or super().is_in_use(analysis)

    def prepare(self, analysis: Analysis) -> tuple[HeatmapCells, dict[str, Any]]:
        chart = heatmap_chart(analysis)
        return chart.cells, {
            "heatmap": {
                "rows": [row._asdict() for row in chart.rows],
                "branches": chart.branches.round(3).tolist(),
                "ramp": chart.legend.ramp,
                "ticks": [text for _, text in chart.legend.ticks],
                "dots": chart.dot_title,
                "caption": " · ".join(chart.caption),
            },
            "heatmap_cells": analysis.cached(_packed, chart.cells),
        }

    def show(self, prepared: tuple[HeatmapCells, dict[str, Any]]) -> None:
        self._cells, state = prepared
        self.state.update(state)

    @action
    def describe_cell(self, row: int, column: int) -> str:
        cells = self._cells
        if not (0 <= row < len(cells.means) and 0 <= column < len(cells.traits)):
            return ""
        trait, score = cells.traits[column], cells.scores[row, column]
        if np.isnan(score):
            return "no values"
        mean = trait.format(cells.means[row, column])
        facts = [f"mean {mean}" if trait.kind == "number" else f"{mean} of its rows"]
        facts.append(f"{abs(score):.1f} SD {'above' if score > 0 else 'below'} all rows")
        if trait.kind == "number" and cells.dotted[column]:
            facts.append(f"{percent(cells.shares[row, column])} above zero")
        return ", ".join(facts)

    @action
    def pick_heading(self, column: int, how: Combination | None) -> None:
        """Colour by a column, or no longer. A word or a level selects its rows."""
        for trait in self._cells.traits[column : column + 1]:
            name = trait.column.name
            if trait.kind == "word":
                self.bench.select(keyword_rule(self.session.shown, trait.value), how)
            elif trait.kind == "level":
                self.bench.select(OneOf(column=name, values=(trait.value,)), how)
            else:
                self.bench.change(
                    {"color": name if name != self.session.scene.display.color else None}
                )

    @action
    def use_suggested_names(self) -> None:
        self.bench.change({"names": with_suggested_names(self.session.shown)})


class HeatmapDock(Panel):
    """The same heat map, under the 3D stage."""

    place = "dock"
    order = 15
    title = "Heat map"

    def start(self, analysis: Analysis) -> None:
        if description(analysis).is_embedding:  # Its elements make poor parallel axes.
            self.state.dock = self.title

    def layout(self) -> None:
        html.P(
            "The heat map is on the stage. Choose another mode to see it under the 3D picture.",
            v_if="settings.mode === 'heatmap'",
            classes="muted pa-3",
        )
        with html.Template(v_else=True):
            _heatmap()


class HeatmapControls(Panel):
    place = "mode"
    modes = ("heatmap",)

    def layout(self) -> None:
        html.H3("Heat map")
        control("heatmap_columns", "Columns", options="columns.all")
        component(
            "volviz-control",
            when="heatmap_level?.most",
            spec="specs.level",
            label="'Level of the tree'",
            value="heatmap_level.shown",
            slider="[0, heatmap_level.most, 1]",
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        tree = analysis.clusters.tree
        return {"heatmap_level": {"shown": analysis.level, "most": int(tree.ranks[tree.root])}}


def _heatmap() -> None:
    component(
        "volviz-heatmap",
        when="heatmap",
        chart="heatmap",
        cells="heatmap_cells",
        color="settings.color",
    )


def _packed(cells: HeatmapCells) -> dict[str, Any]:
    return {
        "columns": [
            {"label": _heading(trait), "kind": trait.kind, "dotted": bool(dots)}
            for trait, dots in zip(cells.traits, cells.dotted, strict=True)
        ],
        "colors": cells.colors.tobytes(),
        "shares": np.nan_to_num(cells.shares).astype("<f4").tobytes(),
    }


def _heading(trait: Trait) -> str:
    """A long heading loses its end, so a category's value goes before its column."""
    return f"{trait.value} ({trait.column.name})" if trait.kind == "level" else trait.label
