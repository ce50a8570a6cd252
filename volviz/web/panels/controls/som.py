"""The controls of the self-organizing map, and of the axes that come from it."""

from typing import Any

from trame.widgets import html

from volviz.analysis.projections.suggested import suggestion
from volviz.analysis.results import Analysis
from volviz.scene.sections import FLAT_MODES
from volviz.scene.som import DOMINANT_CLUSTER, TITLES
from volviz.web.panel import Panel, action
from volviz.web.widgets import button, control, folded

_MEASURES = [{"value": name, "title": title} for name, title in TITLES.items()]
_FROM_THE_MAP = ("som", "suggested")


class SomControls(Panel):
    """It is there in the mode `som`, and wherever the axes come from the map."""

    place = "mode"
    order = 60

    def layout(self) -> None:
        heights = [measure for measure in _MEASURES if measure["value"] != DOMINANT_CLUSTER]
        self.state.update({"som_colors": _MEASURES, "som_heights": heights})
        with html.Template(v_if="som_use"):
            html.H3("Self-organizing map")
            with html.Template(v_if="settings.mode === 'som'"):
                control("som_chart", "Chart")
                control(
                    "som_color",
                    "Colour of neurons",
                    options="[...som_colors, ...columns.all]",
                    when="settings.som_chart !== 'planes'",
                )
            control(
                "som_height",
                "Height",
                options="[...som_heights, ...columns.all]",
                when="som_use.height",
            )
            with html.Template(v_if="settings.mode === 'som'"):
                control("som_isolines", "Isolines", when="som_use.height")
                control("som_similar", "Also pick similar neurons", slider=(0, 20, 1))
            with folded("Size and training"):
                self._training()
            self._training_rows()

    def _training(self) -> None:
        control("som_shape", "Rows × columns", shown="som_use.shape")
        control("som_topology", "Grid")
        control("som_training", "Training")
        with html.Template(v_if="settings.som_training === 'online'"):
            control("som_rate", "First rate")
            control("som_decay", "Decay of the rate")
        control("som_start", "Start")
        control("som_epochs", "Epochs")
        control("som_metric", "Distance to a neuron")
        control("som_grid_metric", "Distance on the map")
        control("som_neighborhood", "Neighbourhood")
        control("som_radius", "First radius")
        control("som_prepass", "Pre-pass")

    def _training_rows(self) -> None:
        button(
            "Train on the selection",
            "Retrain the map on the selected rows. All rows are then placed on it.",
            "trigger('map_selection')",
            variant="tonal",
            v_if="som_use.selection",
        )
        button(
            "Train on all rows",
            "Go back to the map of the whole table",
            "trigger('change', [{som_rows: null}])",
            variant="tonal",
            v_if="settings.som_rows",
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        scene = analysis.scene
        shows_map = scene.display.mode == "som"
        projection = None if shows_map or scene.placement.axes else scene.placement.projection
        if not shows_map and projection not in _FROM_THE_MAP:
            return {"som_use": None}
        shape = scene.som.som_shape
        groups = suggestion(analysis).groups if projection == "suggested" else None
        return {
            "som_use": {
                "height": scene.som_view.som_chart == "surface"
                if shows_map
                else projection == "som",
                "shape": shape if shape == "auto" else "×".join(map(str, shape)),
                "groups": groups and list(groups.items()),
                "selection": scene.selection is not None,
            }
        }

    @action
    def map_selection(self) -> None:
        self.session.request(self.session.scene.mapping_selection())

    @action
    def suggest_axes(self) -> None:
        """Draw the columns that stand for the others, in a mode that has axes to draw them on."""
        mode = self.session.scene.display.mode
        mode = "shell" if mode in ("som", *FLAT_MODES) else mode
        self.state.settings_tab = "Display"
        self.bench.change({"axes": None, "projection": "suggested", "mode": mode})
