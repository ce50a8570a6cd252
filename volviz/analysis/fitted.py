"""The first half of an analysis: the rows, their features, and their clusters."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np

from volviz.analysis.cache import Arguments, Cache, Result, lazy
from volviz.analysis.clusters.editing import rearranged, with_rows_moved
from volviz.analysis.clusters.from_column import clusters_from_column
from volviz.analysis.clusters.labeller import Labeller, gate_choices
from volviz.analysis.clusters.methods import find_clusters, method_of
from volviz.analysis.clusters.model import LEFT_OUT, Clusters
from volviz.analysis.clusters.rows import FeatureRows
from volviz.analysis.clusters.saved import saved_clusters
from volviz.analysis.clusters.valleys import leaf_separations, parents_are_distinct
from volviz.analysis.datasets.dataset import Dataset, Subset
from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.methods.connected.separation import DISTINCT
from volviz.methods.neighbors.graph import NeighborGraph
from volviz.scene.edits import RowEdit
from volviz.scene.files import fingerprint
from volviz.scene.model import Keep, Scene
from volviz.scene.rules import Rule, names_rows
from volviz.table.features.matrix import FeatureMatrix, build_features
from volviz.table.features.saved import saved_features
from volviz.table.model import Note, Table
from volviz.table.options import Features

if TYPE_CHECKING:
    from volviz.methods.prototypes import Progress


@dataclass(frozen=True)
class Fitted(ABC):
    """What is fitted to a scene's rows, whatever is selected or shown.

    It is all that a projection, a map or a selection rule may ask for. Each result is worked out
    when it is first needed, by a plain function that is called through the cache.

    The two abstract methods need selection rules, which in turn need this. `Analysis` adds them.
    """

    scene: Scene
    cache: Cache = field(default_factory=Cache, kw_only=True)

    def of(self, scene: Scene) -> Self:
        """Return the results of another scene, which share whatever the two have in common."""
        return replace(self, scene=scene)

    def cached(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
        return self.cache.call(function, *arguments)

    @abstractmethod
    def meeting(self, rule: Rule) -> Subset:
        """Return the rows that meet a rule, whether they are shown or not."""

    def matching(self, rule: Rule) -> Mask:
        return self.meeting(rule).mask

    @abstractmethod
    def _open_dataset(self) -> Dataset:
        """Read the scene's table, or take the rows of its parent's selection."""

    # The rows

    @lazy
    def dataset(self) -> Dataset:
        return self._open_dataset()

    @property
    def table(self) -> Table:
        """The rows in memory, which of a very large file are a uniform sample."""
        return self.dataset.table

    @property
    def crop(self) -> Indices | None:
        """The rows that this scene looks inside, or None for the whole of `table`."""
        return self.dataset.crop

    @property
    def sampled(self) -> bool:
        """Whether `table` is only a sample, which every view must say."""
        return self.dataset.is_sample

    @lazy
    def checksum(self) -> str | None:
        """The fingerprint that the table's file had when it was first asked for."""
        try:
            return self.cached(fingerprint, self.scene.data) if self.scene.data else None
        except OSError:  # Reading the table says what is wrong.
            return None

    @property
    def is_own_table(self) -> bool:
        """Whether these are the rows that the clusters were found in."""
        fit = self.scene.current_fit
        return fit is None or fit.table is None or fit.table == self.checksum

    # Their features

    @lazy
    def features(self) -> FeatureMatrix:
        scene, table, crop = self.scene, self.table, self.crop
        if (fit := scene.current_fit) is not None:
            return self.cached(saved_features, table, fit.scaling, crop, self.is_own_table)
        return self.cached(fit_features, table, scene.features, crop, scene.clustering.labels)

    @property
    def feature_rows(self) -> FeatureRows:
        return self.cached(FeatureRows, self.features.values, self.scene.clustering.seed)

    @lazy
    def progress(self) -> "Progress | None":
        """The prototypes after the scene's steps, or None if it is not progressive."""
        if not self.scene.live.steps:
            return None
        from volviz.analysis.progressive import Run  # It needs SciPy, which is slow to import.

        run = self.cached(Run, self.features, self.scene.clustering.seed)
        return self.cached(Run.after, run, self.scene.live.plan)

    # Their clusters

    @lazy
    def unedited(self) -> Clusters:
        """The clusters of the rows in memory, as they were found or saved."""
        table, features, settings = self.table, self.features, self.scene.clustering
        if (fit := self.scene.current_fit) is not None:
            return self.cached(saved_clusters, table, features, fit.clusters, self.is_own_table)
        if settings.labels is not None:
            return self.cached(clusters_from_column, table.column(settings.labels), features)
        if method_of(settings).takes_prototypes and self.progress is not None:
            return _progressive_clusters(self, self.progress)
        return self.cached(find_clusters, table, features, self.feature_rows, settings)

    @lazy
    def edited(self) -> Clusters:
        """The clusters of the rows in memory, after the scene's edits."""
        if not self.scene.current_edits:
            return self.unedited
        # Each edit builds on the one before. A loop, since there may be hundreds.
        steps = [self.of(self.scene.for_clusters())]
        while len(steps[-1].scene.edits) > 1 and not self.cache.has(_after_last_edit, steps[-1]):
            steps.append(self.of(steps[-1].scene.before_edit(-1)))
        for step in reversed(steps):
            clusters = self.cached(_after_last_edit, step)
        return clusters

    @lazy
    def clusters(self) -> Clusters:
        """The tree's counts are of the whole table, even if `table` is a sample of it."""
        is_step = self.scene.live.steps > 0
        return self.dataset.count(self.features, self.edited, self.cache, estimate=is_step)

    @lazy
    def separations(self) -> Floats:
        """For each cluster, how deep a valley parts it from the nearest others, from 0 to 1."""
        return self.cached(leaf_separations, self.features, self._judging_graph, self.edited, None)

    def separation(self, leaf: int) -> float:
        """Like ``separations[leaf]``, without measuring the others."""
        arguments = self.features, self._judging_graph, self.edited
        return float(self.cached(leaf_separations, *arguments, leaf)[leaf])

    @lazy
    def distinct(self) -> bool:
        """Whether a valley divides the rows. If none does, the clusters are parts of one cloud."""
        if self.edited.tree.n_leaves < 2:
            return False
        if self.edited.valley_depth >= DISTINCT:
            return True
        arguments = self.features, self._judging_graph, self.edited
        return self.cached(parents_are_distinct, *arguments) or bool(
            self.separations.max() >= DISTINCT
        )

    @property
    def _judging_graph(self) -> NeighborGraph:
        rows = self.feature_rows
        return rows.sketch if self.scene.clustering.chosen_method == "split" else rows.graph

    @property
    def is_one_cloud(self) -> bool:
        """Whether views must say that nothing but our own cut divides the rows."""
        return self.edited.column is None and self.edited.tree.n_leaves > 1 and not self.distinct


def owners(fitted: Fitted) -> Labels:
    """Return the prototype of each row of the table, and −1 for a row that takes no part."""
    from volviz.analysis.progressive import nearest_prototypes

    if fitted.progress is None:
        raise VolvizError(
            "The selection names prototypes, and there are none until a step is taken."
        )
    return fitted.cached(nearest_prototypes, fitted.table, fitted.features, fitted.progress)


def fit_features(
    table: Table, settings: Features, crop: Indices | None, labels: str | None
) -> FeatureMatrix:
    report("Scaling the columns")
    exclude = () if labels is None else (table.column(labels).name,)
    return build_features(table, settings, rows=crop, exclude=exclude)


def _progressive_clusters(fitted: Fitted, progress: "Progress") -> Clusters:
    from volviz.analysis.progressive import cluster_prototypes, count_groups

    settings, features = fitted.scene.clustering, fitted.features
    if settings.clusters == "auto" and settings.max_error is None:
        count = fitted.cached(count_groups, features, settings.seed)
        settings = settings.model_copy(update={"clusters": count})
    return fitted.cached(cluster_prototypes, fitted.table, features, progress, settings)


def _after_last_edit(fitted: Fitted) -> Clusters:
    edit = fitted.scene.edits[-1]
    before = fitted.of(fitted.scene.before_edit(-1))
    arguments = fitted.table, fitted.features, before.edited
    if not isinstance(edit, RowEdit):
        return rearranged(*arguments, edit)
    branch = edit.gaps if isinstance(edit, Keep) else ()
    if names_rows(edit.rule) and not fitted.is_own_table:
        nobody = np.full(len(fitted.table), LEFT_OUT, np.int32)
        moved = with_rows_moved(*arguments, edit, nobody, None, branch)
        note = Note("Rows that were moved one by one belong to another table, so none were moved.")
        return replace(moved, notes=tuple(dict.fromkeys([*moved.notes, note])))

    subset, parts = before.meeting(edit.rule), None
    if isinstance(edit, Keep) and subset.mask.any():
        inner = fitted.of(edit.inside.within(before.scene.selecting(edit.rule)))
        parts = Labeller.of(inner.features, inner.edited)
    choices = gate_choices(lambda _: subset.mask, parts, fitted.table)
    if not fitted.is_own_table and fitted.unedited.column is None:
        choices[fitted.unedited.labels < 0] = LEFT_OUT  # No gate was drawn with such rows in view.
    row_filter = fitted.dataset.filter_for_other_rows(subset)
    gate = row_filter and partial(gate_choices, row_filter, parts)
    return with_rows_moved(*arguments, edit, choices, gate, branch)
