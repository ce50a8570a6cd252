"""Ordering columns, and finding the sets that belong together, from a matrix of entropies."""

from itertools import islice, product
from typing import NamedTuple

import networkx
import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from volviz.base.progress import report

SEARCH_LIMIT = 2_000


class Subspace(NamedTuple):
    columns: tuple[int, ...]  # In chain order.
    entropy: float  # The mean over its pairs.


class Subspaces(NamedTuple):
    found: list[Subspace]
    complete: bool  # False if the search stopped at its limit.


def chain_order(entropies: NDArray) -> list[int]:
    """Return the columns in an order that keeps every single-link cluster together.

    Clusters are chains, and two are merged by joining their nearest ends.
    """
    chains = [[column] for column in range(len(entropies))]
    if len(chains) > 1:
        merges = linkage(squareform(entropies, checks=False), "single")
        for a, b in merges[:, :2].astype(int):
            joins = product((chains[a], chains[a][::-1]), (chains[b], chains[b][::-1]))
            head, tail = min(joins, key=lambda join: entropies[join[0][-1], join[1][0]])
            chains.append(head + tail)
    return min(chains[-1], chains[-1][::-1]) if chains else []


def find_subspaces(entropies: NDArray, threshold: float, limit: int = SEARCH_LIMIT) -> Subspaces:
    """Return the maximal sets of two or more columns whose pairs are all below `threshold`.

    The best come first: those of more columns, then those of lower mean entropy. There can be
    exponentially many, so the search stops after `limit`.
    """
    related = entropies < threshold
    np.fill_diagonal(related, False)
    search = networkx.find_cliques(networkx.Graph(np.argwhere(np.triu(related)).tolist()))
    cliques = set()
    for clique in islice(search, limit + 1):
        report("Finding subspaces")
        cliques.add(frozenset(clique))
    complete = len(cliques) <= limit
    if not complete:  # The search may have spent itself in one corner: give every column a turn.
        seeds = np.flatnonzero(related.any(axis=1)).tolist()
        cliques |= {_grow(seed, entropies, related) for seed in seeds}

    ranks = np.argsort(chain_order(entropies))
    found = []
    for clique in cliques:
        columns = sorted(clique, key=ranks.item)
        pairs = squareform(entropies[np.ix_(columns, columns)], checks=False)
        found.append(Subspace(tuple(columns), float(pairs.mean())))
    found.sort(key=lambda subspace: (-len(subspace.columns), subspace.entropy, subspace.columns))
    return Subspaces(found[:limit], complete)


def _grow(seed: int, entropies: NDArray, related: NDArray) -> frozenset[int]:
    """Return a maximal subspace around one column, by always adding the closest that fits."""
    report("Finding subspaces")
    members, fits, totals = [seed], related[seed].copy(), entropies[seed].copy()
    while fits.any():
        members.append(int(np.where(fits, totals, np.inf).argmin()))
        fits &= related[members[-1]]
        totals += entropies[members[-1]]
    return frozenset(members)
