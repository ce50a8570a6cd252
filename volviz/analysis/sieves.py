"""A selection's rule as a function of any chunk of a table, for the rows outside the sample."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.analysis.passes import Labeller, linear_map, on_stage
from volviz.analysis.selection import in_lasso, in_ranges
from volviz.base.arrays import Floats, Mask
from volviz.methods.clustering.regions import Regions
from volviz.scene.rules import (
    And,
    InCluster,
    InPrototypes,
    Lasso,
    Not,
    OneOf,
    Or,
    Range,
    Rule,
    Under,
)
from volviz.table.features.scaling import Scaler
from volviz.table.model import Table
from volviz.table.scanning.scan import RowFilter, ScannedTable

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis


def selection_filter(analysis: "Analysis") -> RowFilter | None:
    """Return what picks the selected rows, or else the shown ones, from the rows in `analysis`.

    It is None if only the sample can answer: for single rows, neurons, or a lasso on curved axes.
    """
    rules = analysis.scene.restrictions
    return _sieve(And(rules=rules), analysis) if rules and analysis.crop is None else None


def in_other_sample(rule: Rule, analysis: "Analysis", other: Table) -> Mask:
    """Return which rows of `other`, from the same file, meet a rule as `analysis` reads it."""
    if (
        analysis.sampled is not None
        and analysis.crop is None
        and (row_filter := _sieve(rule, analysis))
    ):
        return row_filter(other)
    return np.isin(_positions(other), _positions(analysis.table)[analysis.matching(rule)])


def _positions(table: Table) -> NDArray[np.intp]:
    return table.positions if isinstance(table, ScannedTable) else np.arange(len(table))


def _sieve(rule: Rule, analysis: "Analysis") -> RowFilter | None:
    match rule:
        case Range() if analysis.table.column(rule.column).kind != "text":
            return partial(in_ranges, ranges=(rule,))
        case OneOf():
            return partial(_one_of, rule)
        case InCluster():
            clusters = analysis.clusters
            leaves = clusters.tree.leaves_under(clusters.node(rule.cluster))
            return partial(_labelled, Labeller.of(analysis.features, clusters), tuple(leaves))
        case InPrototypes() if analysis.progress is not None:
            regions = Regions.around(analysis.progress.prototypes.centers)
            return partial(_labelled, Labeller(analysis.features.scaler, regions), rule.prototypes)
        case Lasso(jittered=False):
            features, layout = analysis.features, analysis.layout
            if (mapping := linear_map(features, layout)) is not None:
                return partial(_lassoed, rule, features.scaler, mapping, layout.half)
        case And() | Or():
            parts = [part for inner in rule.rules if (part := _sieve(inner, analysis))]
            if len(parts) == len(rule.rules):
                return partial(_joined, np.all if isinstance(rule, And) else np.any, parts)
        case Not() if part := _sieve(rule.rule, analysis):
            return partial(_negated, part)
        case Under():
            return _sieve(rule.rule, analysis.of(analysis.scene.under(rule)))
    return None


def _one_of(rule: OneOf, chunk: Table) -> Mask:
    cells = chunk.column(rule.column).series.cast(pl.String)
    return cells.is_in(rule.values).fill_null(False).to_numpy()


def _labelled(labeller: Labeller, wanted: tuple[int, ...], chunk: Table) -> Mask:
    return np.isin(labeller.labels(chunk), wanted)


def _lassoed(rule: Lasso, scaler: Scaler, mapping: Floats, half: Floats, chunk: Table) -> Mask:
    values, rows = scaler.transform(chunk)
    positions, mask = on_stage(values, mapping), np.zeros(len(chunk), bool)
    mask[rows] = in_lasso(rule, positions) & (np.abs(positions) <= half + 1e-6).all(axis=1)
    return mask


def _joined(join: Callable[..., Mask], parts: list[RowFilter], chunk: Table) -> Mask:
    return join([part(chunk) for part in parts], axis=0)


def _negated(part: RowFilter, chunk: Table) -> Mask:
    return ~part(chunk)
