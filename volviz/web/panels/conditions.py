"""Sliders that keep the rows inside or outside a range, in every view."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from volviz.analysis.estimates import how_many
from volviz.analysis.results import Analysis, Rows
from volviz.base.errors import VolvizError
from volviz.scene.model import explain
from volviz.scene.rules import Range
from volviz.table.model import Column
from volviz.web.panel import Panel, action
from volviz.web.widgets import component

_MOST_STOPS = 101


class ConditionsPanel(Panel):
    place = "inspector"
    order = 90

    def layout(self) -> None:
        component("volviz-conditions", conditions="conditions", columns="columns.all")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        rules = analysis.scene.conditions
        columns = tuple(analysis.table.column(rule.column) for rule in rules)
        stops = analysis.cached(_all_stops, columns, analysis.crop)
        sliders = [
            rule.model_dump()
            | {"stops": values, "typed": column.kind == "number"}
            | {"labels": [column.format(value) for value in values]}
            for rule, column, values in zip(rules, columns, stops, strict=True)
        ]
        kept = int(np.count_nonzero(analysis.shown)) if rules else None
        summary = None if kept is None else f"{how_many(analysis, kept)} kept"
        return {"conditions": {"sliders": sliders, "kept": kept, "summary": summary}}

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

    def _request(self, rules: tuple[Range, ...], gesture: str | None = None) -> None:
        self.session.request(self.session.scene.model_copy(update={"conditions": rules}), gesture)


def _all_stops(columns: tuple[Column, ...], crop: Rows | None) -> list[list[float]]:
    return [_stops(column, crop) for column in columns]


def _stops(column: Column, crop: Rows | None) -> list[float]:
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
