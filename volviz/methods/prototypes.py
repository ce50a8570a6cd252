"""Prototypes that follow batches of rows (Ventocilla, Martins, Paulovich and Riveiro 2020).

They move by mini-batch k-means (Sculley 2010). Unlike scikit-learn's, they can change in number
between two batches, and every step is a new value, so an earlier one can be gone back to.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from volviz.base.arrays import Floats
from volviz.base.progress import report
from volviz.methods.nearest import nearest
from volviz.methods.projections.mds import first_layout, smacof

SETTLED = 0.01
"""Prototypes have settled once a step moves them less than this share of the rows' distance."""

NO_ROW = -1
_MEMBERS = 48
_STRAY_QUANTILE, _STRAY_FACTOR = 0.95, 2.5


@dataclass(frozen=True, eq=False)
class Prototypes:
    """k weighted points that stand for the rows seen so far.

    Attributes
    ----------
    centers : (k, d) array
    weights : (k,) array of the rows that each has won. Later batches count for more.
    members : (k, m) array of the numbers of the rows that each won last, padded with `NO_ROW`
    plane, space : (k, 2) and (k, 3) MDS layouts
    """

    centers: Floats
    weights: Floats
    members: NDArray[np.intp]
    plane: Floats
    space: Floats

    def __len__(self) -> int:
        return len(self.centers)

    def __getitem__(self, chosen: NDArray[np.intp]) -> "Prototypes":
        return Prototypes(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def shares(self) -> Floats:
        return self.weights / self.weights.sum()


@dataclass(frozen=True, eq=False)
class Progress:
    """The prototypes after a number of steps.

    Attributes
    ----------
    error : the root mean square distance from the last batch's rows to their prototypes
    movements : for each step, how far it moved the prototypes, as a share of that distance
    """

    prototypes: Prototypes
    rows_drawn: int
    error: float
    movements: tuple[float, ...]

    @property
    def steps(self) -> int:
        return len(self.movements)

    @property
    def settled(self) -> bool:
        return self.movements[-1] < SETTLED


def advance(
    before: Progress | None,
    batch: NDArray[np.floating],
    numbers: NDArray[np.intp],
    *,
    count: int,
    iterations: int,
    seed: int,
) -> Progress:
    """Take one step. There are fewer than `count` prototypes until as many distinct rows are seen.

    Parameters
    ----------
    batch : (n, d) array
    numbers : (n,) array, what to call the rows of `batch` in `Prototypes.members`
    iterations : of MDS
    """
    rows = np.asarray(batch, np.float64)
    steps = before.steps if before else 0
    random = np.random.default_rng([seed, steps])
    old = before.prototypes if before else _first(rows[random.integers(len(rows))])
    # Step s ends up with a weight proportional to s, so the rough first cells are soon forgotten.
    old = replace(old, weights=old.weights * steps / (steps + 1))
    old = _resized(old, rows, count, random)

    labels, distances = nearest(rows, old.centers)
    pulls = np.zeros_like(old.centers)
    np.add.at(pulls, labels, rows - old.centers[labels])
    weights = old.weights + np.bincount(labels, minlength=len(old))
    moves = pulls / np.where(weights > 0, weights, 1)[:, None]
    members = _with_members(old.members, labels, numbers)
    new = replace(old, centers=old.centers + moves, weights=weights, members=members)
    new = new[np.flatnonzero(weights)]

    apart = cdist(new.centers, new.centers)
    plane, space = (
        smacof(apart, last if before else first_layout(new.centers, last.shape[1]), iterations)
        for last in (new.plane, new.space)
    )
    error = float(np.sqrt(np.mean(distances**2)))
    moved = float(np.sqrt(np.average((moves**2).sum(axis=1), weights=weights)))
    return Progress(
        replace(new, plane=plane, space=space),
        (before.rows_drawn if before else 0) + len(rows),
        error,
        (*(before.movements if before else ()), moved / error if error else 0.0),
    )


def _first(row: Floats) -> Prototypes:
    nobody = np.full((1, _MEMBERS), NO_ROW, np.intp)
    return Prototypes(row[None], np.zeros(1), nobody, np.zeros((1, 2)), np.zeros((1, 3)))


def _resized(old: Prototypes, rows: Floats, count: int, random: np.random.Generator) -> Prototypes:
    """Merge or add prototypes until there are `count`, one of them on any row that strays far."""
    old = _merged(old, count)
    distances = nearest(rows, old.centers)[1]
    if len(old) < count:
        return _with_seeds(
            old, rows[_spread_out(rows, distances, count - len(old), random)], random
        )
    # Otherwise a rare group that the first batch missed would never get a prototype.
    if distances.max() > _STRAY_FACTOR * np.quantile(distances, _STRAY_QUANTILE) and count > 10:
        return _with_seeds(_merged(old, count - 1), rows[[distances.argmax()]], random)
    return old


def _spread_out(
    rows: Floats, distances: Floats, count: int, random: np.random.Generator
) -> NDArray[np.intp]:
    """Choose up to `count` rows as k-means++ does: the farther from the chosen, the likelier."""
    squares, chosen = distances**2, list[int]()
    while len(chosen) < count and squares.any():
        report("Placing the prototypes", len(chosen) / count)
        chosen.append(random.choice(len(rows), p=squares / squares.sum()))
        squares = np.minimum(squares, cdist(rows[chosen[-1:]], rows, "sqeuclidean")[0])
    return np.array(chosen, np.intp)


def _with_seeds(old: Prototypes, seeds: Floats, random: np.random.Generator) -> Prototypes:
    """Add prototypes without weight. In the layouts, each starts beside its nearest elder."""
    elders, distances = nearest(seeds, old.centers)
    nudges = 0.1 * distances[:, None] * random.normal(size=(len(seeds), 3))
    return Prototypes(
        np.concatenate([old.centers, seeds]),
        np.concatenate([old.weights, np.zeros(len(seeds))]),
        np.concatenate([old.members, np.full((len(seeds), _MEMBERS), NO_ROW)]),
        np.concatenate([old.plane, old.plane[elders] + nudges[:, :2]]),
        np.concatenate([old.space, old.space[elders] + nudges]),
    )


def _merged(old: Prototypes, count: int) -> Prototypes:
    """Join the pairs whose union adds least to the scatter (Ward), until `count` are left."""
    while len(old) > count:
        report("Merging prototypes", count / len(old))
        centers, weights, members = old.centers.copy(), old.weights.copy(), old.members.copy()
        costs = cdist(centers, centers, "sqeuclidean") / np.add.outer(1 / weights, 1 / weights)
        np.fill_diagonal(costs, np.inf)
        partners, own = costs.argmin(axis=1), np.arange(len(old))
        # Pairs that prefer each other are disjoint, so they can all be joined at once.
        firsts = own[(partners[partners] == own) & (own < partners)]
        kept = firsts[np.argsort(costs[firsts, partners[firsts]])][: len(old) - count]
        gone = partners[kept]
        weights[kept] += weights[gone]
        centers[kept] += (centers[gone] - centers[kept]) * (weights[gone] / weights[kept])[:, None]
        members[kept, 1::2] = members[gone, ::2]
        old = replace(old, centers=centers, weights=weights, members=members)
        old = old[np.delete(own, gone)]
    return old


def _with_members(
    members: NDArray[np.intp], labels: NDArray[np.int32], numbers: NDArray[np.intp]
) -> NDArray[np.intp]:
    """Put each prototype's new rows in front of its older ones."""
    members, order = members.copy(), np.argsort(labels, kind="stable")
    winners, starts = np.unique(labels[order], return_index=True)
    for winner, won in zip(winners, np.split(numbers[order], starts[1:]), strict=True):
        members[winner] = np.concatenate([won, members[winner]])[:_MEMBERS]
    return members
