from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click
from rich.table import Table

from volviz.base.files import check_destination
from volviz.cli.console import print_notes, results
from volviz.cli.flags import command_with, scene_sections

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis


@command_with(*scene_sections())
@click.argument("source")
@click.option(
    "-o",
    "--output",
    "path",
    required=True,
    metavar="FILE",
    help="A .csv, .tsv, .parquet or .xlsx file.",
)
def command(source: str, path: str, **settings: Any) -> None:
    """Write every row, in order, with its cluster and its path through the tree."""
    from volviz.analysis.labelled import labelled_table
    from volviz.api import analyze
    from volviz.table.writing import write_table

    analysis = analyze(source, **settings)
    check_destination(Path(path), analysis.scene.data, Path(source))
    write_table(labelled_table(analysis), Path(path))
    print_notes(analysis.data_notes)
    results.print(_summary(analysis))


def _summary(analysis: "Analysis") -> Table:
    from volviz.analysis.cards import differences

    clusters = analysis.clusters
    table = Table("Cluster", "Rows", "What sets it apart", box=None, pad_edge=False)
    table.columns[1].justify = "right"
    for leaf in range(clusters.tree.n_leaves):
        phrases = [found.phrase for found in differences(analysis, clusters.mask(leaf))[:3]]
        name = analysis.name(leaf).removeprefix("Cluster ")
        table.add_row(name, f"{clusters.tree.counts[leaf]:,.0f}", "\n".join(phrases))
    return table
