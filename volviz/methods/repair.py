"""Undoing the mistakes of greedy splitting: merge where leaves crowd, split where they lack."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.progress import report
from volviz.methods.partition import Partition
from volviz.methods.splitting import best_cut, principal_axis

_PASSES = 4
_CHOICES = 4
_STALE = 0.05  # A leaf's gain is measured again once its scatter has changed by this share.
_WORTHWHILE = 1e-3  # Of the mean scatter of a leaf.


def repair(partition: Partition, patience: int) -> Partition:
    """Move leaves from where they help least to where they help most, while the scatter falls.

    A move merges a cheap pair, splits a promising leaf, and lets the rows settle. The search ends
    after `patience` moves that did not help.
    """
    gains, measured_at = np.zeros((2, len(partition.centers)))
    failed: set[tuple[int, int, int]] = set()
    for _ in range(4 * len(partition) + patience):
        report("Repairing clusters")
        for leaf in np.flatnonzero(abs(partition.scatters - measured_at) > _STALE * measured_at):
            gains[leaf], measured_at[leaf] = (
                _best_split(partition, leaf)[0],
                partition.scatters[leaf],
            )
        move = next((move for move in _moves(partition, gains) if move not in failed), None)
        if move is None:
            break
        trial = _after(partition, *move)
        scatter = partition.scatters.sum()
        needed = scatter * (1 - _WORTHWHILE / len(partition))
        if len(trial) == len(partition) and trial.scatters.sum() < needed:
            partition = trial
        else:
            failed.add(move)
            if len(failed) >= patience:
                break
    return partition


def cheapest_pairs(partition: Partition, count: int) -> list[tuple[float, int, int]]:
    """Return the Ward costs and the leaves of up to `count` pairs, cheapest first."""
    leaves = partition.leaves
    centers, inverse = partition.centers[leaves], 1 / partition.counts[leaves]
    centers -= np.median(centers, axis=0)
    products = centers @ centers.T
    norms = products.diagonal()
    costs = (norms[:, None] + norms - 2 * products) / (inverse[:, None] + inverse)
    costs[np.tri(len(leaves), dtype=np.bool_)] = np.inf
    partners, least = costs.argmin(axis=1), costs.min(axis=1)
    cheapest = np.argsort(least[:-1])[:count]
    return [(least[i], int(leaves[i]), int(leaves[partners[i]])) for i in cheapest]


def _moves(partition: Partition, gains: NDArray[np.float64]) -> list[tuple[int, int, int]]:
    """Return the two leaves to merge and the leaf to split of some moves, the likeliest first."""
    promising = [int(leaf) for leaf in np.argsort(-gains)[:_CHOICES] if gains[leaf] > 0]
    moves = [
        (cost - gains[leaf], (kept, gone, leaf))
        for cost, kept, gone in cheapest_pairs(partition, _CHOICES)
        for leaf in promising
        if leaf not in (kept, gone)
    ]
    return [move for _, move in sorted(moves)]


def _after(partition: Partition, kept: int, gone: int, leaf: int) -> Partition:
    trial = partition.copy()
    trial.merge(kept, gone)
    new = trial.divide(leaf, _best_split(trial, leaf)[1])
    trial.relax(_PASSES, [kept, leaf, new])
    return trial


def _best_split(partition: Partition, leaf: int) -> tuple[float, NDArray[np.intp]]:
    """Return how much scatter a split of `leaf` removes, and the rows that would leave."""
    members = partition.members(leaf)
    if not partition.scatters[leaf]:
        return 0.0, members[:0]
    offsets, weights = partition.rows[members] - partition.centers[leaf], partition.weights[members]
    cut = best_cut(offsets @ principal_axis(offsets, weights), weights)
    pull = weights[cut] @ offsets[cut]
    gain = pull @ pull * (1 / weights[cut].sum() + 1 / np.delete(weights, cut).sum())
    return float(gain), members[cut]
