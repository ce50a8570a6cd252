"""The rows themselves, a page at a time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from volviz.analysis.colors import css
from volviz.analysis.explain.examples import by_oddness
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.scene import rules
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component

_PAGE_SIZE = 50
_MOST_COLUMNS = 80


@dataclass(frozen=True)
class _Listing:
    page: int = 0
    sort: int | None = None  # A column's position, or -1 for the cluster.
    descending: bool = False
    only_selected: bool = True


class RowsPanel(Panel):
    place = "dock"
    order = 20
    title = "Rows"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._listing = _Listing()
        # Picking rows here must not shrink the list under the pointer to those rows.
        self._picked_here: rules.Rule | None = None
        self._picked_from: rules.Rule | None = None
        self.state.row_page = None

    def layout(self) -> None:
        component("volviz-rows", when="row_page", listing="row_page")

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        listing, table, clusters = self._listing, analysis.table, analysis.clusters
        rule = self._listed_rule(analysis.scene.selection) if listing.only_selected else None
        mask = analysis.shown if rule is None else analysis.shown & analysis.matching(rule)
        sortable = {
            -1,
            *(i for i, c in enumerate(table.columns[:_MOST_COLUMNS]) if c.kind != "vector"),
        }
        order = analysis.scene.explain.row_order if rule is not None else None
        if listing.sort not in sortable and order in ("typical", "oddest"):
            rows = by_oddness(analysis, mask, oddest=order == "oddest")
        elif listing.sort is None or listing.sort not in sortable:
            rows = np.flatnonzero(mask)
        else:
            keys = clusters.labels if listing.sort < 0 else table.columns[listing.sort].values
            rows = analysis.cached(_order, keys, listing.descending)
            rows = rows[mask[rows]]
        pages = max(-(-len(rows) // _PAGE_SIZE), 1)
        page = int(np.clip(listing.page, 0, pages - 1))
        shown = rows[page * _PAGE_SIZE :][:_PAGE_SIZE]
        columns = table.columns[:_MOST_COLUMNS]
        cells = zip(*(column.cells(shown) for column in columns), strict=True)
        return {
            "row_page": {
                **vars(replace(listing, page=page)),
                "pages": pages,
                "order": order,
                "total": len(rows),
                "sampled": analysis.sampled,
                "columns": [
                    {"name": column.name, "number": column.kind == "number"} for column in columns
                ],
                "more_columns": len(table.columns) - len(columns),
                "rows": [
                    {
                        "row": int(row),
                        "number": analysis.dataset.file_row(int(row)) + 1,
                        "cluster": analysis.name(leaf) if leaf >= 0 else "",
                        "color": css(analysis.colors[leaf]) if leaf >= 0 else "",
                        "lit": analysis.selected is not None and bool(analysis.selected[row]),
                        "cells": [cell[:200] for cell in texts],
                    }
                    for row, leaf, texts in zip(shown, clusters.labels[shown], cells, strict=True)
                ],
            }
        }

    @action
    def list_rows(self, changes: dict[str, Any]) -> None:
        self._listing = replace(replace(self._listing, page=0), **changes)
        self.session.refresh()

    @action
    def pick_row(self, row: int, how: rules.Combination | None) -> None:
        self._picked_from = self._listed_rule(self.session.scene.selection)
        self.bench.select(rules.Rows(rows=(row,)), how)
        self._picked_here = self.session.scene.selection

    def _listed_rule(self, selection: rules.Rule | None) -> rules.Rule | None:
        return (
            self._picked_from
            if selection is not None and selection is self._picked_here
            else selection
        )


def _order(keys: Any, descending: bool) -> Indices:
    """Return every row in order, with missing values last either way."""
    return np.argsort(-keys if descending else keys, kind="stable")
