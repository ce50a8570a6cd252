"""Progressive analysis from Python: step through a table, or feed batches of your own."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.methods import method_of
from volviz.analysis.clusters.model import LEFT_OUT, ClusterFit
from volviz.analysis.clusters.rows import FeatureRows
from volviz.analysis.fitted import Fitted
from volviz.analysis.progressive import Run
from volviz.base.errors import VolvizError
from volviz.methods.neighbors.graph import SAMPLE_SIZE
from volviz.methods.optics import optics
from volviz.methods.prototypes import Progress, advance
from volviz.scene.live import MAX_STEPS
from volviz.scene.model import Scene
from volviz.table.features.matrix import build_features
from volviz.table.features.scaling import Scaler
from volviz.table.features.unscaling import unscaled
from volviz.table.reading import read_table


class Step:
    """What is known after one step. Later steps leave it as it is.

    Attributes
    ----------
    number : counted from 1
    rows_drawn : by all steps so far
    columns : the names of the d features
    prototypes : (k, d) array, in the columns' own units
    shares : (k,) array, the share of the rows that each prototype stands for
    layout, layout_3d : (k, 2) and (k, 3) MDS layouts, aligned with those of the step before
    order, reachability : (k,) arrays from OPTICS. ``reachability[order]`` is its plot.
    movement : how far the step moved the prototypes, as a share of the rows' distance to them
    settled : whether that is below 1%
    """

    def __init__(self, progress: Progress, scaler: Scaler, scene: Scene, rows: FeatureRows) -> None:
        self._scaler, self._scene, self._rows = scaler, scene, rows
        self._points, live = progress.prototypes, scene.live
        self.number, self.rows_drawn = progress.steps, progress.rows_drawn
        self.columns = scaler.names
        self.prototypes = unscaled(scaler, self._points.centers)
        self.shares = self._points.shares
        self.layout, self.layout_3d = self._points.plane.copy(), self._points.space.copy()
        self.order, self.reachability = optics(
            self._points.centers, live.optics_neighbors, live.optics_metric
        )
        self.movement, self.settled = progress.movements[-1], progress.settled

    def __repr__(self) -> str:
        return (
            f"<step {self.number}: {len(self.shares)} prototypes from {self.rows_drawn:,} rows, "
            f"moved {self.movement:.1%}>"
        )

    @property
    def clusters(self) -> NDArray[np.int32]:
        """The cluster of each of the k prototypes, as a (k,) array numbered from 1.

        Examples
        --------
        >>> import volviz
        >>> step = volviz.progressive("penguins", prototypes=20, clusters=3).step()
        >>> sorted(set(step.clusters.tolist()))
        [1, 2, 3]
        """
        return self._fit.assigner.assign(self._points.centers)[0] + 1

    def predict(self, rows: Any) -> NDArray[np.int32]:
        """Return the cluster of each of some rows.

        Parameters
        ----------
        rows : str, path, DataFrame or array
            A table with the columns that the analysis uses.

        Returns
        -------
        (n,) array of int
            Clusters numbered from 1, and -1 for a row that is left out.

        Examples
        --------
        >>> import polars
        >>> import volviz
        >>> step = volviz.progressive("penguins", prototypes=20, clusters=3).step()
        >>> prototypes = polars.DataFrame(step.prototypes, step.columns, orient="row")
        >>> bool((step.predict(prototypes) == step.clusters).all())
        True
        """
        table = read_table(rows, self._scene.reading)
        values, kept = self._scaler.transform(table)
        labels = np.full(len(table), LEFT_OUT, np.int32)
        labels[kept] = self._fit.assigner.assign(values)[0] + 1
        return labels

    @cached_property
    def _fit(self) -> ClusterFit:
        settings, rows = self._scene.clustering, self._rows
        if (method := method_of(settings)).takes_prototypes:
            rows = FeatureRows(self._points.centers, settings.seed, self.shares * self.rows_drawn)
        return method.fit(rows, settings)


class Progressive:
    """A progressive analysis. `volviz.progressive` makes one."""

    def __init__(self, scene: Scene, analysis: Fitted | None) -> None:
        self._scene = scene
        self._scaler = analysis.features.scaler if analysis else None
        self._run = Run(analysis.features, scene.clustering.seed) if analysis else None
        self._progress: Progress | None = analysis.progress if analysis else None
        self._rows = analysis.feature_rows if analysis else None
        self._rows_seen = len(analysis.features.rows) if analysis else 0

    def __iter__(self) -> Iterator[Step]:
        """Take steps until the prototypes have settled."""
        for _ in range(MAX_STEPS):
            step = self.step()
            yield step
            if step.settled:
                return

    def step(self) -> Step:
        """Draw the next uniform sample from the table, and move the prototypes towards it.

        Returns
        -------
        Step
            The prototypes and their clusters after this step.

        Raises
        ------
        VolvizError
            If the analysis was started without a table.

        Examples
        --------
        >>> import volviz
        >>> run = volviz.progressive("penguins", prototypes=20, batch_rows=100)
        >>> [run.step().rows_drawn for _ in range(3)]
        [100, 200, 300]
        """
        if self._run is None or self._scaler is None or self._rows is None:
            raise VolvizError("There is no table to draw from. Give one, or call feed(batch).")
        self._progress = self._run.step(self._progress, self._scene.live.step_settings)
        return Step(self._progress, self._scaler, self._scene, self._rows)

    def feed(self, batch: Any) -> Step:
        """Take a step on the rows of a frame, an array or a file.

        Without a table, the first batch decides which columns count and how they are scaled.

        Parameters
        ----------
        batch : str, path, DataFrame or array
            The next rows, with the same columns as those before.

        Returns
        -------
        Step
            The prototypes and their clusters after this step.

        Raises
        ------
        VolvizError
            If the batch lacks a column, holds text where numbers were, or has no usable row.

        Examples
        --------
        >>> import numpy as np
        >>> import volviz
        >>> run = volviz.progressive(prototypes=10)
        >>> for batch in np.random.default_rng(0).normal(size=(2, 50, 3)):
        ...     step = run.feed(batch)
        >>> step.number, step.rows_drawn
        (2, 100)
        """
        scene, table = self._scene, read_table(batch, self._scene.reading)
        self._scaler = self._scaler or build_features(table, scene.features).scaler
        values, rows = self._scaler.transform(table)
        if not len(rows):
            raise VolvizError("Every row of the batch lacks values. Try missing_rule='fill'.")
        self._progress = advance(
            self._progress,
            values,
            rows,
            count=scene.live.prototypes,
            iterations=scene.live.mds_iterations,
            seed=scene.clustering.seed,
        )
        self._rows = self._sample_with(values)
        return Step(self._progress, self._scaler, scene, self._rows)

    def _sample_with(self, batch: NDArray[np.float32]) -> FeatureRows:
        """Return a uniform sample of all rows so far, for a method that clusters rows."""
        seed, earlier = self._scene.clustering.seed, self._rows_seen
        random = np.random.default_rng([seed, earlier])
        self._rows_seen += len(batch)
        size = min(SAMPLE_SIZE, self._rows_seen)
        fresh = round(size * len(batch) / self._rows_seen)
        kept = batch[:0] if self._rows is None else self._rows.values
        parts = [(kept, size - fresh), (batch, fresh)]
        picked = [rows[random.permutation(len(rows))[:count]] for rows, count in parts]
        return FeatureRows(np.concatenate(picked), seed)

    def steer(self, **settings: Any) -> None:
        """Change settings from the next step on.

        Parameters
        ----------
        **settings
            Such as ``batch_rows``, ``prototypes``, ``clusters``, or an MDS or OPTICS setting.

        Raises
        ------
        VolvizError
            If a setting is wrong, or would change the columns or their scaling.

        Examples
        --------
        >>> import volviz
        >>> run = volviz.progressive("penguins", prototypes=20, batch_rows=100)
        >>> run.steer(prototypes=30)
        >>> len(run.step().prototypes)
        30
        """
        scene = self._scene.with_settings(**settings)
        if (scene.reading, scene.features) != (self._scene.reading, self._scene.features):
            raise VolvizError("Other columns or another scaling need a new progressive analysis.")
        self._scene = scene
