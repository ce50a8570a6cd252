import os
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click
from rich.table import Table

from volviz.base.files import check_destination
from volviz.cli.console import print_notes, results
from volviz.cli.flags import command_with, scene_sections
from volviz.scene.computing import Applying, Computing

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis


@command_with(*scene_sections(), Applying, Computing)
@click.argument("source", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "-o",
    "--output",
    "path",
    required=True,
    metavar="FILE",
    help="A .csv, .tsv, .parquet, .xlsx or .h5ad file, or with a final / a folder of Parquet.",
)
def command(source: tuple[str, ...], path: str, **settings: Any) -> None:
    """Write every row, in order, with its cluster and its path through the tree."""
    from volviz.analysis.reports.labelled import write_labelled
    from volviz.api import analyze
    from volviz.table.scanning.partitioned import check_folder
    from volviz.table.writing import check_table_suffix, output_notes

    analysis = analyze(source, **settings)
    with closing(analysis.engine):
        if as_folder := path.endswith(("/", os.sep)):
            check_folder(Path(path))
        else:
            scene = analysis.scene
            check_destination(Path(path), scene.data, *scene.reading.files, *map(Path, source))
            check_table_suffix(Path(path))
        write_labelled(analysis, Path(path), as_folder=as_folder)
    print_notes([*analysis.data_notes, *output_notes(analysis.table, Path(path))])
    results.print(_summary(analysis))


def _summary(analysis: "Analysis") -> Table:
    from volviz.analysis.datasets.counts import node_size
    from volviz.analysis.reports.cards import cluster_card

    clusters = analysis.clusters
    table = Table(
        "Cluster",
        "Rows",
        "What sets it apart (its mean against that of the rest)",
        box=None,
        pad_edge=False,
    )
    table.columns[1].justify = "right"
    for leaf in range(clusters.tree.n_leaves):
        card = cluster_card(analysis, leaf)
        phrases = [found.phrase for found in card.against_rest[:3]]
        phrases += [f"beside {card.sibling}: {found.phrase}" for found in card.against_sibling[:1]]
        name = clusters.name(leaf, analysis.scene.bodies.names, bare=True)
        table.add_row(name, node_size(analysis.clusters, leaf), "\n".join(phrases))
    return table
