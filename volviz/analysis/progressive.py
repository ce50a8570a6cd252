"""The steps of a progressive analysis, and the clusters and bodies that follow from one."""

from collections import OrderedDict
from dataclasses import dataclass, replace
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies import Shapes, measure_shapes
from volviz.analysis.clusters import Clusters, grow, recounted, spread_labels
from volviz.analysis.layout import Layout
from volviz.base.arrays import Floats, Mask
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.methods.clustering.growth import grow_hierarchy
from volviz.methods.nearest import nearest
from volviz.methods.prototypes import NO_ROW, Progress, Prototypes, advance
from volviz.scene.live import Pace
from volviz.scene.rules import InPrototypes
from volviz.scene.sections import Clustering
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis

Plan = tuple[Pace, ...]

_KEPT_STEPS = 16
_COUNTING_ROWS = 3_000


class Run:
    """Every state that one table and seed lead to. It goes on from the nearest that it kept."""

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

    def step(self, before: Progress | None, pace: Pace) -> Progress:
        places = np.arange(min(pace.batch_rows, len(self._order)))
        picks = self._order.take(places + (before.rows_drawn if before else 0), mode="wrap")
        return advance(
            before,
            self._features.values[picks],
            self._features.rows[picks],
            count=pace.prototypes,
            iterations=pace.mds_iterations,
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


def live_clusters(analysis: "Analysis", progress: Progress) -> Clusters:
    settings, features = analysis.scene.clustering, analysis.features
    if settings.clusters == "auto" and settings.max_error is None:
        count = analysis.cached(_count_groups, features, settings.seed)
        settings = settings.model_copy(update={"clusters": count})
    return analysis.cached(_cluster_prototypes, analysis.table, features, progress, settings)


def _count_groups(features: FeatureMatrix, seed: int) -> int:
    """Choose the number of clusters once, from rows, so that it does not flicker between steps."""
    count = len(features.rows)
    picks = np.random.default_rng(seed).choice(count, min(count, _COUNTING_ROWS), replace=False)
    return grow_hierarchy(features.values[np.sort(picks)], seed=seed).tree.n_leaves


def _cluster_prototypes(
    table: Table, features: FeatureMatrix, progress: Progress, settings: Clustering
) -> Clusters:
    """Grow the hierarchy on the weighted prototypes, and give every row of `table` its leaf."""
    prototypes = progress.prototypes
    fit = grow(prototypes.centers, settings, prototypes.shares * len(features.rows))
    leaves = fit.regions.assign(features.values)[0]
    counts = np.bincount(leaves, minlength=fit.tree.n_leaves).astype(np.float64)
    return Clusters(
        recounted(fit.tree, counts), spread_labels(table, features, leaves), regions=fit.regions
    )


def prototype_leaves(clusters: Clusters, prototypes: Prototypes) -> NDArray[np.int32]:
    """Return each prototype's leaf. With groups from a column, that is its latest row's."""
    if clusters.regions is None:
        return clusters.labels[prototypes.members[:, 0]]
    return clusters.regions.assign(prototypes.centers)[0]


def selected_shares(analysis: "Analysis", prototypes: Prototypes) -> Floats | None:
    """Return about what share of each prototype's rows is selected, if any are."""
    rule, selected = analysis.scene.selection, analysis.selected
    if isinstance(rule, InPrototypes):
        return np.isin(np.arange(len(prototypes)), rule.prototypes).astype(np.float64)
    return None if selected is None else Members.of(prototypes).means(selected)


def in_prototypes(analysis: "Analysis", chosen: tuple[int, ...]) -> Mask:
    return np.isin(owners(analysis), chosen, kind="table")


def owners(analysis: "Analysis") -> NDArray[np.int32]:
    """Return the prototype of each row of the table, and −1 for a row that takes no part."""
    if analysis.progress is None:
        raise VolvizError(
            "The selection names prototypes, and there are none until a step is taken."
        )
    return analysis.cached(_owners, analysis.table, analysis.features, analysis.progress)


def _owners(table: Table, features: FeatureMatrix, progress: Progress) -> NDArray[np.int32]:
    return spread_labels(table, features, nearest(features.values, progress.prototypes.centers)[0])


def prototype_shapes(
    clusters: Clusters, layout: Layout, progress: Progress, kept: Mask | None, coverage: float
) -> Shapes:
    """Measure the bodies on the weighted prototypes.

    Each prototype is spread over its members. As points, they would make every body too small.
    """
    members = Members.of(progress.prototypes)
    return measure_shapes(
        replace(clusters, labels=clusters.labels[members.rows]),
        replace(layout, positions=layout.positions[members.rows]),
        None if kept is None else kept[members.rows],
        coverage,
        members.weights * clusters.tree.counts[-1],
    )
