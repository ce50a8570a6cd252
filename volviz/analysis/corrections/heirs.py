"""Passing names, colours and weights on to the clusters that hold the same rows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from volviz.analysis.clusters.labeller import Labeller
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Indices, Labels
from volviz.methods.agreement import cross_counts
from volviz.methods.clustering.tree import Tree
from volviz.scene.model import BY_NUMBER
from volviz.scene.sections import Bodies
from volviz.table.model import Note
from volviz.table.notes import listed


class Heirs:
    """Which node of the new tree holds most of the rows of each node of the old one."""

    def __init__(self, old: Clusters, old_labels: Labels, new: Clusters, by_hand: bool) -> None:
        """With `by_hand`, an heir may also hold many other rows, since the user put them there."""
        self.old, self.new, self._by_hand = old, new, by_hand
        # Rows with no cluster have a row and a column too, so that sizes count them.
        counts = np.zeros((old.tree.n_leaves + 1, new.tree.n_leaves + 1))
        found = cross_counts(old_labels + 1, new.labels + 1)
        counts[: len(found), : found.shape[1]] = found
        self._by_old_node = _summed(old.tree, counts[1:])
        self._new_sizes = _summed(new.tree, counts.sum(axis=0)[1:])

    def of(self, node: int) -> tuple[int, float] | None:
        """Return the heir of an old node and the rows that the two share, if it has one."""
        row, leaves = self._by_old_node[node], self.new.tree.n_leaves
        shared, sizes = _summed(self.new.tree, row[1:]), self._new_sizes
        is_heir = (2 * shared >= row.sum()) & (shared > 0)
        if not self._by_hand:
            is_heir &= 2 * shared >= sizes
        if node < self.old.tree.n_leaves and is_heir[:leaves].any():
            is_heir[leaves:] = False
        overlaps = is_heir * shared / np.maximum(row.sum() + sizes - shared, 1)
        heir = int(overlaps.argmax())
        return (heir, float(shared[heir])) if is_heir[heir] else None

    def key_after(self, key: str) -> str | None:
        found = None if (node := self.old.find(key)) is None else self.of(node)
        return found and self.new.keys[found[0]]

    def passed_on(self, by_key: Mapping[str, Any]) -> tuple[dict[str, Any], list[Any]]:
        """Return values by their heirs' keys, and those with none. The largest claim wins."""
        claims, lost = [], []
        for key, value in by_key.items():
            node = self.old.find(key)
            if node is None or (found := self.of(node)) is None:
                lost.append(value)
            else:
                claims.append((node >= self.old.tree.n_leaves, -found[1], node, found[0], value))
        passed: dict[str, Any] = {}
        for *_, heir, value in sorted(claims, key=lambda claim: claim[:3]):
            if passed.setdefault(self.new.keys[heir], value) is not value:
                lost.append(value)
        return passed, lost


def heirs_between(before: Analysis, after: Analysis, *, by_hand: bool = False) -> Heirs:
    old = before.edited
    same_rows = before.table is after.table
    labels = old.labels if same_rows else Labeller.of(before.features, old).labels(after.table)
    return Heirs(old, labels, after.edited, by_hand)


def inherited(after: Analysis, bodies: Bodies, heirs: Heirs) -> Analysis:
    """Return `after` with what `bodies` says of the old clusters. Its own settings win."""
    settings: dict[str, Any] = {}
    notes = []
    for name in BY_NUMBER:
        old, own = getattr(bodies, name), after.scene.value(name)
        if name == "hidden":
            settings[name] = tuple(dict.fromkeys([*own, *filter(None, map(heirs.key_after, old))]))
            continue
        passed, lost = heirs.passed_on(old)
        settings[name] = passed | own
        if name == "names" and lost:
            notes.append(
                Note(f"No cluster has taken the place of {listed(lost)}, so the name is gone.")
            )
    scene = after.scene.with_settings(**settings)
    return replace(after, scene=scene, remarks=(*after.remarks, *notes))


def _summed(tree: Tree, by_leaf: Floats) -> Floats:
    """Return each node's sum over its leaves."""
    totals = np.concatenate([np.zeros_like(by_leaf[:1]), np.cumsum(by_leaf, axis=0)])
    starts, stops = _spans(tree)
    return totals[stops] - totals[starts]


@lru_cache(2)
def _spans(tree: Tree) -> Indices:
    spans = map(tree.leaves_under, range(tree.root + 1))
    return np.array([(span.start, span.stop) for span in spans]).T
