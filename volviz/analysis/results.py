"""`Analysis`: everything that follows from one Scene."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from volviz.analysis.bodies.model import Shapes
from volviz.analysis.bodies.shapes import measure_shapes
from volviz.analysis.bodies.weights import BodySet, hidden_leaves, level_for_zoom, weigh_bodies
from volviz.analysis.cache import lazy
from volviz.analysis.channels import gated_column
from volviz.analysis.cluster_column import column_named
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.clusters.recoloring import recolored
from volviz.analysis.colors import FEW, colors_apart, colors_from
from volviz.analysis.datasets.dataset import Dataset, Subset
from volviz.analysis.datasets.scanned import as_dataset
from volviz.analysis.first_view import FirstView, cluster_solids, first_view
from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout
from volviz.analysis.projections.dispatch import chosen_layout
from volviz.analysis.selection.conditions import meeting_all
from volviz.analysis.selection.matching import match
from volviz.base.arrays import Floats, Indices, Mask
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.scene.model import Scene
from volviz.scene.rules import And, InCluster, Rule
from volviz.table.model import Column, Note, Table
from volviz.table.options import Reading
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.scan import RowFilter, open_table

_APPLIED = Note("The saved clusters, with their names, were applied to these rows as they are.")


@dataclass(frozen=True)
class Analysis(Fitted):
    """What is fitted to a scene's rows, and what the views show of it.

    This class only passes each step its arguments. As results are cached on those, a new colour
    refits nothing, and a new weight does not recluster.
    """

    memory: Table | None = None
    """The table, when the scene names no file."""
    engine: Engine = field(default_factory=Engine)
    """What runs the passes over a table that is scanned."""
    software: bool = field(default=False, compare=False)
    """Whether its picture is to move with no graphics card. It gets fewer dots and triangles."""
    remarks: tuple[Note, ...] = field(default=(), compare=False)
    """What became of names and edits on the way to this scene. The next one starts with none."""

    def of(self, scene: Scene) -> Self:
        return replace(self, scene=scene, remarks=())

    # The rows

    def _open_dataset(self) -> Dataset:
        scene = self.scene
        if (outer := scene.outer) is not None:
            return self.cached(_inside, self.of(outer.resampled(scene.live.sample_rows)))
        if scene.data is not None or scene.reading.database is not None:
            size, as_earlier = scene.live.sample_rows, scene.features.column_choice == "earlier"
            return self.cached(_read, scene.data, scene.reading, size, self.engine, as_earlier)
        if self.memory is None:
            raise VolvizError('The scene names no table. Add a line such as: data = "table.csv"')
        return self.cached(as_dataset, self.memory)

    @property
    def breadcrumbs(self) -> tuple[str, ...]:
        """The name of each selection that this scene is inside, outermost first."""
        outer = self.scene.outer
        return () if outer is None else self.cached(_breadcrumbs, self.of(outer))

    def column(self, name: str) -> Column:
        """Like `table.column`, but the name "Cluster" gives the clusters as a category."""
        return column_named(self, name)

    # Which of them are shown and selected

    def meeting(self, rule: Rule) -> Subset:
        return match(rule, self)

    @lazy
    def kept(self) -> Mask | None:
        """The rows that meet the scene's conditions, or None if it has none."""
        conditions = self.scene.conditions
        columns = tuple(gated_column(self, rule.column) for rule in conditions)
        return self.cached(meeting_all, columns, conditions) if conditions else None

    @lazy
    def shown(self) -> Mask:
        """The rows that views show: in the crop, meeting the conditions, and not hidden."""
        return self.cached(_shown, self.clusters, self.crop, self.kept, self.scene.bodies.hidden)

    @lazy
    def selected(self) -> Mask | None:
        """The shown rows that the selection picks, or None if there is no selection."""
        rule = self.scene.selection
        return None if rule is None else self.matching(rule) & self.shown

    @property
    def subset(self) -> Subset:
        """The selected rows, or else the shown ones, as `dataset` takes them."""
        mask = self.shown if self.selected is None else self.selected
        return Subset(mask, partial(_row_filter, self))

    @lazy
    def focus(self) -> int | None:
        """The node of the tree that is selected, if the selection is just that."""
        rule = self.scene.selection
        return self.clusters.node(rule.cluster) if isinstance(rule, InCluster) else None

    @lazy
    def picked_row(self) -> int | None:
        """The row that is selected, if the selection is just one and no cluster."""
        if self.selected is None or self.focus is not None or np.count_nonzero(self.selected) != 1:
            return None
        return int(self.selected.argmax())

    def sample(self, mask: Mask, size: int) -> Indices:
        """Return a uniform sample of the rows in `mask`, ascending, the same for the same seed."""
        return _sample(mask, None, size, self.scene.clustering.seed)

    def sample_shown(self, size: int, among: Mask | None = None) -> Indices:
        """Like `sample` of the shown rows, but kept from one selection to the next."""
        return self.cached(_sample, self.shown, among, size, self.scene.clustering.seed)

    # What is on the stage

    @lazy
    def layout(self) -> Layout:
        return chosen_layout(self)

    @lazy
    def level(self) -> int:
        """The finest rank of the tree that is shown."""
        tree, level = self.clusters.tree, self.scene.bodies.level
        if level == "auto":
            return level_for_zoom(tree, self.scene.camera.zoom)
        return min(level, int(tree.ranks[tree.root]))

    @lazy
    def shapes(self) -> Shapes:
        return measure_shapes(self, self.layout, self.kept)

    @lazy
    def bodies(self) -> BodySet:
        # Names change no body, so renaming must not resample the field.
        settings = self.scene.bodies.model_copy(update={"names": {}})
        measured = self.clusters, self.shapes, self.layout
        return self.cached(weigh_bodies, *measured, settings, self.level, self.focus, self.colors)

    @lazy
    def colors(self) -> Floats:
        """The (nodes, 3) RGB of the tree, in which clusters that touch have different hues."""
        clusters, colors = self.clusters, self.clusters.colors
        saved = () if self.is_own_table or not self.scene.fit else self.scene.fit.colors
        if len(saved) == clusters.tree.n_leaves:
            colors = self.cached(colors_from, clusters.tree, saved)
        elif clusters.tree.n_leaves > FEW and not self._all_colors_chosen():
            solids = self.cached(cluster_solids, clusters, self.layout)
            angles = self.first_view(self.layout).angles
            colors = self.cached(colors_apart, clusters.tree, solids, angles)
        chosen = tuple(self.scene.bodies.cluster_colors.items())
        return self.cached(recolored, clusters, colors, chosen) if chosen else colors

    def _all_colors_chosen(self) -> bool:
        leaves = self.clusters.keys[: self.clusters.tree.n_leaves]
        return self.scene.bodies.cluster_colors.keys() >= set(leaves)

    def first_view(self, layout: Layout) -> FirstView:
        # The camera must not jump with an edit, or with each step of a progressive analysis.
        solids = self.cached(cluster_solids, self.unedited, layout)
        # Another table is seen from where the first was, so that their pictures can be compared.
        angles = None if self.is_own_table else self.scene.saved_angles
        return self.cached(first_view, solids, layout, self.progress is None, angles)

    # Words

    def name(self, node: int) -> str:
        return self.clusters.name(node, self.scene.bodies.names)

    @lazy
    def data_notes(self) -> tuple[Note, ...]:
        """What was guessed in reading and clustering the table."""
        applied = () if self.is_own_table else (_APPLIED,)
        return self.remarks + applied + self.table.notes + self.features.notes + self.clusters.notes

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.data_notes + self.layout.notes


def _read(
    path: Path | None, reading: Reading, sample_rows: int | None, engine: Engine, as_earlier: bool
) -> Dataset:
    report(f"Reading {path.name if path else 'the database'}")
    return as_dataset(open_table(path, reading, sample_rows, engine, as_earlier=as_earlier))


def _inside(outer: Analysis) -> Dataset:
    return outer.dataset.within(outer.subset)


def _breadcrumbs(outer: Analysis) -> tuple[str, ...]:
    return *outer.breadcrumbs, "Selection" if outer.focus is None else outer.name(outer.focus)


def _row_filter(fitted: Fitted) -> RowFilter | None:
    rules = fitted.scene.restrictions
    return match(And(rules=rules), fitted).row_filter() if rules else None


def _shown(
    clusters: Clusters, crop: Indices | None, kept: Mask | None, hidden: tuple[str, ...]
) -> Mask:
    mask = np.full(len(clusters.labels), crop is None)
    if crop is not None:
        mask[crop] = True
    if hidden:
        mask &= ~np.append(hidden_leaves(clusters, hidden), False)[clusters.labels]
    return mask if kept is None else mask & kept


def _sample(mask: Mask, among: Mask | None, size: int, seed: int) -> Indices:
    rows = np.flatnonzero(mask if among is None else mask & among)
    if len(rows) <= size:
        return rows
    return np.sort(np.random.default_rng(seed).choice(rows, size, replace=False, shuffle=False))
