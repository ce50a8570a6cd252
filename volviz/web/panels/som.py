"""The self-organizing map as flat charts, which are linked to every other view in every mode."""

from typing import Any

import numpy as np

from volviz.analysis.results import Analysis
from volviz.analysis.som.table_map import table_map
from volviz.drawing.marks.som_colors import (
    NeuronColors,
    chart,
    highlighted,
    neuron_title,
    plane_names,
    selected_shares,
)
from volviz.drawing.picture import rgba
from volviz.methods.polygons import in_polygon
from volviz.scene.rules import Combination, Neurons
from volviz.scene.som import TITLES
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component


class SomPanel(Panel):
    place = "dock"
    order = 40
    title = "SOM charts"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.charts: list[NeuronColors] = []
        self.state.som_charts = None

    def layout(self) -> None:
        component("volviz-som", when="som_charts", som="som_charts", settings="settings")

    def prepare(self, analysis: Analysis) -> tuple[list[NeuronColors], dict[str, Any]]:
        som, shares = table_map(analysis), selected_shares(analysis)
        planes, remark = plane_names(analysis)
        names, lattice = [*TITLES, *planes], som.lattice
        charts = [chart(analysis, name) for name in names]
        lit = np.zeros(len(lattice), bool) if shares is None else shares > 0
        return charts, {
            "columns": lattice.shape[1],
            "centers": lattice.positions.astype("<f4").tobytes(),
            "patch": lattice.patches[0].tolist(),
            "outline": lattice.outline(lit).astype("<f4").tobytes(),
            "lit": int(lit.sum()),
            "note": " · ".join(filter(None, [*som.facts, remark])),
            "charts": [
                {
                    "name": name,
                    "title": drawn.title,
                    "span": drawn.span,
                    "ramp": drawn.legend.ramp,
                    "plane": index >= len(TITLES),
                    "colors": rgba(highlighted(analysis, drawn.colors, shares), len(lit)).tobytes(),
                }
                for index, (name, drawn) in enumerate(zip(names, charts, strict=True))
            ],
        }

    def show(self, prepared: tuple[list[NeuronColors], dict[str, Any]]) -> None:
        self.charts, self.state.som_charts = prepared

    @action
    def pick_neuron(self, neuron: int, how: Combination | None) -> None:
        shown = self.session.shown
        self.bench.select(table_map(shown).around(neuron, shown.scene.som_view.som_similar), how)

    @action
    def enclose_neurons(self, polygon: list[list[float]], how: Combination | None) -> None:
        """Select the neurons inside a polygon, whose corners are in the lattice's units."""
        x, y = table_map(self.session.shown).lattice.positions.T
        inside = np.flatnonzero(in_polygon(x, y, np.array(polygon)))
        self.bench.select(Neurons(neurons=tuple(inside.tolist())), how)

    @action
    def read_neuron(self, neuron: int) -> dict[str, Any] | None:
        """Return a neuron's place, and its value in each chart."""
        if not self.charts or not 0 <= neuron < len(self.charts[0].colors):
            return None  # The pointer was on an earlier map.
        title = neuron_title(self.session.shown, neuron)
        return {"title": title, "values": [drawn.text(neuron) for drawn in self.charts]}
