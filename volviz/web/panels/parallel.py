"""Parallel coordinates, whose axes can be brushed and reordered."""

from typing import Any

import numpy as np

from volviz.analysis.channels import drawn_column
from volviz.analysis.cluster_column import cluster_column_name
from volviz.analysis.explain.heatmap import telling_columns
from volviz.analysis.explain.traits import description
from volviz.analysis.layout import bulk_range
from volviz.analysis.results import Analysis
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Indices
from volviz.drawing.marks.rows import row_colors
from volviz.drawing.picture import rgba
from volviz.scene.rules import And, Range, Rule
from volviz.table.features.arcsinh import place_of, true_value
from volviz.table.model import Column
from volviz.web.panel import Panel, action
from volviz.web.widgets import component

_MOST_LINES = 700
_MOST_AXES = 16


class ParallelPanel(Panel):
    place = "dock"
    order = 10
    title = "Parallel coordinates"

    def layout(self) -> None:
        self.state.parallel = None
        component(
            "volviz-parallel",
            when="parallel",
            chart="parallel",
            columns="columns.with_cluster",
            theme="settings.theme",
        )

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        selected = analysis.selected
        named = tuple(map(analysis.column, analysis.scene.display.parallel_columns))
        columns, choice = (named, "") if named else _default_columns(analysis)
        columns = tuple(drawn_column(analysis, column) for column in columns)
        axes = analysis.cached(_axes, columns, analysis.crop)

        rows = analysis.sample_shown(_MOST_LINES)
        if selected is not None and selected[rows].sum() < _MOST_LINES / 10:
            rows = np.union1d(rows, analysis.sample(selected, _MOST_LINES // 3))
        ink = 0.85 if analysis.scene.display.theme == "light" else 1  # Thin lines pale on white.
        lit = 1 if selected is None else selected[rows]
        colors = rgba(ink * row_colors(analysis, rows), len(rows), lit)
        heights = [
            (column.values[rows] - axis["low"]) / (axis["high"] - axis["low"])
            for column, axis in zip(columns, axes, strict=True)
        ]
        total = int(np.count_nonzero(analysis.shown))
        note = f"a uniform sample of {_MOST_LINES} of {analysis.dataset.how_many(total, 'row')}"
        note += ", plus selected rows" * (len(rows) > _MOST_LINES)
        notes = [note] if total > len(rows) else []
        notes += [choice] * bool(choice)
        return {
            "parallel": {
                "axes": axes,
                "heights": np.array(heights, "<f4").tobytes(),
                "colors": colors.tobytes(),  # An alpha of 0 marks a row outside the selection.
                "brushes": _brushes(analysis.scene.selection, columns),
                "note": " · ".join(notes),
            }
        }

    @action
    def brush(self, column: str, span: list[float | None] | None) -> None:
        """Set or clear the range on one axis. Ranges on other axes stay, and all must hold."""
        drawn = drawn_column(self.session.shown, self.session.shown.column(column))
        ends = [end if end is None else true_value(drawn, end) for end in span or ()]
        new = [Range(column=column, low=ends[0], high=ends[1])] if ends else []
        if self.state.combination != "new":
            return self.bench.select(new[0] if new else None)
        ranges = [
            rule for rule in _ranges(self.session.scene.selection) if rule.column != column
        ] + new
        rule = And(rules=tuple(ranges)) if len(ranges) > 1 else next(iter(ranges), None)
        return self.bench.select(rule, "new", f"brush {column}")


def _default_columns(analysis: Analysis) -> tuple[tuple[Column, ...], str]:
    """Return the axes, and how they were chosen if they are not the clustered columns."""
    described = description(analysis)
    clustered = described.clustered
    if len(clustered) <= _MOST_AXES and not described.is_embedding:
        return clustered, ""
    telling = tuple(telling_columns(analysis, _MOST_AXES))
    if not described.is_embedding:
        return telling, f"the {len(telling)} most telling of {len(clustered):,} clustered columns"
    if any(column in clustered for column in telling):  # The table has nothing but its vector.
        return telling, f"the {len(telling)} most telling of {len(clustered):,} elements"
    clusters = analysis.column(cluster_column_name(analysis.table))
    return (clusters, *telling[: _MOST_AXES - 1]), "the columns beside the clustered vector"


def _ranges(selection: Rule | None) -> list[Range]:
    parts = selection.rules if isinstance(selection, And) else (selection,)
    return [part for part in parts if isinstance(part, Range) and not part.outside]


def _brushes(selection: Rule | None, columns: tuple[Column, ...]) -> dict[str, list[float | None]]:
    """Return the ends of each selected range, on the scale of its axis."""
    drawn = {column.name: column for column in columns}
    return {
        rule.column: [
            place_of(drawn[rule.column], end) if end is not None and rule.column in drawn else end
            for end in (rule.low, rule.high)
        ]
        for rule in _ranges(selection)
    }


def _axes(columns: tuple[Column, ...], crop: Indices | None) -> list[dict[str, Any]]:
    axes = []
    for column in columns:
        if column.levels:
            low, high = -0.5, len(column.levels) - 0.5
        else:
            values = column.values if crop is None else column.values[crop]
            low, high = bulk_range(values[:: 1 + len(values) // 50_000])
            low, high = (low, high) if high > low else (low - 1, high + 1)
        marks = [
            [(value - low) / (high - low), text] for value, text in ticks(low, high, column, 3)
        ]
        axes.append({"name": column.name, "low": low, "high": high, "ticks": marks})
    return axes
