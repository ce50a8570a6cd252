"""What was read, how to correct it, and which columns count."""

from typing import Any

from trame.widgets import html

from volviz.analysis.cluster_column import cluster_column_name
from volviz.analysis.results import Analysis
from volviz.base.errors import counted
from volviz.table.columns import Column, Vector, whole_names
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table
from volviz.table.options import Features, Reading
from volviz.web.panel import Panel
from volviz.web.widgets import button, component, control, folded

_MOST_LISTED = 300
_SHORT_VECTOR = 3
_SHAPING = ("database", "more_files", "transpose", "pivot", "join", "join_key")


class DataPanel(Panel):
    place = "settings"
    order = 10
    title = "Data"

    def layout(self) -> None:
        html.P("{{ table_summary }}", classes="muted")
        html.P("{{ line }}", v_for="line in clustered_summary", classes="clustered")
        with html.Div(v_for="note in notes", classes="note"):
            html.Span("{{ note.text }}")
            button(
                "Do that",
                "Take this advice",
                "trigger('change', [{[note.option]: note.advice}])",
                v_if="note.advice",
                variant="tonal",
                size="x-small",
                classes="advice",
            )
            with html.Details(v_else_if="note.option"):
                html.Summary("Change")
                component(
                    "volviz-control",
                    spec="specs[note.option]",
                    value="settings[note.option]",
                    options="({columns: columns.whole, axes: columns.axes})[note.option]",
                )
        control("columns", "Columns to cluster", options="columns.whole", shown="columns.clustered")
        control("scaling")
        control("missing_rule")
        control("one_hot", "Cluster on categories too")
        with folded("Kinds and weights of columns"):
            component("volviz-columns", columns="column_facts", settings="settings")
        with folded("Transforms"):
            control("compensate", "Compensate for spillover")
            control("cofactor", "Cofactor of arcsinh")
            control("variable_columns", "Most variable columns to keep")
            control("components", "Principal components")
            control("column_choice", "Choice of default columns")
        with folded("Shape of the table"):
            control("transpose", "Swap rows and columns")
            control("pivot", "Pivot: row, name, value")
            component(
                "volviz-files",
                setting="'more_files'",
                label="'Add rows from files'",
                names="files.more_files",
            )
            component(
                "volviz-files",
                setting="'join'",
                label="'Join columns from a file'",
                names="files.join",
            )
            control("join_key", "Key to join on", when="files.join.length")
        with folded("How the file is read"):
            reading_controls()

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        table, features, reading = analysis.table, analysis.features, analysis.scene.reading
        correctable = {*Reading.model_fields, *Features.model_fields, "axes"}
        summary = features.plan.summary
        return {
            **analysis.cached(_describe, table, analysis.dataset.file_rows),
            "columns": {
                **analysis.cached(_column_names, table),
                "clustered": analysis.cached(_clustered_names, table, features),
            },
            "files": {
                "more_files": [path.name for path in reading.more_files],
                "join": [reading.join.name] if reading.join else [],
            },
            "clustered_summary": [note.text for note in summary],
            "notes": [
                {
                    "text": note.text,
                    "option": note.option if note.option in correctable else None,
                    "advice": note.advice,
                }
                for note in analysis.notes
                if note not in summary
            ],
        }


def reading_controls(values: str = "settings", action: str = "change") -> None:
    for name in Reading.model_fields:
        if name not in _SHAPING:
            control(name, values=values, action=action)


def _describe(table: Table, rows: int) -> dict[str, Any]:
    held = set().union(*table.matrices.values())  # These have no kind to choose.
    return {
        "table_summary": f"{counted(rows, 'row')}, {counted(len(table.columns), 'column')}",
        "column_facts": [
            {"name": column.name, "kind": column.kind, "missing": column.missing}
            for column in table.columns[:_MOST_LISTED]
            if column not in held
        ],
    }


def _column_names(table: Table) -> dict[str, list[str]]:
    """Return what the pickers offer. Only a short vector, such as a place, offers its elements."""
    scalars: list[Column] = []
    for column in table.columns:
        if not isinstance(column, Vector):
            scalars.append(column)
        elif len(column.elements) <= _SHORT_VECTOR:
            scalars += column.elements
    vectors = [column.name for column in table.columns if isinstance(column, Vector)]
    matrices = [block.name for block in table.matrices if table.find(block.name) is None]
    every = [column.name for column in scalars]
    return {
        "all": every,
        "with_cluster": [cluster_column_name(table), *every],
        "numbers": [column.name for column in scalars if column.kind in ("number", "date")],
        "axes": [*vectors, *every, cluster_column_name(table)],
        "whole": [*matrices, *(column.name for column in table.columns)],
    }


def _clustered_names(table: Table, features: FeatureMatrix) -> list[str]:
    """Return the value of the setting `columns` that would give the same features."""
    names = whole_names(features.plan.columns)
    for block in table.matrices:
        if table.find(block.name) is None and set(block.names) <= set(names):
            own = set(block.names)
            names = [block.name, *(name for name in names if name not in own)]
    return names
