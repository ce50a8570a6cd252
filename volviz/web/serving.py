"""Putting a workbench on a port, and taking it off again."""

import asyncio
import errno
import ipaddress
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from trame.app.core import AVAILABLE_SERVERS

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.base.progress import DONE, report
from volviz.session.drafts import drafts_folder
from volviz.web.https import ssl_files
from volviz.web.options import Serving
from volviz.web.workbench import Workbench


class Site:
    """A workbench that is served on the running event loop.

    Its socket is open at once, so that an early visitor waits and is not refused: in a notebook,
    the server runs only when the cell has ended.

    Attributes
    ----------
    url : the address for a browser, with the key
    own_url : where this process finds the page's files, without the key
    running : the task that ends when the server has stopped
    """

    def __init__(
        self, analysis: Analysis, serving: Serving, first_look: Analysis | None = None
    ) -> None:
        ssl = ssl_files(serving)
        with ExitStack() as on_failure, _without_trame_flags():
            self._socket = on_failure.enter_context(_listen(serving.host, serving.port))
            drafts = drafts_folder() if serving.autosave else None
            self.bench = Workbench(analysis, drafts, first_look)
            report(DONE)
            self._listener: asyncio.Server | None = None
            self._closed = asyncio.Event()
            self.running = self._start(ssl)
            on_failure.pop_all()
        host, self.port = self._socket.getsockname()[:2]
        address, name = ipaddress.ip_address(host), serving.host
        if not address.is_loopback:
            print(
                f"Warning: other computers can reach this page at {name}. Anyone with its full "
                "address sees your data, and without HTTPS so can anyone on the network.",
                file=sys.stderr,
            )
        if address.is_unspecified:
            name, host = socket.gethostname(), "::1" if address.version == 6 else "127.0.0.1"
        self.url = f"{_root(ssl, name, self.port)}?secret={self.bench.key}"
        self.own_url = _root(ssl, host, self.port)

    def close(self) -> None:
        """Free the port at once. Visitors are sent away when the loop next runs."""
        (self._listener or self._socket).close()
        self._closed.set()
        AVAILABLE_SERVERS.pop(self.bench.server.name, None)  # Or trame would keep the table alive.

    def _start(self, ssl: str) -> "asyncio.Task[None]":
        """trame takes no socket, so it starts on a spare port, which is then given up."""
        server = self.bench.server
        bound: list[Any] = []
        server.controller.on_server_bind.add(bound.append)
        server.cli.set_defaults(authKey=self.bench.key, ssl=ssl)
        # No timeout: a closed tab must not end the session.
        task = server.start(port=0, host="127.0.0.1", exec_mode="task", thread=True, timeout=0)

        async def serve() -> None:
            await server.ready
            (served,) = bound
            await served.site.stop()
            if not self._closed.is_set():
                self._listener = await asyncio.get_running_loop().create_server(
                    served.runner.server,
                    sock=self._socket,
                    ssl=served.ssl_context,
                    start_serving=False,
                )
                await self._listener.start_serving()
            await self._closed.wait()
            await server.stop()
            await task

        return asyncio.ensure_future(serve())


def _root(ssl: str, host: str, port: int) -> str:
    return f"{'https' if ssl else 'http'}://{f'[{host}]' if ':' in host else host}:{port}/"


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
        # `os.strerror` does not know the errors of Windows' sockets.
        reason = str(error.strerror).partition(" (while attempting")[0]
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
