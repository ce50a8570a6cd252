"""The passes over every row of a scanned table. Each chunk gives back only a summary."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.bodies import Shapes, with_depth
from volviz.analysis.clusters import LEFT_OUT, Clusters, recounted
from volviz.analysis.layout import Layout
from volviz.base.arrays import Floats
from volviz.base.errors import counted
from volviz.fields.ellipsoids import Ellipsoids, principal_scales
from volviz.methods.clustering.moments import Moments, measure
from volviz.methods.clustering.regions import Regions
from volviz.methods.clustering.tree import Tree
from volviz.methods.coverage import count_by_radius, covering_radii
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.scaling import Scaler
from volviz.table.model import Note, Table
from volviz.table.notes import listed
from volviz.table.scanning.scan import RowFilter, ScannedTable, filter_rows
from volviz.table.statistics import Summaries, merged, summarize

_FITTING_ROWS = 5_000
_LINEAR = 1e-3  # On the stage, about half a pixel.


@dataclass(frozen=True, eq=False)
class Labeller:
    """Gives the rows of any chunk their leaves. It is small, so it can be sent to workers."""

    scaler: Scaler
    regions: Regions | None
    column: str | None = None  # Without regions, this column's cells name the leaves.
    names: tuple[str, ...] = ()
    filters: tuple[RowFilter, ...] = ()  # A row must pass these to have a leaf.

    @classmethod
    def of(
        cls, features: FeatureMatrix, clusters: Clusters, filters: tuple[RowFilter, ...] = ()
    ) -> "Labeller":
        return cls(
            features.scaler, clusters.regions, clusters.column, clusters.given_names, filters
        )

    def members(
        self, chunk: Table
    ) -> tuple[NDArray[np.float32], NDArray[np.int32], NDArray[np.intp]]:
        """Return the features and the leaves of the rows that have a leaf, and those rows."""
        wanted = filter_rows(chunk, self.filters, np.arange(len(chunk)))
        values, rows = self.scaler.transform(chunk, wanted)
        if self.regions is not None:
            return values, self.regions.assign(values)[0], rows
        assert self.column is not None
        known = {name: leaf for leaf, name in enumerate(self.names)}
        cells = chunk.column(self.column).cells(rows)
        leaves = np.array([known.get(cell, LEFT_OUT) for cell in cells], np.int32)
        return values[leaves >= 0], leaves[leaves >= 0], rows[leaves >= 0]

    def labels(self, chunk: Table) -> NDArray[np.int32]:
        _, leaves, rows = self.members(chunk)
        labels = np.full(len(chunk), LEFT_OUT, np.int32)
        labels[rows] = leaves
        return labels


def count_every_row(table: ScannedTable, features: FeatureMatrix, clusters: Clusters) -> Clusters:
    """Return the clusters of the sample, with the counts and the moments of the whole table."""
    tree = clusters.tree
    near = tree.centers[: tree.n_leaves]
    work = partial(_measure_chunk, Labeller.of(features, clusters, table.filters), near)
    total, summaries = None, []
    for moments, summary in table.scan.map(work, "Assigning every row"):
        total = moments if total is None else _pooled(total, moments)
        summaries.append(summary)
    assert total is not None
    assigned = int(total.counts.sum())
    notes = [
        Note(f"The clusters were found in the sample, and {assigned:,} rows assigned to them.")
    ]
    if not table.filters and (lost := table.total - assigned):
        gaps = dict(zip(table.columns, merged(summaries)[0], strict=True))
        names = [column.name for column in features.columns if gaps[column]]
        why = f"missing values in {listed(names)}" if names else "a label that the sample lacks"
        text = f"Of the whole table, {counted(lost, 'row')} had to be left out for {why}."
        notes.append(Note(text, "missing_rule"))
    return replace(clusters, tree=_remeasured(tree, total), notes=tuple(notes))


def shapes_of_every_row(
    table: ScannedTable,
    features: FeatureMatrix,
    clusters: Clusters,
    layout: Layout,
    coverage: float,
) -> Shapes | None:
    """Return bodies that hold `coverage` of all their rows, if the axes are linear in the features.

    Then the moments of the tree give each body's centre and shape, and one pass gives its size.
    """
    tree, mapping = clusters.tree, linear_map(features, layout)
    if mapping is None or tree.covariances is None:
        return None
    matrix, offset = mapping[:-1], mapping[-1]
    centers = tree.centers @ matrix + offset
    axes, scales = map(
        np.array, zip(*map(principal_scales, matrix.T @ tree.covariances @ matrix), strict=True)
    )
    whitening = axes * np.divide(1, scales, out=np.zeros_like(scales), where=scales > 0)[:, :, None]
    work = partial(
        _count_chunk,
        Labeller.of(features, clusters, table.filters),
        mapping,
        tree.parents,
        centers,
        whitening,
    )
    counts = sum(part.astype(np.int64) for part in table.scan.map(work, "Measuring the bodies"))
    ellipsoids = Ellipsoids(
        centers, axes, scales * covering_radii(np.asarray(counts), coverage)[:, None]
    )
    return Shapes(with_depth(ellipsoids) if layout.flat else ellipsoids, tree.counts)


def linear_map(features: FeatureMatrix, layout: Layout) -> Floats | None:
    """Return the (d + 1, 3) matrix that takes features and a 1 to the stage, if there is one."""
    stride = 1 + len(features.rows) // _FITTING_ROWS
    positions = layout.positions[features.rows[::stride]]
    if np.isnan(positions).any():
        return None
    design = np.column_stack([features.values[::stride], np.ones(len(positions))])
    mapping = np.linalg.lstsq(design, positions, rcond=1e-5)[0]
    is_linear = (
        len(design) > 2 * len(mapping) and np.abs(design @ mapping - positions).max() < _LINEAR
    )
    return mapping if is_linear else None


def on_stage(values: NDArray[np.float32], mapping: Floats) -> Floats:
    return values @ mapping[:-1].astype(np.float32) + mapping[-1]


def _measure_chunk(
    labeller: Labeller, near: Floats, index: int, chunk: Table
) -> tuple[Moments, Summaries]:
    values, leaves, _ = labeller.members(chunk)
    # A stand-in, which is not counted, keeps `measure` from refusing a leaf that this chunk lacks.
    counts = np.bincount(leaves, minlength=len(near)).astype(np.float64)
    absent = np.flatnonzero(counts == 0)
    if len(absent):
        values = np.concatenate([values, near[absent].astype(np.float32)])
        leaves = np.concatenate([leaves, absent.astype(np.int32)])
    return replace(measure(values, leaves, None, near), counts=counts), summarize(chunk)


def _count_chunk(
    labeller: Labeller,
    mapping: Floats,
    parents: NDArray[np.intp],
    centers: Floats,
    whitening: Floats,
    index: int,
    chunk: Table,
) -> NDArray[np.int32]:
    values, leaves, _ = labeller.members(chunk)
    return count_by_radius(on_stage(values, mapping), leaves, parents, centers, whitening)


def _pooled(first: Moments, second: Moments) -> Moments:
    """Return the moments of the unions of two lists of groups, pair by pair."""
    counts, gaps = first.counts + second.counts, second.centers - first.centers
    share = (second.counts / np.maximum(counts, 1))[:, None]
    covariances = None
    if first.covariances is not None and second.covariances is not None:
        between = (share * (1 - share) * gaps)[:, :, None] * gaps[:, None, :]
        change = second.covariances - first.covariances
        covariances = first.covariances + share[:, :, None] * change + between
    return Moments(counts, first.centers + share * gaps, covariances)


def _remeasured(tree: Tree, leaves: Moments) -> Tree:
    """Return the same tree, with the moments that follow from those of its leaves."""
    tree = recounted(tree, leaves.counts)
    centers = np.concatenate([leaves.centers, tree.centers[tree.n_leaves :]])
    covariances = leaves.covariances
    if covariances is not None:
        covariances = np.concatenate([covariances, covariances[1:]])
    for node, pair in enumerate(tree.children, tree.n_leaves):
        left, right = (
            Moments(
                tree.counts[[n]], centers[[n]], None if covariances is None else covariances[[n]]
            )
            for n in pair
        )
        union = _pooled(left, right)
        centers[[node]] = union.centers
        if covariances is not None:
            covariances[[node]] = union.covariances
    return replace(tree, centers=centers, covariances=covariances)
