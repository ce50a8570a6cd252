from contextlib import closing
from pathlib import Path
from typing import Any

import rich_click as click

from volviz.cli.console import print_notes, results
from volviz.cli.flags import command_with, scene_sections
from volviz.scene.computing import Applying, Computing


@command_with(*scene_sections(), Applying, Computing)
@click.argument("source", nargs=-1, required=True, metavar="SOURCE...")
@click.option("-o", "--output", "path", required=True, metavar="FILE", help="An .html file.")
def command(source: tuple[str, ...], path: str, **settings: Any) -> None:
    """Write one page for a colleague, which works offline.

    It has the 3D view, the heat map, a card for each cluster, what was read and left out, and the
    methods. With --compare-by it also counts the clusters against a category.
    """
    from volviz.api import analyze
    from volviz.export.report.page import write_report

    analysis = analyze(source, **settings)
    with closing(analysis.engine):
        write_report(analysis, Path(path))
    print_notes(analysis.notes)
    results.print(path, soft_wrap=True)
