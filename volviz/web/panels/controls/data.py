"""What was read, how to correct it, and which columns count."""

from typing import Any

from trame.widgets import html

from volviz.analysis.results import Analysis
from volviz.base.errors import counted
from volviz.table.model import Table
from volviz.table.options import Features, Reading
from volviz.web.panel import Panel
from volviz.web.widgets import component, control, folded

_MOST_LISTED = 300


class DataPanel(Panel):
    place = "settings"
    order = 10
    title = "Data"

    def layout(self) -> None:
        html.P("{{ table_summary }}", classes="muted")
        with html.Div(v_for="note in notes", classes="note"):
            html.Span("{{ note.text }}")
            with html.Details(v_if="note.option"):
                html.Summary("Change")
                component(
                    "volviz-control",
                    spec="specs[note.option]",
                    value="settings[note.option]",
                    options="['columns', 'axes'].includes(note.option) ? columns.all : undefined",
                )
        control("columns", "Columns to cluster", options="columns.all", shown="columns.clustered")
        control("scaling")
        control("missing_rule")
        control("one_hot", "Cluster on categories too")
        with folded("Kinds and weights of columns"):
            component("volviz-columns", columns="column_facts", settings="settings")
        with folded("How the file is read"):
            reading_controls()

    def prepare(self, analysis: Analysis) -> dict[str, Any]:
        table = analysis.table
        correctable = {*Reading.model_fields, *Features.model_fields, "axes"}
        return {
            **analysis.cached(_describe, table, analysis.dataset.file_rows),
            "columns": {
                **analysis.cached(_column_names, table),
                "clustered": [column.name for column in analysis.features.columns],
            },
            "notes": [
                {"text": note.text, "option": note.option if note.option in correctable else None}
                for note in analysis.notes
            ],
        }


def reading_controls(values: str = "settings", action: str = "change") -> None:
    for name in Reading.model_fields:
        control(name, values=values, action=action)


def _describe(table: Table, rows: int) -> dict[str, Any]:
    return {
        "table_summary": f"{counted(rows, 'row')}, {counted(len(table.columns), 'column')}",
        "column_facts": [
            {"name": column.name, "kind": column.kind, "missing": column.missing}
            for column in table.columns[:_MOST_LISTED]
        ],
    }


def _column_names(table: Table) -> dict[str, list[str]]:
    return {
        "all": [column.name for column in table.columns],
        "numbers": [column.name for column in table.columns if column.kind in ("number", "date")],
    }
