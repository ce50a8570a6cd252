import signal
from typing import Any

import rich_click as click

from volviz.cli.flags import command_with, scene_sections
from volviz.scene.bundled import DEFAULT
from volviz.scene.computing import Computing
from volviz.web.options import Serving


@command_with(Serving, *scene_sections(), Computing)
@click.argument("source", default=DEFAULT)
def command(source: str, **settings: Any) -> None:
    """Explore a table in the browser. Prints the page's address, and runs until Ctrl-C."""
    from volviz.api import view

    # Being told to end is like Ctrl-C: uploads are deleted, and any Dask workers stopped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    view(source, **settings)
