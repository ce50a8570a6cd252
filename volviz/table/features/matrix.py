"""From a table's columns to the matrix that is clustered."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices
from volviz.base.components import leading_components
from volviz.base.errors import VolvizError, counted
from volviz.base.progress import report
from volviz.table.columns import Column, Element, scalar_columns, whole_names
from volviz.table.features.column_group import ColumnGroup, sample_rows
from volviz.table.features.column_scaling import NumberScale, OneHot, fit_number, fit_one_hot
from volviz.table.features.plan import FeaturePlan, plan_features
from volviz.table.features.reduction import moments, most_variable
from volviz.table.features.row_scaling import RowScale, fit_row_scale
from volviz.table.features.scaling import Scaler, compensated
from volviz.table.model import Note, Table
from volviz.table.notes import ColumnNotes, listed
from volviz.table.options import Features, Scaling

_AFFORDABLE_LOSS = 0.1
_CENTER_ROWS = 5_000
_SAMPLE_ROWS, _SAMPLE_CELLS = 20_000, 25_000_000


@dataclass(frozen=True, eq=False)
class FeatureMatrix:
    """The scaled columns of the rows that take part."""

    values: NDArray[np.float32]
    """(m, d), C-contiguous. Centred before rounding to float32, so a large offset costs nothing."""
    rows: Indices
    """The m rows of the table, ascending."""
    names: tuple[str, ...]
    """One for each of the d features."""
    columns: tuple[Column, ...]
    """The scalar columns that the features are made of. A vector is here as its elements."""
    notes: tuple[Note, ...]
    """First the plan's summary, then whatever else was done to the values."""
    scaler: Scaler
    plan: FeaturePlan

    @property
    def column_names(self) -> tuple[str, ...]:
        """The clustered columns as a user names them: a vector has one name."""
        return tuple(whole_names(self.columns))

    @property
    def scaling(self) -> Scaling:
        """The scaling that was used, which is never auto."""
        return self.plan.scaling


def build_features(
    table: Table,
    features: Features,
    *,
    rows: Indices | None = None,
    exclude: tuple[str, ...] = (),
) -> FeatureMatrix:
    """Choose, scale and weight the columns of `table`, and reduce them if they are very many.

    Parameters
    ----------
    rows : the only rows to consider; by default, all
    exclude : columns that take part only if ``features.columns`` names them
    """
    if rows is not None:
        wanted = np.zeros(len(table), bool)
        wanted[rows] = True
        rows = np.flatnonzero(wanted)
        if not len(rows):
            raise VolvizError("There are no rows to cluster: the selection is empty.")
    plan = plan_features(table, features, rows=rows, exclude=exclude)
    rows, most_gaps, notes = _settle_gaps(
        plan.columns, np.arange(len(table)) if rows is None else rows, features
    )
    scales, row_scale, scale_notes = _fit_scales(plan, rows, features)
    notes += scale_notes
    blocks = {c.block for c in plan.columns if isinstance(c, Element) and c.block.is_vector}
    lengths = {block.name: len(block.names) for block in blocks}
    scaler = Scaler(
        scales, most_gaps, row_scale=row_scale, compensate=plan.compensate, vector_lengths=lengths
    )
    if plan.scaling == "whiten" and not plan.components:
        scaler = scaler.whitened(table, rows)
    if features.column_weights:
        weights, weight_notes = _weights(table, scaler, features.column_weights)
        scaler, notes = replace(scaler, weights=weights), notes + weight_notes
    names = scaler.names
    if plan.components:
        scaler = _with_components(scaler, table, rows, plan)
        names = tuple(f"PC{number}" for number in range(1, scaler.width + 1))
    values, rows = scaler.transform(table, rows)

    kept = {scale.name for scale in scales}
    columns = tuple(column for column in plan.columns if column.name in kept)
    plan = plan.as_fitted(scaler)
    return FeatureMatrix(values, rows, names, columns, (*plan.notes, *notes), scaler, plan)


def _fit_scales(
    plan: FeaturePlan, rows: Indices, features: Features
) -> tuple[tuple[NumberScale | OneHot, ...], RowScale | None, list[Note]]:
    """Return a scale for each column that is kept, and any scaling of whole rows before them."""
    columns = [compensated(column, plan.compensate) for column in plan.columns]
    numbers = [column for column in columns if column.kind in ("number", "date")]
    scaling, row_scale = plan.scaling, None
    notes: list[Note] = []
    centers: dict[Column, float] = {}
    is_bulk = scaling in ("cosine", "clr", "counts") or (scaling == "none" and plan.is_bulk)
    if numbers and (is_bulk or plan.variable_columns):
        group = ColumnGroup(numbers)
        stays_sparse = group.is_sparse and scaling != "clr"
        size = _sample_size(len(numbers) // 10 if stays_sparse else len(numbers))
        size = size if plan.variable_columns else min(size, _CENTER_ROWS)
        report("Measuring the columns")
        sample = group.read(sample_rows(rows, size))
        if scaling == "cosine" or scaling == "clr" or scaling == "counts":
            row_scale, notes = fit_row_scale(scaling, tuple(c.name for c in numbers), sample)
            sample = row_scale.apply(sample)
        means, variances = moments(sample)
        centers = dict(zip(numbers, means.tolist(), strict=True)) if is_bulk else {}
        if count := plan.variable_columns:
            kept = most_variable(means, variances, count, beyond_trend=scaling == "counts")
            dropped = set(numbers) - {numbers[index] for index in kept}
            columns = [column for column in columns if column not in dropped]

    column_notes = ColumnNotes()
    scales: list[NumberScale | OneHot] = []
    for index, column in enumerate(columns):
        if index % 200 == 199:
            report("Scaling the columns", index / len(columns))
        if column in centers:
            scales.append(NumberScale(column.name, centers[column], centers[column]))
        elif column.kind in ("number", "date"):
            scales.append(fit_number(column, rows, scaling, column_notes, features.cofactor))
        else:
            scales.append(fit_one_hot(column, rows, scaling))
    notes += column_notes.notes()
    if constant := [scale.name for scale in scales if scale.factor == 0]:
        notes.append(Note(f"Constant, so without effect on the clusters: {listed(constant)}."))
    return tuple(scales), row_scale, notes


def _weights(table: Table, scaler: Scaler, stated: dict[str, float]) -> tuple[Floats, list[Note]]:
    weights = {
        column: weight
        for name, weight in stated.items()
        for column in scalar_columns([table.column(name)])
    }
    by_name = {column.name: weight for column, weight in weights.items()}
    per_feature = [by_name.get(scale.name, 1.0) for scale in scaler.scales for _ in scale.names]
    if not any(per_feature):
        raise VolvizError("Every column has the weight 0. Raise one with --column-weights.")
    scaled = {scale.name for scale in scaler.scales}
    unused = sorted(whole_names(column for column in weights if column.name not in scaled))
    notes = [Note(f"Weighted, but not clustered: {listed(unused)}.", "columns")] if unused else []
    return np.array(per_feature), notes


def _with_components(scaler: Scaler, table: Table, rows: Indices, plan: FeaturePlan) -> Scaler:
    sample, _ = scaler.transform(table, sample_rows(rows, _sample_size(scaler.width)))
    directions, spreads = leading_components(sample, plan.components)
    rank = max(np.count_nonzero(spreads > 1e-5 * spreads[0]), 1)  # The rest is rounding.
    directions, spreads = directions[:rank], spreads[:rank]
    if plan.scaling == "whiten":
        directions /= np.where(spreads > 0, spreads, 1)[:, None]
    return replace(scaler, components=directions)


def _sample_size(width: int) -> int:
    return int(np.clip(_SAMPLE_CELLS // max(width, 1), 500, _SAMPLE_ROWS))


def _settle_gaps(
    columns: list[Column], rows: Indices, features: Features
) -> tuple[Indices, int, list[Note]]:
    """Return the rows that take part, the most gaps that such a row may have, and notes."""
    gappy = sorted((column for column in columns if column.missing), key=lambda c: -c.missing)
    if not gappy:
        return rows, len(columns) // 2 if features.missing_rule == "fill" else 0, []

    gaps = ColumnGroup(gappy).count_gaps()[rows]
    rule = features.missing_rule
    if rule == "auto":
        rule = "drop" if np.count_nonzero(gaps) < _AFFORDABLE_LOSS * len(rows) else "fill"
    most_gaps = 0 if rule == "drop" else len(columns) // 2
    if features.missing_rule != "drop" and np.count_nonzero(gaps > most_gaps) > len(rows) / 2:
        most_gaps = len(columns) - 1
    kept = gaps <= most_gaps
    names = listed(whole_names(gappy))
    if not kept.any():
        remedy = "--missing-rule fill, or other --columns" if rule == "drop" else "other --columns"
        raise VolvizError(f"Every row lacks values in {names}. Use {remedy}.")

    notes = []
    if lost := len(rows) - np.count_nonzero(kept):
        why = f"missing values in {names}" if rule == "drop" else "missing most of their values"
        notes.append(Note(f"Left out {counted(int(lost), 'row')} for {why}.", "missing_rule"))
    if filled := int(gaps[kept].sum()):
        where = counted(int(np.count_nonzero(gaps[kept])), "row")
        text = f"Filled {counted(filled, 'missing value')} of {names} with the median, in {where}."
        notes.append(Note(text, "missing_rule"))
    return rows[kept], most_gaps, notes
