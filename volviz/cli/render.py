from pathlib import Path
from typing import Any

import rich_click as click

from volviz.cli.console import print_notes, results
from volviz.cli.flags import command_with, scene_sections
from volviz.export.options import Output
from volviz.scene.model import split_settings


@command_with(Output, *scene_sections())
@click.argument("source")
@click.option("-o", "--output", "path", required=True, metavar="FILE", help="The file to write.")
def command(source: str, path: str, **flags: Any) -> None:
    """Draw a table or a scene to a file, whose name picks the format. Needs no display."""
    from volviz.api import analyze
    from volviz.export.formats import export

    output, settings = split_settings(Output, flags)
    analysis = analyze(source, **settings)
    export(analysis, Path(path), output)
    print_notes(analysis.notes)
    results.print(path, soft_wrap=True)
