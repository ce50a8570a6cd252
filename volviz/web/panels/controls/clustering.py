"""How many clusters there are, and how they are found."""

from typing import Any

from volviz.analysis.results import Analysis
from volviz.web.panel import Panel
from volviz.web.widgets import component, control, folded


class ClusteringPanel(Panel):
    place = "settings"
    order = 20
    title = "Clusters"

    def layout(self) -> None:
        control(
            "clusters",
            "Number of clusters",
            slider=(1, 60, 1),
            shown="leaf_count",
            when="!settings.labels",
        )
        control("labels", "Or labels from a column", options="columns.all")
        control("method", "Method", when="!settings.labels")
        component("volviz-apply")
        with folded("Advanced"):
            control("seed")
            control("reassign", "Split: reassignment", when="!settings.labels")
            control("refine", "Split: refine and repair", when="!settings.labels")
            control("max_error", "Split: stop at this error")
            control("pca_threshold", "Split: PCA threshold")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        return {"leaf_count": analysis.clusters.tree.n_leaves}
