"""What each kind of edit does to the clusters, and to the rows of any chunk."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from volviz.analysis.clusters.model import LEFT_OUT, Clusters, EditStep, Gate, spread_labels
from volviz.analysis.clusters.saved import regions_from_plain, tree_from_plain
from volviz.base.arrays import Floats, Labels
from volviz.base.errors import VolvizError
from volviz.base.limits import MAX_CLUSTERS
from volviz.base.packing import unpacked
from volviz.methods.clustering.moments import measure
from volviz.methods.clustering.ordering import gaps_of, tree_with, with_branch, without_leaf
from volviz.scene.edits import Merge, Reorder, RowEdit, Split
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

_PAIR = np.zeros(1)


class _Draft:
    """The tree while it is rearranged. A slot is a leaf, and lists the old leaves in it."""

    def __init__(self, clusters: Clusters) -> None:
        self.clusters, self.count = clusters, clusters.tree.n_leaves
        self.gaps = gaps_of(clusters.tree)
        self.slots = [[leaf] for leaf in range(self.count)]

    def place(self, number: int) -> int:
        """Return where the cluster that had this number is now."""
        if number > self.count:
            raise VolvizError(f"There is no cluster {number}. They are numbered 1 to {self.count}.")
        found = [place for place, slot in enumerate(self.slots) if number - 1 in slot]
        if not found:
            raise VolvizError(f"An edit names cluster {number} twice.")
        return found[0]

    def remove(self, number: int) -> list[int]:
        place = self.place(number)
        if len(self.slots) == 1:
            raise VolvizError("That would leave no cluster at all.")
        self.gaps = without_leaf(self.gaps, place)
        return self.slots.pop(place)

    def insert(self, slot: list[int], beside: int, before: bool = False) -> None:
        place = self.place(beside)
        self.gaps = with_branch(self.gaps, place, _PAIR)
        self.slots.insert(place + (not before), slot)

    def divide(self, slot: list[int], branch: Floats) -> int:
        """Put a tree in the place of `slot`, which becomes its first leaf. Return that leaf."""
        place = next(place for place, found in enumerate(self.slots) if found is slot)
        self.gaps = with_branch(self.gaps, place, branch)
        self.slots[place + 1 : place + 1] = [[] for _ in branch]
        return place

    def mapping(self) -> Labels:
        mapping = np.full(self.count + 1, LEFT_OUT, np.int32)
        for place, slot in enumerate(self.slots):
            mapping[slot] = place
        return mapping

    def applied(
        self, step: EditStep, table: Table, features: FeatureMatrix, choices: Labels | None = None
    ) -> Clusters:
        if len(self.slots) > MAX_CLUSTERS:
            raise VolvizError(f"That would make more than {MAX_CLUSTERS:,} clusters.")
        old, rows = self.clusters, features.rows
        chosen = None if choices is None else choices[rows]
        labels = step.apply(old.labels[rows], features.values, chosen)
        near = old.tree.centers[[slot[0] if slot else old.tree.root for slot in self.slots]]
        tree = tree_with(self.gaps, measure(features.values, labels, None, near, allow_empty=True))
        labels = spread_labels(table, features, labels)
        names = old.given_names and tuple(
            " + ".join(filter(None, (old.given_names[leaf] for leaf in slot)))
            for slot in self.slots
        )
        return replace(old, tree=tree, labels=labels, given_names=names, steps=(*old.steps, step))


def rearranged(
    table: Table, features: FeatureMatrix, clusters: Clusters, edit: Merge | Split | Reorder
) -> Clusters:
    draft, parts = _Draft(clusters), None
    match edit:
        case Merge(clusters=(first, *others)):
            for other in others:
                slot = draft.remove(other)
                draft.slots[draft.place(first)] += slot
        case Reorder():
            draft.insert(draft.remove(edit.cluster), edit.beside, edit.before)
        case Split():
            with unpacked(edit.parts, "split of a cluster") as plain:
                gaps, means = tree_from_plain(plain, features.values.shape[1])
                regions = regions_from_plain(plain, len(means), means.shape[1])
            parts = draft.divide(draft.slots[draft.place(edit.cluster)], gaps), regions
    return draft.applied(EditStep(draft.mapping(), parts), table, features)


def with_rows_moved(
    table: Table,
    features: FeatureMatrix,
    clusters: Clusters,
    edit: RowEdit,
    choices: Labels,
    gate: Gate | None,
    branch: Sequence[float] = (),
) -> Clusters:
    """Move the rows whose `choices` are not −1. `gate` gives the choices of any other rows.

    A choice is 0 or, if the rows make a new `branch` of the tree, a leaf of that.
    """
    draft = _Draft(clusters)
    slot: list[int] | None = None
    if edit.into is not None:
        slot = draft.slots[draft.place(edit.into)]
    elif edit.after is not None:
        draft.insert(slot := [], edit.after)
    for number in edit.emptied:
        emptied = draft.remove(number)
        if slot is not None:
            slot += emptied
    target = LEFT_OUT if slot is None else draft.divide(slot, np.array(branch, float))
    step = EditStep(draft.mapping(), gate=gate, target=target)
    return draft.applied(step, table, features, choices)
