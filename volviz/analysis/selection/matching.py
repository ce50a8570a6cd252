"""The meaning of each kind of rule: one function, which gives its `Subset`."""

from collections.abc import Callable
from functools import partial, singledispatch

import numpy as np

from volviz.analysis.channels import gated_column
from volviz.analysis.cluster_column import ClusterColumn, column_named
from volviz.analysis.clusters.labeller import Labeller
from volviz.analysis.datasets.dataset import Subset
from volviz.analysis.fitted import Fitted, owners
from volviz.analysis.layout import Placer
from volviz.analysis.matrix.filling import fill_rows, in_box
from volviz.analysis.projections.dispatch import chosen_layout
from volviz.analysis.projections.placing import placer
from volviz.analysis.selection.conditions import meeting
from volviz.analysis.selection.geometry import in_lasso
from volviz.analysis.selection.search import rows_containing, searched_columns
from volviz.base.arrays import Floats, Mask
from volviz.methods.clustering.regions import Regions
from volviz.scene.rules import (
    And,
    Condition,
    Contains,
    InCluster,
    InFill,
    InPrototypes,
    Lasso,
    Neurons,
    Not,
    OneOf,
    Or,
    Pinned,
    Range,
    Rows,
)
from volviz.table.features.scaling import Scaler, compensated
from volviz.table.model import Table
from volviz.table.scanning.scan import RowFilter


@singledispatch
def match(rule: object, fitted: Fitted) -> Subset:
    """Return the rows that meet `rule`."""
    raise NotImplementedError(type(rule))


@match.register
def _condition(rule: Range | OneOf, fitted: Fitted) -> Subset:
    column = gated_column(fitted, rule.column)
    mask = meeting(column, rule)
    if isinstance(column, ClusterColumn):
        clusters = fitted.clusters
        labeller = Labeller.of(fitted.features, clusters)
        return Subset(
            mask, lambda: partial(_has_label, labeller, tuple(np.unique(clusters.labels[mask])))
        )
    if isinstance(rule, Range) and column.kind == "text":  # Its codes differ from chunk to chunk.
        return Subset(mask)
    return Subset(mask, lambda: partial(_meets_condition, rule, fitted.scene.features.compensate))


@match.register
def _contains(rule: Contains, fitted: Fitted) -> Subset:
    names = rule.columns or fitted.cached(searched_columns, fitted.table)
    arguments = rule.text, names, "words" if rule.whole_words else "part"
    mask = fitted.cached(rows_containing, *arguments, fitted.table)
    return Subset(mask, lambda: partial(rows_containing, *arguments))


@match.register
def _rows(rule: Rows, fitted: Fitted) -> Subset:
    mask = np.zeros(len(fitted.table), bool)
    mask[[row for row in rule.rows if row < len(mask)]] = True
    return Subset(mask)


@match.register
def _in_cluster(rule: InCluster, fitted: Fitted) -> Subset:
    clusters = fitted.clusters
    node, labeller = clusters.node(rule.cluster), Labeller.of(fitted.features, clusters)
    leaves = tuple(clusters.tree.leaves_under(node))
    return Subset(clusters.mask(node), lambda: partial(_has_label, labeller, leaves))


@match.register
def _in_prototypes(rule: InPrototypes, fitted: Fitted) -> Subset:
    mask = np.isin(owners(fitted), rule.prototypes, kind="table")
    assert fitted.progress is not None
    labeller = Labeller(fitted.features.scaler, Regions.around(fitted.progress.prototypes.centers))
    return Subset(mask, lambda: partial(_has_label, labeller, rule.prototypes))


@match.register
def _neurons(rule: Neurons, fitted: Fitted) -> Subset:
    from volviz.analysis.som.table_map import table_map  # It needs SciPy, which is slow to import.

    return Subset(table_map(fitted).rows_of(rule.neurons))


@match.register
def _lasso(rule: Lasso, fitted: Fitted) -> Subset:
    from volviz.analysis.jitter import jittered_layout  # It needs SciPy, which is slow to import.

    features, layout = fitted.features, chosen_layout(fitted)
    moved = jittered_layout(fitted) if rule.jittered else None
    positions = moved.drawn(fitted.scene.scatter, slice(None)) if moved else layout.positions

    def row_filter() -> RowFilter | None:
        if rule.jittered or (place := placer(features, layout)) is None:
            return None
        return partial(_is_lassoed, rule, features.scaler, place, layout.half)

    return Subset(in_lasso(rule, positions) & layout.framed, row_filter)


@match.register
def _in_fill(rule: InFill, fitted: Fitted) -> Subset:
    filling = fitted.cached(fill_rows, column_named(fitted, rule.column), fitted.crop, rule.order)
    return Subset(in_box(filling.places, rule.box))


@match.register
def _and(rule: And, fitted: Fitted) -> Subset:
    return _combined(np.logical_and.reduce, [match(part, fitted) for part in rule.rules])


@match.register
def _or(rule: Or, fitted: Fitted) -> Subset:
    return _combined(np.logical_or.reduce, [match(part, fitted) for part in rule.rules])


@match.register
def _not(rule: Not, fitted: Fitted) -> Subset:
    return _combined(_none, [match(rule.rule, fitted)])


@match.register
def _pinned(rule: Pinned, fitted: Fitted) -> Subset:
    earlier = fitted.of(fitted.scene.as_pinned(rule))
    subset = match(rule.rule, earlier)
    if earlier.table is fitted.table:
        return subset
    return Subset(earlier.dataset.mask_in(subset, fitted.dataset), subset.row_filter)


def _combined(combine: Callable[[list[Mask]], Mask], parts: list[Subset]) -> Subset:
    def row_filter() -> RowFilter | None:
        filters = [found for part in parts if (found := part.row_filter())]
        return partial(_meets, combine, filters) if len(filters) == len(parts) else None

    return Subset(combine([part.mask for part in parts]), row_filter)


# Row filters are sent to workers, so they are partials of these, and not closures.


def _meets_condition(rule: Condition, compensate: bool, chunk: Table) -> Mask:
    return meeting(compensated(chunk.column(rule.column), compensate), rule)


def _has_label(labeller: Labeller, wanted: tuple[int, ...], chunk: Table) -> Mask:
    return np.isin(labeller.labels(chunk), wanted)


def _is_lassoed(rule: Lasso, scaler: Scaler, place: Placer, half: Floats, chunk: Table) -> Mask:
    values, rows = scaler.transform(chunk)
    positions, mask = place(values), np.zeros(len(chunk), bool)
    mask[rows] = in_lasso(rule, positions) & (np.abs(positions) <= half + 1e-6).all(axis=1)
    return mask


def _meets(combine: Callable[[list[Mask]], Mask], filters: list[RowFilter], chunk: Table) -> Mask:
    return combine([row_filter(chunk) for row_filter in filters])


def _none(masks: list[Mask]) -> Mask:
    return ~np.logical_or.reduce(masks)
