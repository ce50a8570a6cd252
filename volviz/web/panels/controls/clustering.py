"""How many clusters there are, and how they are found."""

from typing import Any

from volviz.analysis.results import Analysis
from volviz.web.panel import Panel
from volviz.web.widgets import control, folded


class ClusteringPanel(Panel):
    place = "settings"
    order = 20
    title = "Clusters"

    def layout(self) -> None:
        control(
            "clusters",
            "Number of clusters",
            slider=(1, 40, 1),
            shown="leaf_count",
            when="!settings.labels",
        )
        control("labels", "Or labels from a column", options="columns.all")
        control("reassign", "Reassignment after a split", when="!settings.labels")
        control("refine", "Refine and repair", when="!settings.labels")
        with folded("Advanced"):
            control("seed")
            control("max_error", "Stop at this error")
            control("pca_threshold", "PCA threshold")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        return {"leaf_count": analysis.clusters.tree.n_leaves}
