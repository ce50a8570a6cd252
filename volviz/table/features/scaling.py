"""The fitted map from a table's columns to features on one scale."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.blocks import Matrix, dense
from volviz.table.columns import Column, Vector
from volviz.table.features.bulk import BulkScale
from volviz.table.features.column_group import ColumnGroup
from volviz.table.features.column_scaling import NumberScale, OneHot
from volviz.table.features.row_scaling import RowScale
from volviz.table.model import Table

_BLOCK_CELLS, _MOST_BLOCK_CELLS = 2**19, 2**24
_MANY = 100


@dataclass(frozen=True, eq=False)
class Scaler:
    """The choices made on one table, ready for any other chunk of it."""

    scales: tuple[NumberScale | OneHot, ...]
    most_gaps: int
    """A row with more missing values than this is left out."""
    weights: Floats | None = None
    whitening: Floats | None = None
    row_scale: RowScale | None = None
    """What is done to each row as a whole, before the scales."""
    components: Floats | None = None
    """(k, d): the features are these combinations of the scaled and weighted columns."""
    compensate: bool = False
    """Whether cytometry channels are compensated, each table's by its own matrix."""
    vector_lengths: dict[str, int] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """The scaled columns. Without `components`, these are the features."""
        return tuple(name for scale in self.scales for name in scale.names)

    @property
    def width(self) -> int:
        """The number of features."""
        return len(self.names if self.components is None else self.components)

    @property
    def is_columnwise(self) -> bool:
        """Whether each feature depends on one column alone."""
        return self.whitening is None and self.row_scale is None and self.components is None

    def loadings(self, values: Floats) -> Floats:
        """Return directions or points among the features, in terms of `names`."""
        return values if self.components is None else values @ self.components

    def transform(
        self, table: Table, rows: Indices | None = None
    ) -> tuple[NDArray[np.float32], Indices]:
        """Return the (m, d) features of the rows that take part, and those rows, ascending."""
        inputs = _Inputs(self, table)
        rows = np.arange(len(table)) if rows is None else rows
        if any(column.missing for column in inputs.every):
            rows = rows[ColumnGroup(inputs.every).count_gaps()[rows] <= self.most_gaps]
        values = np.empty((len(rows), self.width), np.float32)
        done = 0
        for block in self._blocks(inputs, rows):
            values[done : done + block.shape[1]] = block.T
            done += block.shape[1]
        return values, rows

    def uncapped(self) -> "Scaler":
        """Return a scaler that leaves far outliers far out, though still finite in float32."""
        scales = tuple(s.uncapped() if isinstance(s, NumberScale) else s for s in self.scales)
        return self if scales == self.scales else replace(self, scales=scales)

    def whitened(self, table: Table, rows: Indices) -> "Scaler":
        """Return a scaler that also gives `rows` the identity as their covariance.

        Of all such maps, the symmetric one (ZCA) keeps each feature closest to its own column.
        """
        covariance = sum(block @ block.T for block in self._blocks(_Inputs(self, table), rows))
        variances, axes = np.linalg.eigh(np.asarray(covariance) / len(rows))
        real = variances > 1e-12 * variances.max()
        axes = axes[:, real]
        return replace(self, whitening=(axes / np.sqrt(variances[real])) @ axes.T)

    def _blocks(self, inputs: "_Inputs", rows: Indices) -> Iterator[Floats]:
        """Yield the features of `rows` as (d, few) blocks that fit the processor's cache."""
        edges = np.cumsum([0, *(len(scale.names) for scale in self.scales)])
        widest = max(edges[-1], 1 if inputs.stays_sparse else len(inputs.every))
        size = min(max(2_048, _BLOCK_CELLS // widest), _MOST_BLOCK_CELLS // widest)
        bulk = self._in_bulk(inputs)
        buffer = np.empty((edges[-1], 0 if bulk else min(size, len(rows))))
        for first in range(0, len(rows), size):
            report("Scaling the columns", first / len(rows))
            some = rows[first : first + size]
            if bulk is not None:
                yield bulk.apply(inputs.numbers(some)).T
                continue
            block = buffer[:, : len(some)]
            numbers = iter(np.ascontiguousarray(dense(inputs.numbers(some)).T))
            for index, (scale, column) in enumerate(zip(self.scales, inputs.scaled, strict=True)):
                out = block[edges[index] : edges[index + 1]]
                if isinstance(scale, OneHot):
                    scale.apply(column.series.gather(some), out)
                else:
                    scale.apply(next(numbers), out, has_gaps=column.missing > 0)
            if self.whitening is not None:
                block = self.whitening @ block
            if self.weights is not None:
                block = block * self.weights[:, None]
            yield block if self.components is None else self.components @ block

    def _in_bulk(self, inputs: "_Inputs") -> BulkScale | None:
        """Return the scales as one, if they are many and all linear."""
        if len(self.scales) < _MANY or self.whitening is not None:
            return None
        figures = np.empty((5, len(self.scales)))
        for index, scale in enumerate(self.scales):
            if isinstance(scale, OneHot) or scale.log_unit is not None or scale.cofactor:
                return None
            bounds = scale.bounds or (-np.inf, np.inf)
            figures[:, index] = scale.fill, *bounds, scale.center, scale.factor
        figures[-1] *= 1 if self.weights is None else self.weights
        return BulkScale(figures, self.components, has_gaps=any(c.missing for c in inputs.scaled))


class _Inputs:
    """The columns of one table that a scaler reads."""

    def __init__(self, scaler: Scaler, table: Table) -> None:
        _check_vectors(scaler, table)
        self.scaled = [
            compensated(table.column(scale.name), scaler.compensate) for scale in scaler.scales
        ]
        pairs = zip(scaler.scales, self.scaled, strict=True)
        numbers = {scale.name: column for scale, column in pairs if isinstance(scale, NumberScale)}
        self._row_scale, self._kept = scaler.row_scale, None
        read = numbers
        if (row_scale := scaler.row_scale) is not None:
            # A gene that only adds to the total need not be in another table.
            find = table.find if row_scale.method == "counts" else table.column
            found = [find(name) for name in row_scale.columns]
            there = [index for index, column in enumerate(found) if column is not None]
            read = {
                name: compensated(column, scaler.compensate)
                for name, column in zip(row_scale.columns, found, strict=True)
                if column is not None
            }
            self._row_scale = replace(
                row_scale, fills=row_scale.fills[there], floors=row_scale.floors[there]
            )
            places = {name: index for index, name in enumerate(read)}
            self._kept = (
                np.array([places[name] for name in numbers]) if len(numbers) < len(read) else None
            )
        for column in read.values():
            if column.kind not in ("number", "date") and column.missing < len(table):
                raise VolvizError(
                    f'"{column.name}" held numbers at first, but holds text in these rows.'
                )
        self._group = ColumnGroup(list(read.values()))
        self.every = [*read.values(), *(c for c in self.scaled if c.kind in ("category", "text"))]
        is_clr = row_scale is not None and row_scale.method == "clr"
        self.stays_sparse = self._group.is_sparse and not is_clr

    def numbers(self, rows: Indices) -> Matrix:
        """Return a new (m, d) array: the number scales' values in `rows`, after any row scaling."""
        if not self._group.columns:
            return np.empty((len(rows), 0))
        span = slice(int(rows[0]), int(rows[-1]) + 1)
        values: Matrix
        if span.stop - span.start > 2 * len(rows):
            values = self._group.read(rows)
        else:
            values = self._group.read(span)
            if len(rows) < span.stop - span.start:
                values = values[rows - span.start]
        if self._row_scale is not None:
            return self._row_scale.apply(values, self._kept)
        return values


def _check_vectors(scaler: Scaler, table: Table) -> None:
    for name, length in scaler.vector_lengths.items():
        vector = table.find(name)
        if isinstance(vector, Vector) and len(vector.elements) != length:
            raise VolvizError(
                f'"{name}" held vectors of {length:,} numbers at first, but of '
                f"{len(vector.elements):,} in these rows."
            )


def compensated(column: Column, wanted: bool) -> Column:
    """Return a cytometry channel without spillover, if that is `wanted`. Else the column."""
    if not wanted or column.compensated is None:
        return column
    corrected = Column(column.compensated.alias(column.name), "number", column.unit)
    corrected.role = column.role
    return corrected
