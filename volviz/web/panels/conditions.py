"""Sliders that keep the rows inside or outside a range, in every view."""

import re
from typing import Any

import numpy as np
import polars as pl
from pydantic import ValidationError

from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError
from volviz.scene.model import explain
from volviz.scene.rules import Range
from volviz.table.model import Column, match_name
from volviz.web.panel import Panel, action
from volviz.web.widgets import component

_MOST_STOPS = 101


class ConditionsPanel(Panel):
    place = "inspector"
    order = 90

    def layout(self) -> None:
        component("volviz-conditions", conditions="conditions", columns="conditions.columns")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        rules = analysis.scene.conditions
        columns = tuple(analysis.table.column(rule.column) for rule in rules)
        stops = analysis.cached(_all_stops, columns, analysis.crop)
        sliders = [
            rule.model_dump()
            | {"stops": values, "ends": [_text(column, rule.low), _text(column, rule.high)]}
            | {"labels": [column.format(value) for value in values]}
            for rule, column, values in zip(rules, columns, stops, strict=True)
        ]
        offered = [column.name for column in analysis.table.columns if column.is_ordinal]
        kept = int(np.count_nonzero(analysis.shown)) if rules else None
        summary = None if kept is None else f"{analysis.dataset.how_many(kept)} kept"
        return {
            "conditions": {"sliders": sliders, "kept": kept, "summary": summary, "columns": offered}
        }

    @action
    def add_condition(self, column: str) -> None:
        self._request((*self.session.scene.conditions, Range(column=column)))

    @action
    def set_condition(self, index: int, values: dict[str, Any] | None) -> None:
        """Change some fields of one condition or, given None, remove it."""
        rules = list(self.session.scene.conditions)
        try:
            rules[index : index + 1] = [
                Range(**dict(rule) | values) for rule in rules[index : index + 1] if values
            ]
        except ValidationError as error:
            raise VolvizError(explain(error)) from None
        self._request(tuple(rules), f"condition {index} {list(values)}" if values else None)

    @action
    def type_condition(self, index: int, end: str, text: str) -> None:
        """Set the low or the high end of a range to a value as a person writes it."""
        for rule in self.session.scene.conditions[index : index + 1]:
            column = self.session.shown.table.column(rule.column)
            self.set_condition(index, {end: _value(column, text.strip()) if text.strip() else None})

    def _request(self, rules: tuple[Range, ...], gesture: str | None = None) -> None:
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


def _all_stops(columns: tuple[Column, ...], crop: Indices | None) -> list[list[float]]:
    return [_stops(column, crop) for column in columns]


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
