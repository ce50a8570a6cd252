"""The steps of a progressive analysis, and the clusters that follow from one."""

from collections import OrderedDict
from dataclasses import dataclass
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.methods import method_of
from volviz.analysis.clusters.model import Clusters, recounted, spread_labels
from volviz.analysis.clusters.rows import FeatureRows
from volviz.base.arrays import Floats, Mask
from volviz.base.progress import report
from volviz.methods.clustering.growth import grow_hierarchy
from volviz.methods.nearest import nearest
from volviz.methods.prototypes import NO_ROW, Progress, Prototypes, advance
from volviz.scene.live import StepSettings
from volviz.scene.rules import InPrototypes, Rule
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

Plan = tuple[StepSettings, ...]

_KEPT_STEPS = 16
_COUNTING_ROWS = 3_000


class Run:
    """Steps through one table with one seed, resuming from the latest cached step."""

    def __init__(self, features: FeatureMatrix, seed: int) -> None:
        self._features, self._seed = features, seed
        # In one shuffled order, no row is drawn twice until all have been, however it is sorted.
        self._order = np.random.default_rng(seed).permutation(len(features.rows))
        self._kept: OrderedDict[Plan, Progress] = OrderedDict()
        self._lock = Lock()

    def after(self, plan: Plan) -> Progress:
        with self._lock:
            done = max((old for old in self._kept if old == plan[: len(old)]), key=len, default=())
            progress = self._kept.get(done)
            for step in range(len(done), len(plan)):
                report("Moving the prototypes", step / len(plan))
                progress = self.step(progress, plan[step])
            assert progress is not None
            self._kept[plan] = progress
            self._kept.move_to_end(plan)
            if len(self._kept) > _KEPT_STEPS:
                self._kept.popitem(last=False)
            return progress

    def step(self, before: Progress | None, settings: StepSettings) -> Progress:
        places = np.arange(min(settings.batch_rows, len(self._order)))
        picks = self._order.take(places + (before.rows_drawn if before else 0), mode="wrap")
        return advance(
            before,
            self._features.values[picks],
            self._features.rows[picks],
            count=settings.prototypes,
            iterations=settings.mds_iterations,
            seed=self._seed,
        )


@dataclass(frozen=True, eq=False)
class Members:
    """The rows that the prototypes won last. They give each its place and spread in any view."""

    rows: NDArray[np.intp]
    owners: NDArray[np.intp]
    weights: Floats  # A prototype's share of all rows, divided among its members.
    prototypes: int

    @classmethod
    def of(cls, prototypes: Prototypes) -> "Members":
        owners, places = np.nonzero(prototypes.members != NO_ROW)
        weights = prototypes.shares[owners] / np.bincount(owners)[owners]
        return cls(prototypes.members[owners, places], owners, weights, len(prototypes))

    def means(self, values: NDArray[np.floating] | Mask) -> Floats:
        """Return each prototype's mean of one value per table row, or NaN if it has none."""
        own = values[self.rows].astype(np.float64)
        known = ~np.isnan(own)
        sums = np.bincount(self.owners[known], own[known], self.prototypes)
        counts = np.bincount(self.owners[known], minlength=self.prototypes)
        return np.divide(sums, counts, out=np.full(self.prototypes, np.nan), where=counts > 0)


def count_groups(features: FeatureMatrix, seed: int) -> int:
    """Choose the number of clusters once, from rows, so that it does not flicker between steps."""
    count = len(features.rows)
    picks = np.random.default_rng(seed).choice(count, min(count, _COUNTING_ROWS), replace=False)
    return grow_hierarchy(features.values[np.sort(picks)], seed=seed).tree.n_leaves


def cluster_prototypes(
    table: Table, features: FeatureMatrix, progress: Progress, settings: Clustering
) -> Clusters:
    """Grow the hierarchy on the weighted prototypes, and give every row of `table` its leaf."""
    prototypes = progress.prototypes
    rows = FeatureRows(prototypes.centers, settings.seed, prototypes.shares * len(features.rows))
    fit = method_of(settings).fit(rows, settings)
    leaves = fit.assigner.assign(features.values)[0]
    counts = np.bincount(leaves, minlength=fit.tree.n_leaves).astype(np.float64)
    return Clusters(
        recounted(fit.tree, counts), spread_labels(table, features, leaves), assigner=fit.assigner
    )


def prototype_leaves(clusters: Clusters, prototypes: Prototypes) -> NDArray[np.int32]:
    """Return each prototype's leaf. Where features alone do not say, that is its latest row's."""
    if clusters.assigner is None or any(step.gate for step in clusters.steps):
        return clusters.labels[prototypes.members[:, 0]]
    return clusters.leaves_of(prototypes.centers)


def nearest_prototypes(
    table: Table, features: FeatureMatrix, progress: Progress
) -> NDArray[np.int32]:
    """Return the prototype of each row of the table, and −1 for a row that takes no part."""
    return spread_labels(table, features, nearest(features.values, progress.prototypes.centers)[0])


def selected_shares(
    prototypes: Prototypes, rule: Rule | None, selected: Mask | None
) -> Floats | None:
    """Return about what share of each prototype's rows is selected, if any are."""
    if isinstance(rule, InPrototypes):
        return np.isin(np.arange(len(prototypes)), rule.prototypes).astype(np.float64)
    return None if selected is None else Members.of(prototypes).means(selected)
