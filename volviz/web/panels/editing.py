"""Correcting the clusters: merging, splitting, moving rows, and applying them to another file."""

from dataclasses import replace
from functools import partial
from typing import Any

from volviz.analysis.corrections import operations
from volviz.analysis.results import Analysis
from volviz.analysis.sources import on_other_table
from volviz.scene.model import Scene
from volviz.scene.rules import InCluster, Or, Rule
from volviz.table.model import Note, Table
from volviz.web.panel import Bench, Panel, action


class EditingPanel(Panel):
    place = "inspector"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._remarks: tuple[Note, ...] = ()
        self._table: Table | None = None

    def layout(self) -> None:
        """Its controls are in the tree, the card and the Clusters tab."""

    def prepare(self, analysis: Analysis) -> tuple[Analysis, list[str]]:
        clusters = analysis.clusters
        nodes = map(clusters.node, _whole_clusters(analysis.scene.selection) or ())
        leaves = {leaf for node in nodes for leaf in clusters.tree.leaves_under(node)}
        return analysis, [clusters.keys[leaf] for leaf in sorted(leaves)]

    def show(self, prepared: Any) -> None:
        analysis, self.state.selected_clusters = prepared
        news = [] if analysis.remarks is self._remarks else [n.text for n in analysis.remarks]
        if analysis.table is not self._table and not analysis.is_own_table:
            news.append(f"The saved clusters and names were applied to {analysis.table.name}.")
            news += [note.text for note in analysis.clusters.notes]
        if news:
            self.state.message = " ".join(news)
        self._remarks, self._table = analysis.remarks, analysis.table

    @action
    def merge_clusters(self, keys: list[str]) -> None:
        self._edit(_merged_and_selected, keys=list(map(str, keys)))

    @action
    def split_cluster(self, key: str, parts: int) -> None:
        self._edit(operations.split, key=str(key), parts=parts)

    @action
    def reorder_cluster(self, key: str, beside: str, before: bool) -> None:
        self._edit(operations.reordered, key=str(key), beside=str(beside), before=bool(before))

    @action
    def make_cluster(self) -> None:
        self._edit(operations.selection_as_cluster)

    @action
    def move_selection(self, key: str) -> None:
        self._edit(operations.selection_moved, key=str(key))

    @action
    def set_aside(self, key: str | None = None) -> None:
        """Take a cluster's rows, or else the selected ones, out of every cluster."""
        if key is not None:
            self.bench.select(InCluster(cluster=str(key)), "new")
        self._edit(operations.selection_set_aside)

    @action
    def apply_to(self, names: list[str]) -> None:
        """Give the rows of uploaded files the clusters that are shown."""
        first, *more = self.bench.files.tables_among(names)
        self._edit(on_other_table, other=Scene(data=first).with_settings(more_files=more))

    def _edit(self, operation: Any, **arguments: Any) -> None:
        self.state.message = None
        self.session.edit(partial(operation, **arguments))


def _merged_and_selected(analysis: Analysis, keys: list[str]) -> Analysis:
    merged, clusters = operations.merged(analysis, keys), analysis.edited
    first = min(clusters.tree.leaves_under(clusters.node(key)).start for key in keys)
    return replace(merged, scene=merged.scene.selecting(InCluster(cluster=str(first + 1))))


def _whole_clusters(rule: Rule | None) -> list[str] | None:
    """Return the keys of the clusters that a rule picks, if it picks nothing else."""
    if isinstance(rule, InCluster):
        return [rule.cluster]
    if not isinstance(rule, Or):
        return None
    parts = list(map(_whole_clusters, rule.rules))
    return None if None in parts else [key for part in parts for key in part or ()]
