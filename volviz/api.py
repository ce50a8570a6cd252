"""The public functions. Their keywords are the scene's settings, under the same names."""

import logging
import os
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from volviz.export.options import Output
from volviz.scene.bundled import DEFAULT
from volviz.scene.model import Scene, split_settings
from volviz.table import reading
from volviz.table.model import Table
from volviz.table.options import Reading
from volviz.web.options import Serving

if TYPE_CHECKING:
    from volviz.analysis.results import Analysis
    from volviz.analysis.stream import Progressive
    from volviz.web.viewer import Viewer


def read_table(path: Any, **options: Any) -> Table:
    """Read a table as people save them. Its `notes` list each guess that was made.

    Parameters
    ----------
    path : a file, or a pandas or Polars frame, or an array
    **options : answers to those guesses, such as ``sheet``, ``decimal`` or ``date_order``
    """
    return reading.read_table(path, split_settings(Reading, options, only=True)[0])


def render(data: Any, path: str | os.PathLike[str], **settings: Any) -> Path:
    """Draw a table or a scene to a file, whose name picks the format. Needs no display.

    Parameters
    ----------
    data : a table's or a scene's path, a bundled scene's name, a frame or an array
    **settings : any of the scene's, such as ``clusters=5`` or ``mode="volume"``, and the file's,
        such as ``size=(1600, 1000)``
    """
    from volviz.export.formats import export

    output, settings = split_settings(Output, settings)
    target = Path(path).expanduser()
    analysis = analyze(data, **settings)
    with closing(analysis.engine):
        export(analysis, target, output)
    for note in analysis.data_notes:
        logging.getLogger("volviz").warning("Note: %s", note.text)
    return target


def view(data: Any = DEFAULT, **settings: Any) -> "Viewer":
    """Open the workbench: inline in Jupyter, and otherwise in a browser, until Ctrl-C.

    Parameters
    ----------
    data : as for `render`
    **settings : any of the scene's, and the server's, such as ``port`` or ``browser=False``

    Returns
    -------
    A handle whose `selection` and `labels` follow what is done in the page.
    """
    from volviz.analysis.sources import progressive_if_large
    from volviz.web.viewer import open_viewer

    serving, settings = split_settings(Serving, settings)
    analysis = analyze(data, **settings)
    is_saved = isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".toml"
    if not is_saved and "steps" not in settings:
        analysis = progressive_if_large(analysis)
    if analysis.sampled:  # Once the server's loop runs, Ctrl-C would wait for a pass.
        analysis.shapes  # noqa: B018
    return open_viewer(analysis, serving)


def progressive(data: Any = None, **settings: Any) -> "Progressive":
    """Start a progressive analysis, whose prototypes follow one batch of rows after another.

    Parameters
    ----------
    data : as for `render`, or None to feed it every batch yourself
    **settings : any of the scene's, such as ``prototypes=100`` or ``batch_rows=500``

    Returns
    -------
    An iterable of steps, which ends when they have settled. ``step()`` takes one more,
    ``feed(batch)`` takes one on rows of your own, and ``steer(**settings)`` changes the next.
    """
    from volviz.analysis.stream import Progressive

    if data is None:
        return Progressive(Scene().with_settings(**settings), None)
    analysis = analyze(data, **settings)
    with closing(analysis.engine):
        return Progressive(analysis.scene, analysis)


def analyze(data: Any, **settings: Any) -> "Analysis":
    """Return the analysis of `data`. Private: the commands and the functions above share it."""
    from volviz.analysis.sources import open_source

    return open_source(data, **settings)
