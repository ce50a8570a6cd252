import json
from typing import Any

import rich_click as click
from rich.table import Table

from volviz.base.errors import counted
from volviz.cli.console import results
from volviz.cli.flags import command_with, scene_sections
from volviz.scene.computing import Computing


@command_with(*scene_sections("reading"), Computing)
@click.argument("source")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for other programs.")
@click.option("--sample-rows", metavar="N", help="Make the guesses on a sample of this many rows.")
def command(source: str, as_json: bool, **settings: Any) -> None:
    """Show a table's rows and columns, and each guess that was made in reading it."""
    from volviz.api import analyze

    analysis = analyze(source, **settings)
    table = analysis.of(analysis.scene.model_copy(update={"parent": None})).table
    facts = table.describe()
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    results.print(
        f"{table.name}: {counted(facts['rows'], 'row')}, {counted(len(table.columns), 'column')}\n"
    )
    listing = Table("Column", "Kind", "Missing", "Mean", "Min", "Max", box=None, pad_edge=False)
    for heading in listing.columns:
        heading.overflow = "fold"
        heading.justify = "left" if heading.header in ("Column", "Kind") else "right"
    for column in facts["columns"]:
        figures = [_short(column[key]) for key in ("mean", "min", "max")]
        listing.add_row(column["name"], column["kind"], f"{column['missing']:,}", *figures)
    results.print(listing)
    for note in facts["notes"]:
        results.print(f"Note: {note}", soft_wrap=True)


def _short(figure: float | str | None) -> str:
    if isinstance(figure, str):
        return figure[:10]  # A date, without its time.
    return "" if figure is None else f"{figure:.6g}"
