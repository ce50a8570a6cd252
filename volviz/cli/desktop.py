from typing import Any

import rich_click as click

from volviz.cli.console import print_notes
from volviz.cli.flags import command_with, scene_sections
from volviz.desktop.options import Desktop
from volviz.scene.bundled import DEFAULT
from volviz.scene.model import split_settings


@command_with(Desktop, *scene_sections())
@click.argument("source", default=DEFAULT)
def command(source: str, **flags: Any) -> None:
    """Explore a table in a native window, or in VR. Press H there for the keys."""
    from volviz.api import analyze
    from volviz.desktop.screen import require_display
    from volviz.desktop.window import run_window
    from volviz.desktop.xr.runtime import runtime

    desktop, settings = split_settings(Desktop, flags)
    analysis = analyze(source, **settings)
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
