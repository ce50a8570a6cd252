"""Choosing a few columns to stand for all, from the component planes of a map."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from volviz.base.errors import VolvizError
from volviz.base.progress import report


class ColumnGroup(NamedTuple):
    leader: int
    followers: tuple[int, ...]
    """The other columns that the leader stands for, the most similar first."""


def column_differences(weights: NDArray, *, mirror: bool = True) -> NDArray[np.float64]:
    """Return the (d, d) summed differences between columns of `weights`, each scaled to [0, 1].

    With `mirror`, a column and its mirror image do not differ. A constant column differs
    infinitely from all.
    """
    spans = np.ptp(weights, axis=0)
    planes = ((weights - weights.min(axis=0)) / np.where(spans > 0, spans, 1)).T
    differences = cdist(planes, planes, "cityblock")
    if mirror:
        mirrored = cdist(planes, 1 - planes, "cityblock")
        differences = np.minimum(differences, np.minimum(mirrored, mirrored.T))
    differences[spans == 0] = differences[:, spans == 0] = np.inf
    return differences


def group_columns(differences: NDArray, count: int = 3) -> list[ColumnGroup]:
    """Merge the groups with the most similar leaders until `count` are left. Largest come first.

    A group's leader is the member that differs least from the others. Columns that differ
    infinitely from all are left out.
    """
    if count < 1:
        raise VolvizError(f"Columns cannot be put in {count} groups.")
    groups = {column: [column] for column, row in enumerate(differences) if np.isfinite(row).any()}
    while len(groups) > count:
        report("Grouping columns", 1 - len(groups) / len(differences))
        leaders = sorted(groups)
        first, second = np.triu_indices(len(leaders), 1)
        pair = differences[np.ix_(leaders, leaders)][first, second].argmin()
        members = sorted(groups.pop(leaders[first[pair]]) + groups.pop(leaders[second[pair]]))
        groups[members[differences[np.ix_(members, members)].sum(axis=1).argmin()]] = members
    return [
        ColumnGroup(leader, tuple(sorted(set(members) - {leader}, key=differences[leader].item)))
        for leader, members in sorted(groups.items(), key=lambda item: (-len(item[1]), item[0]))
    ]
