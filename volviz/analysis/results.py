"""Everything that follows from one Scene."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from volviz.analysis.bodies import (
    BodySet,
    Shapes,
    hidden_leaves,
    level_for_zoom,
    measure_shapes,
    weigh_bodies,
)
from volviz.analysis.cache import Arguments, Cache, Result, lazy
from volviz.analysis.clusters import Clusters, find_clusters, scaled_up
from volviz.analysis.layout import Layout
from volviz.analysis.passes import count_every_row, shapes_of_every_row
from volviz.analysis.projections.dispatch import chosen_layout
from volviz.analysis.selection import in_ranges, matching
from volviz.analysis.sieves import selection_filter
from volviz.base.arrays import Indices, Mask
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.scene.files import fingerprint
from volviz.scene.model import Scene
from volviz.scene.rules import InCluster, Rule
from volviz.table.features.matrix import FeatureMatrix, build_features
from volviz.table.model import Note, Table
from volviz.table.options import Features, Reading
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.scan import ScannedTable, open_table

if TYPE_CHECKING:
    from volviz.methods.prototypes import Progress


@dataclass(frozen=True)
class Analysis:
    """The results of a scene, each worked out when it is first asked for.

    Each step is a plain function of the settings and results that it needs, called through the
    cache. So a new colour refits nothing, and a new weight does not recluster. Every per-row
    array has one entry for each row of `table`, which of a very large file is a uniform sample.
    """

    scene: Scene
    memory: Table | None = None
    """The table, when the scene names no file."""
    cache: Cache = field(default_factory=Cache)
    engine: Engine = field(default_factory=Engine)
    """What runs the passes over a table that is scanned."""

    def of(self, scene: Scene) -> "Analysis":
        """Return the analysis of another scene, which shares whatever the two have in common."""
        return replace(self, scene=scene)

    def cached(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
        return self.cache.call(function, *arguments)

    @lazy
    def table(self) -> Table:
        return self._rows[0]

    @lazy
    def crop(self) -> Indices | None:
        """The rows that this scene looks inside, or None for the whole of `table`."""
        return self._rows[1]

    @property
    def trail(self) -> tuple[str, ...]:
        """The name of each selection that this scene is inside, outermost first."""
        return () if self._outer is None else self.cached(_trail, self.of(self._outer))

    @lazy
    def _outer(self) -> Scene | None:
        scene = self.scene
        same_table = {"data": scene.data, "reading": scene.reading}
        return scene.parent and scene.parent.model_copy(update=same_table)

    @lazy
    def _rows(self) -> tuple[Table, Indices | None]:
        scene = self.scene
        if (outer := self._outer) is not None:
            return self.cached(_inside, self.of(outer.resampled(scene.live.sample_rows)))
        if scene.data is not None:
            size = scene.live.sample_rows
            return self.cached(_read, scene.data, scene.reading, size, self.engine), None
        if self.memory is None:
            raise VolvizError('The scene names no table. Add a line such as: data = "table.csv"')
        return self.memory, None

    @lazy
    def sampled(self) -> ScannedTable | None:
        """The table, if it is only a sample of the rows."""
        table = self.table
        return table if isinstance(table, ScannedTable) and len(table) < table.total else None

    @property
    def rows_per_row(self) -> float:
        """How many rows each row of `table` stands for."""
        return 1.0 if self.sampled is None else self.sampled.total / len(self.sampled)

    @property
    def is_estimated(self) -> bool:
        """Whether the clusters' counts are scaled up from a sample, and not counted."""
        return self.sampled is not None and (self.progress is not None or self.crop is not None)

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
        if self.progress is None or self.scene.clustering.labels is not None:
            found = self.cached(find_clusters, self.table, self.features, self.scene.clustering)
        else:
            from volviz.analysis.progressive import live_clusters

            found = live_clusters(self, self.progress)
        if self.sampled is None:
            return found
        if self.is_estimated:
            return self.cached(scaled_up, found, self.rows_per_row)
        return self.cached(count_every_row, self.sampled, self.features, found)

    @lazy
    def layout(self) -> Layout:
        return chosen_layout(self)

    @lazy
    def kept(self) -> Mask | None:
        """The rows that meet the scene's conditions, or None if it has none."""
        conditions = self.scene.conditions
        return self.cached(in_ranges, self.table, conditions) if conditions else None

    @lazy
    def shown(self) -> Mask:
        """The rows that views show: in the crop, meeting the conditions, and not hidden."""
        return self.cached(_shown, self.clusters, self.crop, self.kept, self.scene.bodies.hidden)

    @lazy
    def selected(self) -> Mask | None:
        """The shown rows that the selection picks, or None if there is no selection."""
        rule = self.scene.selection
        return None if rule is None else matching(rule, self) & self.shown

    @lazy
    def focus(self) -> int | None:
        """The node of the tree that is selected, if the selection is just that."""
        rule = self.scene.selection
        return self.clusters.node(rule.cluster) if isinstance(rule, InCluster) else None

    @lazy
    def level(self) -> int:
        """The finest rank of the tree that is shown."""
        tree, level = self.clusters.tree, self.scene.bodies.level
        if level == "auto":
            return level_for_zoom(tree, self.scene.camera.zoom)
        return min(level, int(tree.ranks[tree.root]))

    @lazy
    def shapes(self) -> Shapes:
        clusters, layout, coverage = self.clusters, self.layout, self.scene.bodies.coverage
        if self.progress is not None:
            from volviz.analysis.progressive import prototype_shapes

            return self.cached(
                prototype_shapes, clusters, layout, self.progress, self.kept, coverage
            )
        return self.scanned_shapes or self.cached(
            measure_shapes, clusters, layout, self.kept, coverage
        )

    @lazy
    def scanned_shapes(self) -> Shapes | None:
        """The bodies as measured on the rows outside the sample too, where that can be done."""
        if self.sampled is None or self.is_estimated or self.kept is not None:
            return None
        arguments = self.sampled, self.features, self.clusters, self.layout
        return self.cached(shapes_of_every_row, *arguments, self.scene.bodies.coverage)

    @lazy
    def bodies(self) -> BodySet:
        # Names change no body, so renaming must not resample the field.
        settings = self.scene.bodies.model_copy(update={"names": {}})
        return self.cached(
            weigh_bodies, self.clusters, self.shapes, self.layout, settings, self.level, self.focus
        )

    @lazy
    def data_notes(self) -> tuple[Note, ...]:
        """What was guessed in reading and clustering the table."""
        scene, notes = self.scene, self.table.notes + self.features.notes + self.clusters.notes
        if scene.data and scene.checksum not in (None, self.cached(fingerprint, scene.data)):
            changed = f"{scene.data.name} has changed since this scene was saved."
            return (Note(f"{changed} Its clusters, names and selection may differ."), *notes)
        return notes

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.data_notes + self.layout.notes

    def matching(self, rule: Rule) -> Mask:
        """Return which rows of the table meet a rule, whether they are shown or not."""
        return matching(rule, self)

    @property
    def file_rows(self) -> int:
        """The number of rows in the whole file, which `table` may be a sample or a part of."""
        return self.table.scan.rows if isinstance(self.table, ScannedTable) else len(self.table)

    def file_row(self, row: int) -> int:
        """Return where a row of `table` is in the whole file."""
        return int(self.table.positions[row]) if isinstance(self.table, ScannedTable) else row

    def name(self, node: int) -> str:
        return self.clusters.name(node, self.scene.bodies.names)

    def sample(self, mask: Mask, size: int) -> Indices:
        """Return a uniform sample of the rows in `mask`, ascending, the same for the same seed."""
        return _sample(mask, None, size, self.scene.clustering.seed)

    def sample_shown(self, size: int, among: Mask | None = None) -> Indices:
        """Like `sample` of the shown rows, but kept from one selection to the next."""
        return self.cached(_sample, self.shown, among, size, self.scene.clustering.seed)


def _sample(mask: Mask, among: Mask | None, size: int, seed: int) -> Indices:
    rows = np.flatnonzero(mask if among is None else mask & among)
    if len(rows) <= size:
        return rows
    return np.sort(np.random.default_rng(seed).choice(rows, size, replace=False, shuffle=False))


def _read(path: Path, reading: Reading, sample_rows: int | None, engine: Engine) -> Table:
    report(f"Reading {path.name}")
    return open_table(path, reading, sample_rows, engine)


def _inside(outer: Analysis) -> tuple[Table, Indices | None]:
    """Crop to the selection or, so that no zoom runs out of rows, draw a new sample of it."""
    mask = outer.shown if outer.selected is None else outer.selected
    if outer.sampled is not None and (row_filter := selection_filter(outer)):
        return outer.sampled.within(row_filter, float(mask.mean())), None
    return outer.table, np.flatnonzero(mask)


def _trail(outer: Analysis) -> tuple[str, ...]:
    return *outer.trail, "Selection" if outer.focus is None else outer.name(outer.focus)


def _features(
    table: Table, settings: Features, crop: Indices | None, labels: str | None
) -> FeatureMatrix:
    report("Scaling the columns")
    exclude = () if labels is None else (table.column(labels).name,)
    return build_features(table, settings, rows=crop, exclude=exclude)


def _shown(
    clusters: Clusters, crop: Indices | None, kept: Mask | None, hidden: tuple[str, ...]
) -> Mask:
    mask = np.full(len(clusters.labels), crop is None)
    if crop is not None:
        mask[crop] = True
    if hidden:
        mask &= ~np.append(hidden_leaves(clusters, hidden), False)[clusters.labels]
    return mask if kept is None else mask & kept
