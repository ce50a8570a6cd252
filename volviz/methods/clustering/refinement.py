"""Undoing the mistakes of greedy splitting. Every step here lowers the sum of squared distances."""

import numpy as np
from numpy.typing import NDArray

from volviz.base.progress import report
from volviz.methods.clustering.partition import Partition
from volviz.methods.clustering.splitting import best_cut, principal_axis

CONVERGENCE_PASSES = 300
_PASSES = 4
_SHAKEN_PASSES = 30

_SEARCH_WORK = 2 * 10**7
_PATIENCE = 3, 12
_MOST_SHAKES = 40

_CHOICES = 4
_STALE = 0.05  # A leaf's gain is measured again once its scatter has changed by this share.
_WORTHWHILE = 1e-3
_ROUNDING = 1e-9
_SHAKES = (0.3, 0.7, 1.5)  # In radii of a leaf.


def refined(partition: Partition) -> Partition:
    """Return better leaves, in which every row is at its nearest centre.

    The search is longer for a small table, where it is cheap.
    """
    effort = _SEARCH_WORK // pass_work(len(partition.rows), partition.centers[partition.leaves])
    partition.relax(_PASSES)
    partition = repair(partition, patience=int(np.clip(effort, *_PATIENCE)))
    partition.relax(CONVERGENCE_PASSES)
    partition = shake(partition, rounds=min(effort, _MOST_SHAKES))
    partition.relax(CONVERGENCE_PASSES)
    return partition


def pass_work(rows: int, centers: NDArray) -> int:
    """Return about how many multiplications one pass over `rows` costs, overheads included."""
    return rows * (centers.shape[0] + 4) * (centers.shape[1] + 8)


def repair(partition: Partition, patience: int) -> Partition:
    """Move leaves from where they help least to where they help most, while the scatter falls.

    A move merges a cheap pair, splits a promising leaf, and lets the rows settle. The search ends
    after `patience` moves that did not help.
    """
    gains, measured_at = np.zeros((2, len(partition.centers)))
    failed: set[tuple[int, int, int]] = set()
    for _ in range(4 * len(partition) + patience):
        report("Repairing clusters")
        is_stale = abs(partition.scatters - measured_at) > _STALE * measured_at
        for leaf in np.flatnonzero(is_stale).tolist():
            report("Repairing clusters")
            gains[leaf] = _best_split(partition, leaf)[0]
        measured_at[is_stale] = partition.scatters[is_stale]
        move = next((move for move in _moves(partition, gains) if move not in failed), None)
        if move is None:
            break
        trial = _after(partition, *move)
        if len(trial) == len(partition) and _gain(partition, trial) > _WORTHWHILE:
            partition = trial
        else:
            failed.add(move)
            if len(failed) >= patience:
                break
    return partition


def shake(partition: Partition, rounds: int) -> Partition:
    """Displace the centres and let the rows settle again, keeping any result with less scatter.

    Groups that overlap allow many stable partitions, which no single merge and split connects.
    """
    # The displacements are the same for every table, so the result needs no seed.
    random = np.random.default_rng(0)
    for _ in range(rounds):
        report("Repairing clusters")
        leaves = partition.leaves
        radii = np.sqrt(partition.scatters[leaves] / partition.counts[leaves])
        noise = random.normal(size=partition.centers[leaves].shape)
        noise *= (random.choice(_SHAKES) * radii / np.linalg.norm(noise, axis=1))[:, None]
        trial = partition.copy()
        trial.jump(partition.centers[leaves] + noise)
        trial.relax(_SHAKEN_PASSES)
        if len(trial) == len(partition) and _gain(partition, trial) > _ROUNDING:
            partition = trial
    return partition


def cheapest_pairs(partition: Partition, count: int) -> list[tuple[float, int, int]]:
    """Return the Ward costs and the leaves of up to `count` pairs, cheapest first."""
    leaves = partition.leaves
    inverse = 1 / partition.counts[leaves]
    costs = partition.gaps[leaves][:, leaves] / (inverse[:, None] + inverse)
    costs[np.tri(len(leaves), dtype=np.bool_)] = np.inf
    partners, least = costs.argmin(axis=1), costs.min(axis=1)
    cheapest = np.argsort(least[:-1])[:count]
    return [(least[i], int(leaves[i]), int(leaves[partners[i]])) for i in cheapest]


def _gain(before: Partition, after: Partition) -> float:
    """Return the fall in scatter, in units of the mean scatter of a leaf."""
    scatter = before.scatters.sum()
    return float(len(before) * (1 - after.scatters.sum() / scatter)) if scatter else 0.0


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
    offsets, weights = partition.offsets(members), partition.weights[members]
    cut = best_cut(offsets @ principal_axis(offsets, weights), weights)
    pull = weights[cut] @ offsets[cut]
    gain = pull @ pull * (1 / weights[cut].sum() + 1 / np.delete(weights, cut).sum())
    return float(gain), members[cut]
