"""Opening the workbench, and the handle that Python keeps on it."""

import asyncio
import os
import shutil
import sys
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.reports.cluster_result import ClusterResult
from volviz.analysis.reports.labelled import every_label, selected_positions
from volviz.analysis.results import Analysis
from volviz.analysis.saving import scene_with_fit
from volviz.analysis.selection.given_rows import rule_for_rows
from volviz.base.files import check_destination, replacing
from volviz.base.signals import Terminated, unwinding_on_signals
from volviz.drawing.vtk.offscreen import has_display
from volviz.scene.files import save_scene, with_paths
from volviz.table.writing import SUFFIXES
from volviz.web.notebook import cells
from volviz.web.notebook.front_ends import is_console, show_below_cell
from volviz.web.options import Serving
from volviz.web.serving import Site
from volviz.web.workbench import Workbench


class Viewer:
    """A running workbench. Its properties follow what is done in the page."""

    def __init__(self, bench: Workbench, url: str) -> None:
        self._bench = bench
        self.url = url
        self._is_open = True
        self._on_close = ExitStack()
        self._on_close.callback(bench.close)

    @property
    def selection(self) -> NDArray[np.intp]:
        """The positions of the selected rows, as an array counted from 0.

        Set it to positions, to one boolean a row, to ranges such as ``{"depth": (10, None)}``,
        or to None.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> viewer.selection.tolist()  # Until something is selected in the page.
        []
        >>> viewer.selection = [4, 7]
        >>> viewer.selection.tolist()
        [4, 7]
        >>> viewer.close()
        """
        return selected_positions(self._latest())

    @selection.setter
    def selection(self, rows: Any) -> None:
        session = self._bench.session
        scene = session.scene.selecting(rule_for_rows(self._latest(), rows))
        if self._is_open:
            session.request(scene)
        else:
            session.shown = session.wanted = session.wanted.of(scene)

    @property
    def labels(self) -> NDArray[np.int32]:
        """The cluster of each row, as an array numbered from 1 as in the page.

        A row that is left out has -1.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> sorted(set(viewer.labels.tolist()))
        [-1, 1, 2, 3]
        >>> viewer.close()
        """
        labels = every_label(self._latest())
        return np.where(labels < 0, labels, labels + 1)

    @property
    def result(self) -> ClusterResult:
        """What the page shows now, with its names and edits, as `volviz.cluster` returns it.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> list(viewer.result.names)
        [1, 2, 3]
        >>> viewer.close()
        """
        return ClusterResult(self._latest(), owns_engine=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the scene, which `view` and `render` can open.

        A table without a file (as Parquet) and uploaded shapes go beside it.

        Parameters
        ----------
        path : str or path
            The TOML file to write. A table's name, such as ``rows.csv``, gets the labelled rows.

        Raises
        ------
        VolvizError
            If the file is the input, or cannot be written.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> viewer.save("work.toml")
        >>> viewer.close()
        >>> volviz.render("work.toml", "work.png", size=(400, 300)).exists()
        True
        """
        shown, path = self._latest(), Path(path).absolute()
        if path.suffix.lower() in SUFFIXES:
            self.result.save(path)
            return
        check_destination(path, shown.scene.data, *shown.scene.reading.files)
        scene, files = scene_with_fit(shown), self._bench.files
        if files.is_upload(scene.data) if scene.data else scene.reading.database is None:
            data = path.with_suffix(".table.parquet")
            shown.dataset.write_input(data)
            scene = scene.on_table(data)

        def kept(file: Path) -> Path:
            if not files.is_upload(file):
                return file
            copy = path.with_name(f"{path.stem}.{file.name}")
            with replacing(copy) as draft:
                shutil.copyfile(file, draft)
            return copy

        save_scene(with_paths(scene, kept), path)
        self._bench.saved(shown)

    def close(self) -> None:
        """Stop serving the page.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> viewer.close()
        """
        self._is_open = False
        self._on_close.close()

    def _latest(self) -> Analysis:
        """Return what is shown, with any selection that the page has yet to be told of."""
        shown, wanted = self._bench.session.shown, self._bench.session.wanted
        if wanted.scene.selecting(None) == shown.scene.selecting(None):
            return wanted
        return shown

    def __repr__(self) -> str:
        return f"<volviz workbench at {self.url}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook is shared, so its outputs must not hold the key."""
        printer.text(f"<volviz workbench of {self._bench.session.shown.table.name}>")


def open_viewer(analysis: Analysis, serving: Serving, first_look: Analysis | None = None) -> Viewer:
    """Serve a workbench: beside the work of an event loop that is running, or else until Ctrl-C."""
    start = partial(_start, analysis, serving, first_look)
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return _serve_until_interrupted(start, serving)
    if (kernel := cells.current_kernel()) is None:
        site, viewer = start()
        _announce(site.url, serving)
        return viewer
    run = cells.current_run(kernel)
    cells.close_replaced(run, serving.port)
    site, viewer = start()
    viewer._on_close.callback(cells.remember(run, site.port, viewer.close))
    if is_console():
        _announce(site.url, serving)
    else:
        show_below_cell(site, kernel, run, viewer._on_close)
    return viewer


def _start(
    analysis: Analysis, serving: Serving, first_look: Analysis | None
) -> tuple[Site, Viewer]:
    site = Site(analysis, serving, first_look)
    viewer = Viewer(site.bench, site.url)
    viewer._on_close.callback(site.close)
    return site, viewer


def _announce(url: str, serving: Serving) -> None:
    print(url, flush=True)
    if serving.browser and has_display():  # Some browsers return only when they are closed.
        Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _serve_until_interrupted(start: Callable[[], tuple[Site, Viewer]], serving: Serving) -> Viewer:
    started: list[Viewer] = []

    async def serve() -> None:
        site, viewer = start()
        started.append(viewer)
        try:
            if await site.bench.server.ready:
                _announce(site.url, serving)
                print("volviz is running. Press Ctrl-C to stop it.", file=sys.stderr)
            await site.running
        finally:
            viewer.close()

    with unwinding_on_signals():
        try:
            asyncio.run(serve())
        except KeyboardInterrupt as stop:
            if not started or isinstance(stop, Terminated):
                raise
    return started[0]
