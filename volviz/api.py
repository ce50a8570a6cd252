"""The public functions. Their keywords are the scene's settings, under the same names."""

import logging
import os
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from volviz.base.garbage import collecting_rarely
from volviz.export.options import Output
from volviz.scene.bundled import DEFAULT
from volviz.scene.model import Scene, split_settings
from volviz.table import reading
from volviz.table.formats.databases.access import allow_query
from volviz.table.locating import locate
from volviz.table.model import Table
from volviz.table.options import Reading
from volviz.web.options import Serving

if TYPE_CHECKING:
    from volviz.analysis.reports.cluster_result import ClusterResult
    from volviz.analysis.results import Analysis
    from volviz.analysis.stream import Progressive
    from volviz.web.viewer import Viewer


def read_table(path: Any, **options: Any) -> Table:
    """Read a table as people save them, and note each guess that was made.

    Delimiters, encodings, header rows, decimal marks and date formats are all detected.

    Parameters
    ----------
    path : str, path, list of paths, DataFrame, AnnData or array
        A file (CSV, Excel, Parquet, FCS, .h5ad, FITS and others), several files with the same
        columns, a database's address, a pandas or Polars frame, or a dense or sparse array.
    **options
        Answers to the guesses, such as ``sheet``, ``decimal="comma"`` or ``date_order="dmy"``.
        ``volviz info --help`` lists them.

    Returns
    -------
    Table
        Its `columns`, and its `notes` on the guesses. `to_pandas` and `to_polars` give a frame.

    Raises
    ------
    VolvizError
        If the file is missing or unreadable, or an option is unknown.

    Examples
    --------
    >>> import volviz
    >>> from pathlib import Path
    >>> _ = Path("depths.csv").write_text("site;depth\\nnorth;1,5\\nsouth;2,25\\n")
    >>> volviz.read_table("depths.csv").to_polars()["depth"].to_list()
    [1.5, 2.25]
    """
    source, options = locate(path, options)
    settings = split_settings(Reading, options, only=True)[0]
    allow_query(settings)
    return reading.read_table(source, settings)


def cluster(data: Any, **settings: Any) -> "ClusterResult":
    """Find the groups in a table: what `render` would show, with no display and no server.

    Parameters
    ----------
    data : str, path, DataFrame, AnnData, array or result
        As for `render`.
    **settings : dict
        Any of the scene's settings, such as ``clusters=5``, ``columns="a,b,c"`` or
        ``method="split"``. With ``like``, a saved scene or a result, its clusters are applied to
        these rows.

    Returns
    -------
    ClusterResult
        It has `labels`, `positions`, `names`, `columns`, `distinct` and `notes`. Its methods
        summarize, compare, correct and save the clusters, and apply them to other rows.

    Raises
    ------
    VolvizError
        If the data cannot be read, or a setting is unknown or out of range.

    Examples
    --------
    >>> import volviz
    >>> result = volviz.cluster("rings")
    >>> result.distinct, len(result.names)
    (True, 2)
    """
    with collecting_rarely():
        from volviz.analysis.projections.dispatch import clusters_beside_map
        from volviz.analysis.reports.cluster_result import ClusterResult

        analysis = analyze(data, **settings)
        with closing(analysis.engine):
            clusters_beside_map(analysis)  # A mistake is reported here, and not at the first use.
    return ClusterResult(analysis)


def render(data: Any, path: str | os.PathLike[str], **settings: Any) -> Path:
    """Cluster a table and draw it to a file, with no display.

    Columns are chosen and scaled for you. Each guess is logged as a warning on the "volviz" logger.

    Parameters
    ----------
    data : str, path, DataFrame or array
        The path of a table or of a scene, the name of a bundled scene such as "penguins", a
        pandas, Polars or Dask frame, or an (n, d) array.
    path : str or path
        The file to write. Its suffix picks the format: an image (.png, .jpg), a film (.gif, .mp4),
        a page that needs no server (.html), a mesh (.glb, .stl), or the scene itself (.toml).
    **settings
        Any setting of the scene or of the file. These are the usual ones, and
        ``volviz render --help`` lists them all, with hyphens for underscores.

        - ``clusters``: how many to find, or "auto".
        - ``labels``: a column that gives the groups, in place of clustering.
        - ``columns``, ``scaling``: which columns are clustered, and how they are made comparable.
        - ``axes``, ``projection``: up to three columns to draw, or a projection such as "pca".
        - ``mode``: how to draw, such as "shell", "volume", "contour", "scatter" or "matrix".
        - ``color``: a column to colour the rows by.
        - ``theme``: "dark" or "light".
        - ``size``: the width and height in pixels.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    VolvizError
        If the data cannot be read, a setting is unknown or out of range, or the file cannot be
        written. An earlier file at `path` is then left as it was.

    See Also
    --------
    view : The same picture, to explore in a browser.

    Examples
    --------
    >>> import volviz
    >>> volviz.render("penguins", "birds.png", clusters=3, theme="light", size=(400, 300)).name
    'birds.png'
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


def report(data: Any, path: str | os.PathLike[str], **settings: Any) -> Path:
    """Write one page that explains a table's clusters to a colleague, and works offline.

    It has the 3D view, the heat map, a card for each cluster, what was read and left out, and a
    methods paragraph with the settings, versions and citations.

    Parameters
    ----------
    data : str, path, DataFrame, array or result
        As for `render`.
    path : str or path
        The .html file to write.
    **settings
        Any setting of the scene. ``compare_by`` adds a table of the clusters against a category.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    VolvizError
        If the data cannot be read, a setting is wrong, or the file cannot be written.

    Examples
    --------
    >>> import volviz
    >>> volviz.report("penguins", "birds.html", compare_by="species").name
    'birds.html'
    """
    from volviz.export.report.page import write_report

    target, analysis = Path(path).expanduser(), analyze(data, **settings)
    with closing(analysis.engine):
        write_report(analysis, target)
    return target


def view(data: Any = DEFAULT, **settings: Any) -> "Viewer":
    """Open the workbench, to explore the clusters of a table.

    In a notebook it appears below the cell, and the call returns at once. In a script it opens a
    browser, and the call returns after Ctrl-C.

    Parameters
    ----------
    data : str, path, DataFrame or array
        The path of a table or of a scene, the name of a bundled scene such as "penguins", a
        pandas, Polars or Dask frame, or an (n, d) array.
    **settings
        Any setting of the scene, as for `render`, or of the server, such as ``port=8080`` or
        ``browser=False``. ``volviz view --help`` lists them all.

    Returns
    -------
    Viewer
        A handle whose `selection` and `labels` follow what is done in the page.

    Raises
    ------
    VolvizError
        If the data cannot be read, a setting is wrong, or the port cannot be used.

    See Also
    --------
    render : The same picture, as a file.

    Examples
    --------
    In a notebook:

    >>> import volviz
    >>> viewer = volviz.view("penguins", clusters=3)
    >>> len(viewer.labels)
    344
    >>> viewer.close()
    """
    from volviz.analysis.first_look import with_first_look
    from volviz.web.viewer import open_viewer

    serving, settings = split_settings(Serving, settings)
    analysis = analyze(data, **settings)
    first = data[0] if isinstance(data, list | tuple) else data
    is_saved = isinstance(first, str | os.PathLike) and Path(first).suffix.lower() == ".toml"
    analysis, look = with_first_look(analysis, may_step=not is_saved and "steps" not in settings)
    if look is None and analysis.sampled:  # On the server's loop, Ctrl-C would wait for a pass.
        analysis.shapes  # noqa: B018
    return open_viewer(analysis, serving, look)


def progressive(data: Any = None, **settings: Any) -> "Progressive":
    """Start a progressive analysis, whose prototypes follow one batch of rows after another.

    Parameters
    ----------
    data : str, path, DataFrame, array or None
        As for `render`, or None to feed it every batch yourself.
    **settings
        Any setting of the scene, such as ``prototypes=100``, ``batch_rows=500`` or ``clusters=4``.

    Returns
    -------
    Progressive
        An iterable of steps, which ends when they have settled. ``step()`` takes one more,
        ``feed(batch)`` takes one on rows of your own, and ``steer(**settings)`` changes the next.

    Raises
    ------
    VolvizError
        If the data cannot be read, or a setting is wrong.

    Examples
    --------
    >>> import volviz
    >>> *_, last = volviz.progressive("penguins", prototypes=20)
    >>> last.settled, last.prototypes.shape
    (True, (20, 4))
    """
    from volviz.analysis.stream import Progressive

    if data is None:
        return Progressive(Scene().with_settings(**settings), None)
    analysis = analyze(data, **settings)
    with closing(analysis.engine):
        return Progressive(analysis.scene, analysis)


def analyze(data: Any, **settings: Any) -> "Analysis":
    """Return the analysis of `data`. Private: the commands and the functions above share it."""
    from volviz.analysis.reports.cluster_result import analysis_of
    from volviz.analysis.sources import open_source

    return open_source(analysis_of(data), **settings | {"like": analysis_of(settings.get("like"))})
