"""Labelling rows that the clusters were not fitted on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.model import LEFT_OUT, Assigner, Clusters, EditStep
from volviz.base.arrays import Labels
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.scaling import Scaler
from volviz.table.model import Table
from volviz.table.scanning.scan import RowFilter, filter_rows


@dataclass(frozen=True, eq=False)
class Labeller:
    """Gives the rows of any chunk their leaves. It is small, so it can be sent to workers."""

    scaler: Scaler
    assigner: Assigner | None
    column: str | None = None  # Without one, this column's cells name the leaves.
    names: tuple[str, ...] = ()
    filters: tuple[RowFilter, ...] = ()  # A row must pass these to have a leaf.
    steps: tuple[EditStep, ...] = ()

    @classmethod
    def of(
        cls, features: FeatureMatrix, clusters: Clusters, filters: tuple[RowFilter, ...] = ()
    ) -> "Labeller":
        source = clusters.assigner, clusters.column, clusters.levels
        return cls(features.scaler, *source, filters, clusters.steps)

    def members(
        self, chunk: Table
    ) -> tuple[NDArray[np.float32], NDArray[np.int32], NDArray[np.intp]]:
        """Return the features and the leaves of the rows that have a leaf, and those rows."""
        wanted = filter_rows(chunk, self.filters, np.arange(len(chunk)))
        values, rows = self.scaler.transform(chunk, wanted)
        if self.assigner is not None:
            leaves = self.assigner.assign(values)[0]
        else:
            assert self.column is not None
            known = {name: leaf for leaf, name in enumerate(self.names)}
            cells = chunk.column(self.column).cells(rows)
            leaves = np.array([known.get(cell, LEFT_OUT) for cell in cells], np.int32)
        is_unlike = (leaves < 0) & (self.assigner is not None)
        for step in self.steps:
            leaves = step.apply(leaves, values, step.gate(chunk)[rows] if step.gate else None)
        leaves[is_unlike] = LEFT_OUT  # No gate was drawn with such rows in view.
        if (leaves >= 0).all():
            return values, leaves, rows
        return values[leaves >= 0], leaves[leaves >= 0], rows[leaves >= 0]

    def labels(self, chunk: Table) -> NDArray[np.int32]:
        _, leaves, rows = self.members(chunk)
        labels = np.full(len(chunk), LEFT_OUT, np.int32)
        labels[rows] = leaves
        return labels


def gate_choices(row_filter: RowFilter, parts: Labeller | None, chunk: Table) -> Labels:
    """A `Gate` that chooses the rows that pass a filter. With `parts`, the choice is their leaf."""
    choices = parts.labels(chunk) if parts else np.zeros(len(chunk), np.int32)
    choices[~row_filter(chunk)] = LEFT_OUT
    return choices
