"""The controls of the modes that draw clusters as bodies."""

from typing import Any

from trame.widgets import html

from volviz.analysis.bodies.weights import level_weights
from volviz.analysis.results import Analysis
from volviz.web.panel import Panel
from volviz.web.widgets import component, control, folded


class BodyControls(Panel):
    place = "mode"
    modes = ("shell", "volume", "xray", "contour", "slices", "skeleton")

    def layout(self) -> None:
        html.H3("Bodies")
        component(
            "volviz-control",
            when="levels.weights.length > 1",
            spec="specs.level",
            label="'Level of the tree'",
            value="levels.shown",
            slider="[0, levels.weights.length - 1, 1]",
        )
        control("show_names", "Names on the bodies")
        with html.Template(v_if="settings.mode !== 'skeleton'"):
            control("body", "Shape")
            control("coverage", slider=(0.5, 1, 0.01))
            control("opacity", slider=(0.1, 5, 0.1))
            control(
                "thickness",
                "Shell thickness",
                slider=(0.01, 0.3, 0.01),
                when="settings.mode === 'shell'",
            )
            with html.Template(v_if="settings.mode === 'contour'"):
                control("contour_level", slider=(0.01, 0.95, 0.01))
                control("contour_of", "Contour of")
            with html.Template(v_if="settings.mode === 'slices'"):
                control("slices", "Planes")
                control("slice_origin", "Point on the planes")
                control("slice_normal", "Facing", when="settings.slices === 'plane'")
            with folded("Weights of the levels"):
                with html.Template(v_for="(weight, rank) in levels.weights"):
                    component(
                        "volviz-control",
                        spec="specs.level_weights",
                        entry="String(rank)",
                        label="'Weight of level ' + rank",
                        value="weight",
                        slider="[0, 2, 0.02]",
                    )
                control("lowest_rank_only", "Lowest rank only")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        tree, settings = analysis.clusters.tree, analysis.scene.bodies
        weights = level_weights(tree, analysis.level, settings, analysis.shapes)
        return {"levels": {"shown": analysis.level, "weights": weights.round(2).tolist()}}
