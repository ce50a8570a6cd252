"""Choosing columns by their entropy, and sending them to another view."""

from typing import Any

import numpy as np
from trame.widgets import html

from volviz.analysis.matrix.relations import (
    MOST_COLUMNS,
    MOST_ROWS,
    Relations,
    comparable_columns,
    relate,
)
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError, counted
from volviz.scene.matrix import MAX_MATRIX_COLUMNS
from volviz.scene.sections import FLAT_MODES
from volviz.table.columns import scalar_columns
from volviz.web.panel import Panel, action
from volviz.web.panels.parallel import ParallelPanel
from volviz.web.widgets import component

_MOST_LISTED = 100


class PickerPanel(Panel):
    place = "dock"
    order = 25
    title = "Columns"

    def layout(self) -> None:
        self.state.relations = None
        html.P("No rows meet the conditions.", v_if="conditions.kept === 0", classes="muted pa-3")
        component(
            "volviz-picker",
            when="relations",
            relations="relations",
            subspaces="subspaces",
            spec="specs.entropy_threshold",
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        comparable = comparable_columns(analysis)
        kept = set(comparable[:MOST_COLUMNS])
        columns = tuple(
            column for column in scalar_columns(analysis.table.columns) if column in kept
        )
        rows, total = analysis.sample_shown(MOST_ROWS), int(np.count_nonzero(analysis.shown))
        if not total:
            return {"relations": None}
        relations = analysis.cached(relate, columns, rows)
        threshold = analysis.scene.matrix.entropy_threshold
        if threshold == "auto":
            threshold = relations.automatic_threshold

        note = counted(len(columns), "column")
        if len(comparable) > len(columns):
            note = f"The first {len(columns)} of {len(comparable):,} columns"
        is_sample = total > len(rows) or analysis.sampled
        sampled = f"a uniform sample of {len(rows):,} of " * is_sample
        note += f", on {sampled}{analysis.dataset.how_many(total, 'row')}"
        return {
            "relations": analysis.cached(_pack, relations) | {"note": note},
            "subspaces": analysis.cached(_subspaces, relations, threshold),
        }

    @action
    def send_columns(self, names: list[str], target: str) -> None:
        """Give the columns, in this order, to a view, and bring that view into sight."""
        flat = self.session.scene.display.mode in FLAT_MODES
        changes: dict[str, dict[str, Any]] = {
            "matrix": {
                "matrix_columns": names[:MAX_MATRIX_COLUMNS],
                "matrix_order": "given",
                "detail": None,
                "mode": "matrix",
            },
            "parallel": {"parallel_columns": names},
            "clustering": {"columns": names},
            "axes": {"axes": names[:3]} | ({"mode": None} if flat else {}),
        }
        if target not in changes:
            raise VolvizError(f"Columns can be sent to {', '.join(changes)}.")
        if target == "parallel":
            self.state.dock = ParallelPanel.title
        self.bench.change(changes[target])
        if target == "matrix" and len(names) > MAX_MATRIX_COLUMNS:
            self.bench.tell(f"The matrix shows the first {MAX_MATRIX_COLUMNS} of these columns.")


def _pack(relations: Relations) -> dict[str, Any]:
    return {
        "names": [column.name for column in relations.columns],
        "entropy": relations.entropy.astype("<f4").tobytes(),
        "correlation": relations.correlation.astype("<f4").tobytes(),
    }


def _subspaces(relations: Relations, threshold: float) -> dict[str, Any]:
    from volviz.methods.columns.subspaces import SEARCH_LIMIT, find_subspaces  # Slow to import.

    found, complete = find_subspaces(relations.entropy, threshold)
    note = counted(len(found), "subspace")
    if not complete:
        note = f"The search stopped at {SEARCH_LIMIT:,} subspaces"
    if len(found) > _MOST_LISTED:
        note += f". The best {_MOST_LISTED} are listed"
    listed = [
        {"names": [relations.columns[i].name for i in columns], "entropy": entropy}
        for columns, entropy in found[:_MOST_LISTED]
    ]
    return {"threshold": threshold, "listed": listed, "note": note}
