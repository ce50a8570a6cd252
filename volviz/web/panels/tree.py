"""The hierarchy as a dendrogram."""

from typing import Any

import numpy as np

from volviz.analysis.bodies.weights import hidden_leaves
from volviz.analysis.colors import css
from volviz.analysis.datasets.counts import node_size
from volviz.analysis.results import Analysis
from volviz.web.panel import Panel, action
from volviz.web.widgets import component


class TreePanel(Panel):
    place = "inspector"
    order = 10

    def layout(self) -> None:
        component(
            "volviz-tree",
            nodes="tree",
            lit="tree_lit",
            focus="card?.key",
            staged="!['som', 'matrix'].includes(settings.mode)",
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        clusters, tree = analysis.clusters, analysis.clusters.tree
        hidden = hidden_leaves(clusters, analysis.scene.bodies.hidden)
        nodes = [
            {
                "key": clusters.keys[node],
                "name": analysis.name(node),
                "named": clusters.keys[node] in analysis.scene.bodies.names,
                "color": css(analysis.colors[node]),
                "count": round(float(tree.counts[node])),
                "size": node_size(analysis.clusters, node),
                "rank": int(tree.ranks[node]),
                "children": tree.children[node - tree.n_leaves].tolist()
                if node >= tree.n_leaves
                else [],
                "hidden": bool(hidden[tree.leaves_under(node)].all()),
            }
            for node in range(tree.root + 1)
        ]
        lit = None
        if analysis.selected is not None:
            counts = np.bincount(
                clusters.labels[analysis.selected] + 1, minlength=tree.n_leaves + 1
            )
            lit = (counts[1:] * analysis.dataset.rows_per_row).tolist()
        return {"tree": nodes, "tree_lit": lit}

    @action
    def toggle_hidden(self, key: str) -> None:
        scene, clusters = self.session.scene, self.session.shown.clusters
        hidden = hidden_leaves(clusters, scene.bodies.hidden)
        leaves = clusters.tree.leaves_under(clusters.node(key))
        hidden[leaves] = not hidden[leaves].all()
        self.session.request(
            scene.with_settings(hidden=[clusters.keys[leaf] for leaf in np.flatnonzero(hidden)])
        )
