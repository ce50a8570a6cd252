from contextlib import suppress
from typing import Any

import rich_click as click

from volviz.base.signals import Terminated
from volviz.cli.flags import command_with, scene_sections
from volviz.scene.bundled import DEFAULT
from volviz.scene.computing import Applying, Computing
from volviz.web.options import Serving


@command_with(Serving, *scene_sections(), Applying, Computing)
@click.argument("source", nargs=-1, metavar="[SOURCE]...")
def command(source: tuple[str, ...], **settings: Any) -> None:
    """Explore a table in the browser. Prints the page's address, and runs until Ctrl-C."""
    from volviz.api import view

    with suppress(Terminated):  # That is how a server is meant to end.
        view(source or DEFAULT, **settings)
