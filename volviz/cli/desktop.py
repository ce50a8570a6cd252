from typing import Any

import rich_click as click

from volviz.cli.console import print_notes
from volviz.cli.flags import command_with, scene_sections
from volviz.desktop.options import Desktop
from volviz.scene.bundled import DEFAULT
from volviz.scene.computing import Computing
from volviz.scene.model import split_settings


@command_with(Desktop, *scene_sections())
@click.argument("source", nargs=-1, metavar="[SOURCE]...")
@click.option("--run-query", is_flag=True, help=Computing.model_fields["run_query"].description)
def command(source: tuple[str, ...], **flags: Any) -> None:
    """Explore a table in a native window, or in VR. Press H there for the keys."""
    from volviz.api import analyze
    from volviz.desktop.screen import require_display
    from volviz.desktop.window import run_window
    from volviz.desktop.xr.runtime import runtime

    desktop, settings = split_settings(Desktop, flags)
    analysis = analyze(source or DEFAULT, **settings)
    if desktop.vr:
        with runtime() as found:  # Before the table is read, which may take a while.
            from volviz.desktop.xr.frame_loop import (
                run_headset,  # It needs what `runtime` has checked.
            )

            require_display()
            print_notes(analysis.notes)
            run_headset(analysis, found, desktop.stereo)
    else:
        require_display()
        print_notes(analysis.notes)
        run_window(analysis, desktop.stereo)
