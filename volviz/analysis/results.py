"""Everything that follows from one Scene."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies import (
    BodySet,
    Shapes,
    hidden_leaves,
    level_for_zoom,
    measure_shapes,
    weigh_bodies,
)
from volviz.analysis.cache import Arguments, Cache, Result, lazy
from volviz.analysis.clusters import Clusters, find_clusters
from volviz.analysis.layout import Layout
from volviz.analysis.projections import chosen_layout
from volviz.analysis.selection import Mask, in_ranges, matching
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.scene.files import fingerprint
from volviz.scene.model import Scene
from volviz.scene.rules import InCluster, Rule
from volviz.table.features import FeatureMatrix, build_features
from volviz.table.model import Note, Table
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Analysis:
    """The results of a scene, each worked out when it is first asked for.

    Each step is a plain function of the settings and results that it needs, called through the
    cache. So a new colour refits nothing, and a new weight does not recluster. Every per-row
    array has one entry for each row of the table.
    """

    scene: Scene
    memory: Table | None = None
    """The table, when the scene names no file."""
    cache: Cache = field(default_factory=Cache)

    def of(self, scene: Scene) -> "Analysis":
        """Return the analysis of another scene, which shares whatever the two have in common."""
        return replace(self, scene=scene)

    def cached(self, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
        return self.cache.call(function, *arguments)

    @lazy
    def table(self) -> Table:
        source = self.scene.data or self.memory
        if source is None:
            raise VolvizError('The scene names no table. Add a line such as: data = "table.csv"')
        return self.cached(_read, source, self.scene.reading)

    @lazy
    def crop(self) -> Rows | None:
        """The rows that this scene looks inside, or None for the whole table."""
        parent = self.scene.parent
        if parent is None:
            return None
        same_table = parent.model_copy(
            update={"data": self.scene.data, "reading": self.scene.reading}
        )
        return self.cached(_selected_rows, self.of(same_table))

    @lazy
    def features(self) -> FeatureMatrix:
        scene = self.scene
        return self.cached(
            _features, self.table, scene.features, self.crop, scene.clustering.labels
        )

    @lazy
    def clusters(self) -> Clusters:
        return self.cached(find_clusters, self.table, self.features, self.scene.clustering)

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
        coverage = self.scene.bodies.coverage
        return self.cached(measure_shapes, self.clusters, self.layout, self.kept, coverage)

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

    def name(self, node: int) -> str:
        return self.clusters.name(node, self.scene.bodies.names)

    def sample(self, mask: Mask, size: int) -> Rows:
        """Return a uniform sample of the rows in `mask`, ascending, the same for the same seed."""
        return _sample(mask, None, size, self.scene.clustering.seed)

    def sample_shown(self, size: int, among: Mask | None = None) -> Rows:
        """Like `sample` of the shown rows, but kept from one selection to the next."""
        return self.cached(_sample, self.shown, among, size, self.scene.clustering.seed)


def _sample(mask: Mask, among: Mask | None, size: int, seed: int) -> Rows:
    rows = np.flatnonzero(mask if among is None else mask & among)
    if len(rows) <= size:
        return rows
    return np.sort(np.random.default_rng(seed).choice(rows, size, replace=False, shuffle=False))


def _read(source: Path | Table, reading: Reading) -> Table:
    report(f"Reading {source.name}")
    return read_table(source, reading)


def _selected_rows(analysis: Analysis) -> Rows:
    return np.flatnonzero(analysis.shown if analysis.selected is None else analysis.selected)


def _features(
    table: Table, settings: Features, crop: Rows | None, labels: str | None
) -> FeatureMatrix:
    report("Scaling the columns")
    exclude = () if labels is None else (table.column(labels).name,)
    return build_features(table, settings, rows=crop, exclude=exclude)


def _shown(
    clusters: Clusters, crop: Rows | None, kept: Mask | None, hidden: tuple[str, ...]
) -> Mask:
    mask = np.full(len(clusters.labels), crop is None)
    if crop is not None:
        mask[crop] = True
    if hidden:
        mask &= ~np.append(hidden_leaves(clusters, hidden), False)[clusters.labels]
    return mask if kept is None else mask & kept
