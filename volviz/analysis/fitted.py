"""The first half of an analysis: the rows, their features, and their clusters."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from volviz.analysis.cache import Arguments, Cache, Result, lazy
from volviz.analysis.clusters.methods import find_clusters
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.datasets.dataset import Dataset
from volviz.base.arrays import Indices, Labels, Mask
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.scene.model import Scene
from volviz.scene.rules import Rule
from volviz.table.features.matrix import FeatureMatrix, build_features
from volviz.table.model import Table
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
    def matching(self, rule: Rule) -> Mask:
        """Return which rows of `table` meet a rule, whether they are shown or not."""

    @abstractmethod
    def _open_dataset(self) -> Dataset:
        """Read the scene's table, or take the rows of its parent's selection."""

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
    def features(self) -> FeatureMatrix:
        scene = self.scene
        return self.cached(
            _features, self.table, scene.features, self.crop, scene.clustering.labels
        )

    @lazy
    def progress(self) -> "Progress | None":
        """The prototypes after the scene's steps, or None if it is not progressive."""
        if not self.scene.live.steps:
            return None
        from volviz.analysis.progressive import Run  # It needs SciPy, which is slow to import.

        run = self.cached(Run, self.features, self.scene.clustering.seed)
        return self.cached(Run.after, run, self.scene.live.plan)

    @lazy
    def clusters(self) -> Clusters:
        """The tree's counts are of the whole table, even if `table` is a sample of it."""
        settings, progress = self.scene.clustering, self.progress
        if progress is None or settings.labels is not None:
            found = self.cached(find_clusters, self.table, self.features, settings)
        else:
            found = _progressive_clusters(self, progress)
        return self.dataset.count(self.features, found, self.cache, estimate=progress is not None)


def owners(fitted: Fitted) -> Labels:
    """Return the prototype of each row of the table, and −1 for a row that takes no part."""
    from volviz.analysis.progressive import nearest_prototypes

    if fitted.progress is None:
        raise VolvizError(
            "The selection names prototypes, and there are none until a step is taken."
        )
    return fitted.cached(nearest_prototypes, fitted.table, fitted.features, fitted.progress)


def _progressive_clusters(fitted: Fitted, progress: "Progress") -> Clusters:
    from volviz.analysis.progressive import cluster_prototypes, count_groups

    settings, features = fitted.scene.clustering, fitted.features
    if settings.clusters == "auto" and settings.max_error is None:
        count = fitted.cached(count_groups, features, settings.seed)
        settings = settings.model_copy(update={"clusters": count})
    return fitted.cached(cluster_prototypes, fitted.table, features, progress, settings)


def _features(
    table: Table, settings: Features, crop: Indices | None, labels: str | None
) -> FeatureMatrix:
    report("Scaling the columns")
    exclude = () if labels is None else (table.column(labels).name,)
    return build_features(table, settings, rows=crop, exclude=exclude)
