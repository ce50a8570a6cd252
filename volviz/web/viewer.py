"""Serving the workbench, and the handle that Python keeps on it."""

import asyncio
import errno
import ipaddress
import os
import shutil
import socket
import sys
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from aiohttp import web
from numpy.typing import NDArray

from volviz.analysis.reports.labelled import every_label, selected_positions
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.base.files import replacing
from volviz.base.progress import DONE, report
from volviz.drawing.vtk.offscreen import has_display
from volviz.scene.files import save_scene, with_paths
from volviz.scene.model import Scene
from volviz.table.options import Reading
from volviz.web.https import ssl_files
from volviz.web.options import Serving
from volviz.web.workbench import Workbench


class Viewer:
    """A running workbench. Its properties follow what is done in the page."""

    def __init__(self, bench: Workbench, url: str) -> None:
        self._bench = bench
        self.url = url

    @property
    def selection(self) -> NDArray[np.intp]:
        """The positions of the selected rows, as an array counted from 0.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> viewer.selection.tolist()  # Until something is selected in the page.
        []
        >>> viewer.close()
        """
        return selected_positions(self._bench.session.shown)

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
        labels = every_label(self._bench.session.shown)
        return np.where(labels < 0, labels, labels + 1)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the scene, which `view` and `render` can open.

        A table without a file (as Parquet) and uploaded shapes go beside it.

        Parameters
        ----------
        path : str or path
            The TOML file to write.

        Raises
        ------
        VolvizError
            If the file cannot be written.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> viewer.save("work.toml")
        >>> viewer.close()
        >>> volviz.render("work.toml", "work.png", size=(400, 300)).exists()
        True
        """
        shown, path = self._bench.session.shown, Path(path).absolute()
        scene, files = shown.scene, self._bench.files
        if scene.data is None or files.is_upload(scene.data):
            data = path.with_suffix(".table.parquet")
            shown.dataset.write_input(data)
            scene = _on_table(scene, data)

        def kept(file: Path) -> Path:
            if not files.is_upload(file):
                return file
            copy = path.with_name(f"{path.stem}.{file.name}")
            with replacing(copy) as draft:
                shutil.copyfile(file, draft)
            return copy

        save_scene(with_paths(scene, kept), path)

    def close(self) -> None:
        """Stop serving the page.

        Examples
        --------
        >>> import volviz
        >>> viewer = volviz.view("penguins", clusters=3)
        >>> viewer.close()
        """
        self._bench.close()
        with suppress(RuntimeError):  # Without a running loop, it has stopped already.
            self._stopping = asyncio.get_running_loop().create_task(self._bench.server.stop())

    def __repr__(self) -> str:
        return f"<volviz workbench at {self.url}>"


def _on_table(scene: Scene, data: Path) -> Scene:
    """Return the scene, and each that it is inside, on a file that needs no help to be read."""
    parent = scene.parent and _on_table(scene.parent, data)
    return scene.model_copy(update={"data": data, "reading": Reading(), "parent": parent})


def open_viewer(analysis: Analysis, serving: Serving) -> Viewer:
    """Serve a workbench: beside a notebook's own work, or else until Ctrl-C."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return _serve_until_interrupted(analysis, serving)
    viewer, _ = _start(analysis, serving)
    if "ipykernel" in sys.modules:
        from IPython.display import IFrame, display

        display(
            IFrame(
                viewer.url, "100%", 640, extras=['title="volviz"', 'allow="xr-spatial-tracking"']
            )
        )
    return viewer


def _serve_until_interrupted(analysis: Analysis, serving: Serving) -> Viewer:
    started: list[Viewer] = []

    async def serve() -> None:
        viewer, running = _start(analysis, serving)
        started.append(viewer)
        if await viewer._bench.server.ready:
            print(viewer.url, flush=True)
            print("volviz is running. Press Ctrl-C to stop it.", file=sys.stderr)
            if serving.browser and has_display():
                await asyncio.to_thread(webbrowser.open, viewer.url)
        await running

    try:
        asyncio.run(serve())
    except KeyboardInterrupt:
        if not started:
            raise
    finally:
        for viewer in started:
            viewer.close()
    return started[0]


def _start(analysis: Analysis, serving: Serving) -> tuple[Viewer, "asyncio.Task[Any]"]:
    ssl = ssl_files(serving)
    with ExitStack() as on_failure, _without_trame_flags():
        listening = on_failure.enter_context(_listen(serving.host, serving.port))
        bench = Workbench(analysis)
        report(DONE)
        running = _serve_on(listening, bench, ssl)
        on_failure.pop_all()
    address, port = ipaddress.ip_address(listening.getsockname()[0]), listening.getsockname()[1]
    if not address.is_loopback:
        print(
            f"Warning: other computers can reach this page at {serving.host}. Anyone with its full "
            "address sees your data, and without HTTPS so can anyone on the network.",
            file=sys.stderr,
        )
    name = socket.gethostname() if address.is_unspecified else serving.host
    name = f"[{name}]" if ":" in name else name
    scheme = "https" if ssl else "http"
    return Viewer(bench, f"{scheme}://{name}:{port}/?secret={bench.key}"), running


def _serve_on(listening: socket.socket, bench: Workbench, ssl: str) -> "asyncio.Task[Any]":
    """Serve on a socket that is open already, so that an early visitor waits and is not refused.

    In a notebook the page is shown at once, but the server runs only when the cell has ended.
    trame takes no socket, so it starts on a spare port, from which its site is moved.
    """
    server = bench.server
    bound: list[Any] = []
    server.controller.on_server_bind.add(bound.append)
    server.cli.set_defaults(authKey=bench.key, ssl=ssl)
    # No timeout: a closed tab must not end the session.
    running = server.start(port=0, host="127.0.0.1", exec_mode="task", thread=True, timeout=0)

    async def serve() -> None:
        await server.ready
        (served,) = bound
        await served.site.stop()
        await web.SockSite(served.runner, listening, ssl_context=served.ssl_context).start()
        await running

    return asyncio.ensure_future(serve())


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        hint = (
            "Choose another with --port."
            if error.errno == errno.EADDRINUSE
            else "Check --host and --port."
        )
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise VolvizError(f"Cannot listen on {host}, port {port}: {reason}. {hint}") from None


@contextmanager
def _without_trame_flags() -> Iterator[None]:
    """Keep trame from reading our command line as its own, and from writing to standard output."""
    os.environ["WSLINK_READY_MSG"] = ""
    arguments, sys.argv = sys.argv, sys.argv[:1]
    try:
        yield
    finally:
        sys.argv = arguments
