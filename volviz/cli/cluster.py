import os
from contextlib import closing
from pathlib import Path
from typing import Any

import rich_click as click

from volviz.base.files import check_destination
from volviz.cli.console import print_notes
from volviz.cli.flags import command_with, scene_sections
from volviz.scene.computing import Applying, Computing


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
    from volviz.cli.summary import print_summary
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
    print_summary(analysis)
