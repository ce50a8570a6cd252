"""Sliders and tick boxes that keep the rows in a range or in some categories, in every view."""

import re
from typing import Any

import numpy as np
import polars as pl
from pydantic import ValidationError

from volviz.analysis.bodies.weights import hidden_leaves
from volviz.analysis.channels import gated_column
from volviz.analysis.cluster_column import ClusterColumn, cluster_column_name
from volviz.analysis.datasets.counts import node_size
from volviz.analysis.explain.crosstab import MISSING, as_category
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError
from volviz.scene.model import explain
from volviz.scene.rules import Condition, OneOf, Range
from volviz.table.model import Column, match_name
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component

_MOST_STOPS = 101


class ConditionsPanel(Panel):
    place = "inspector"
    order = 90

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._lists_clusters = False

    def layout(self) -> None:
        component("volviz-conditions", conditions="conditions", columns="conditions.columns")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        rules, table = analysis.scene.conditions, analysis.table
        columns = tuple(gated_column(analysis, rule.column) for rule in rules)
        kinds = tuple(rule.kind for rule in rules)
        choices = analysis.cached(_all_choices, columns, kinds, analysis.crop)
        sliders = [
            _slider(rule, column, values) if isinstance(rule, Range) else _ticks(rule, values)
            for rule, column, values in zip(rules, columns, choices, strict=True)
        ]
        # A long list would bury the categories under the numbers.
        ordered = sorted(table.columns, key=lambda column: column.kind != "category")
        offered = [cluster_column_name(table), *(c.name for c in ordered if c.is_ordinal)]
        kept = int(np.count_nonzero(analysis.shown)) if rules or self._lists_clusters else None
        return {
            "conditions": {
                "sliders": sliders,
                "clusters": _cluster_ticks(analysis) if self._lists_clusters else None,
                "kept": kept,
                "summary": None if kept is None else f"{analysis.dataset.how_many(kept)} kept",
                "columns": offered,
            }
        }

    @action
    def add_condition(self, column: str) -> None:
        found = self.session.shown.column(column).as_labels
        if isinstance(found, ClusterColumn):
            self._lists_clusters = True
            return self.session.refresh()
        rule: Condition = Range(column=column)
        if found.kind == "category":
            rule = OneOf(column=column, values=found.levels, missing=found.missing > 0)
        return self._request((*self.session.scene.conditions, rule))

    @action
    def set_condition(self, index: int, values: dict[str, Any] | None) -> None:
        """Change some fields of one condition or, given None, remove it."""
        rules = list(self.session.scene.conditions)
        try:
            rules[index : index + 1] = [
                type(rule)(**dict(rule) | values) for rule in rules[index : index + 1] if values
            ]
        except ValidationError as error:
            raise VolvizError(explain(error)) from None
        self._request(tuple(rules), f"condition {index} {list(values)}" if values else None)

    @action
    def tick_clusters(self, values: dict[str, Any] | None) -> None:
        """Hide the clusters that are not ticked, which then outlives a merge or a new count."""
        clusters = self.session.shown.clusters
        keys = clusters.keys[: clusters.tree.n_leaves] if values else ()
        self._lists_clusters = values is not None
        self.bench.change(
            {"hidden": [key for key in keys if values and key not in values["values"]]}
        )
        self.session.refresh()

    @action
    def type_condition(self, index: int, end: str, text: str) -> None:
        """Set the low or the high end of a range to a value as a person writes it."""
        for rule in self.session.scene.conditions[index : index + 1]:
            column = self.session.shown.column(rule.column)
            self.set_condition(index, {end: _value(column, text.strip()) if text.strip() else None})

    def _request(self, rules: tuple[Condition, ...], gesture: str | None = None) -> None:
        self.session.request(self.session.scene.model_copy(update={"conditions": rules}), gesture)


def _text(column: Column, value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.12g}" if column.kind == "number" else column.format(value)


def _value(column: Column, text: str) -> float:
    if column.levels:
        return column.levels.index(match_name(text, column.levels, f'"{column.name}"', "category"))
    try:
        if column.series.dtype == pl.Time:
            return float(np.datetime64(f"1970-01-01T{text:0>5}", "s").astype(np.int64))
        if column.kind == "date":
            return float(np.datetime64(text, "s").astype(np.int64))
        return float(re.sub(r",(?=\d{3}\b)", "", text).replace("−", "-"))
    except ValueError:
        example = (
            "a date such as 2020-12-31" if column.kind == "date" else "a number such as 1234.5"
        )
        example = "a time such as 18:30" if column.series.dtype == pl.Time else example
        raise VolvizError(f'"{text}" is no value of "{column.name}". Type {example}.') from None


def _slider(rule: Range, column: Column, stops: list[float]) -> dict[str, Any]:
    return rule.model_dump() | {
        "stops": stops,
        "ends": [_text(column, rule.low), _text(column, rule.high)],
        "labels": [column.format(value) for value in stops],
    }


def _ticks(rule: OneOf, boxes: list[dict[str, Any]]) -> dict[str, Any]:
    return rule.model_dump() | {"boxes": boxes}


def _cluster_ticks(analysis: Analysis) -> dict[str, Any]:
    clusters = analysis.clusters
    hidden = hidden_leaves(clusters, analysis.scene.bodies.hidden)
    shown = tuple(clusters.keys[leaf] for leaf in np.flatnonzero(~hidden))
    boxes = [
        {
            "value": clusters.keys[leaf],
            "label": analysis.name(leaf),
            "size": node_size(clusters, leaf),
        }
        for leaf in range(len(hidden))
    ]
    return _ticks(OneOf(column=cluster_column_name(analysis.table), values=shown), boxes)


def _all_choices(
    columns: tuple[Column, ...], kinds: tuple[str, ...], crop: Indices | None
) -> list[list[Any]]:
    return [
        _stops(column, crop) if kind == "range" else _boxes(column, crop)
        for column, kind in zip(columns, kinds, strict=True)
    ]


def _boxes(column: Column, crop: Indices | None) -> list[dict[str, Any]]:
    """Return a tick box for each level that has rows. That of the missing cells has no value."""
    column = as_category(column.as_labels)
    codes = np.nan_to_num(
        column.values if crop is None else column.values[crop], nan=len(column.levels)
    )
    counts, values = np.bincount(codes.astype(np.intp)), (*column.levels, None)
    return [
        {"value": values[code], "label": values[code] or MISSING, "size": f"{counts[code]:,}"}
        for code in np.flatnonzero(counts)
    ]


def _stops(column: Column, crop: Indices | None) -> list[float]:
    """Return the values that a slider stops at: all of them or, of many, the percentiles.

    So a skewed column uses the whole slider, and a sweep keeps about the same number of rows.
    """
    values = column.values if crop is None else column.values[crop]
    values = values[~np.isnan(values)]
    if not len(values):
        raise VolvizError(f'"{column.name}" has no values to set a condition on.')
    distinct = np.unique(values)
    if len(distinct) > _MOST_STOPS:
        distinct = np.unique(np.quantile(values, np.linspace(0, 1, _MOST_STOPS), method="nearest"))
    return distinct.tolist()
