import json
from typing import TYPE_CHECKING, Any

import rich_click as click
from rich.table import Table

from volviz.base.errors import VolvizError, counted
from volviz.cli.console import results
from volviz.cli.flags import command_with, scene_sections
from volviz.scene.computing import Computing

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis

_MOST_LISTED = 200


@command_with(*scene_sections("reading", "features"), Computing)
@click.argument("source", nargs=-1, required=True, metavar="SOURCE...")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for other programs.")
@click.option("--sample-rows", metavar="N", help="Make the guesses on a sample of this many rows.")
def command(source: tuple[str, ...], as_json: bool, **settings: Any) -> None:
    """Show a table's columns, each guess that was made in reading it, and what is clustered."""
    from volviz.api import analyze

    analysis = analyze(source, **settings)
    analysis = analysis.of(analysis.scene.model_copy(update={"parent": None}))
    facts = analysis.table.describe()
    facts["clustered"], notes = _clustered(analysis)
    facts["notes"] += notes
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    columns = facts["columns"]
    size = f"{counted(facts['rows'], 'row')}, {counted(len(columns), 'column')}"
    results.print(f"{analysis.table.name}: {size}\n")
    listed = columns if len(columns) <= _MOST_LISTED else columns[: _MOST_LISTED // 4]
    results.print(_listing(listed))
    if more := len(columns) - len(listed):
        results.print(f"and {counted(more, 'more column')}, which --json lists")
    for note in facts["notes"]:
        results.print(f"Note: {note}", soft_wrap=True)


def _clustered(analysis: "Analysis") -> tuple[dict[str, Any] | None, list[str]]:
    """Return what the other commands would cluster, and the notes that say so."""
    from volviz.table.features.plan import plan_features

    labels = analysis.scene.clustering.labels
    try:
        plan = plan_features(
            analysis.table, analysis.scene.features, exclude=(labels,) if labels else ()
        )
    except VolvizError as error:  # The table is still worth seeing, to find out why.
        return None, [str(error)]
    return plan.describe(), list(map(str, plan.notes))


def _listing(columns: list[dict[str, Any]]) -> Table:
    listing = Table("Column", "Kind", "Missing", "Mean", "Min", "Max", box=None, pad_edge=False)
    for heading in listing.columns:
        heading.overflow = "fold"
        heading.justify = "left" if heading.header in ("Column", "Kind") else "right"
    for column in columns:
        name = column["name"] + (f" ({column['unit']})" if "unit" in column else "")
        kind = column["kind"] + (f" of {column['length']:,}" if "length" in column else "")
        if beyond := column.get("below_limit", 0) + column.get("above_limit", 0):
            kind += f", {beyond:,} beyond a limit"
        figures = [_short(column[key]) for key in ("mean", "min", "max")]
        listing.add_row(name, kind, f"{column['missing']:,}", *figures)
    return listing


def _short(figure: float | str | None) -> str:
    if isinstance(figure, str):
        return figure[:8] if figure[2] == ":" else figure[:10]  # A time, or a date without one.
    return "" if figure is None else f"{figure:.6g}"
