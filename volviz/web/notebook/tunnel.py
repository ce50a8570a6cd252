"""Carries the page's requests over a kernel's messages, so that the browser needs no other port.

Whoever may send a kernel messages may run code in it, so the notebook's own login is the guard.

A message is ``{"id", "kind"}`` with at most one buffer. Its id names a stream, which the page
starts with the kind "page", "socket" or "api". The kernel answers "head", and both sides send
"data" and then "end". The kernel says "taken" to each piece of an upload, and "abort" from either
side drops the stream. ``frame.js`` is the other end.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import aiohttp
from yarl import URL

from volviz.web.notebook.assets import pack_page
from volviz.web.serving import Site

Send = Callable[[dict[str, Any], list[bytes]], None]

_PIECE_BYTES = 2**20  # Proxies refuse long messages.
_MOST_SOCKETS = 8  # A tab that is closed may not say so.


@dataclass
class _Stream:
    id: str
    kind: str
    send: Send
    inbox: asyncio.Queue[bytes | None] = field(default_factory=asyncio.Queue)

    def say(self, kind: str, data: bytes | None = None, **more: Any) -> None:
        self.send({"id": self.id, "kind": kind, **more}, [] if data is None else [data])

    def answer(self, status: int, headers: dict[str, str], body: bytes) -> None:
        self.say("head", status=status, headers=headers)
        for start in range(0, len(body), _PIECE_BYTES):
            self.say("data", body[start : start + _PIECE_BYTES])

    async def upload(self) -> AsyncIterator[bytes]:
        while (piece := await self.inbox.get()) is not None:
            yield piece
            self.say("taken")


class Tunnel:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._loop = asyncio.get_running_loop()
        self._streams: dict[str, tuple[_Stream, asyncio.Task[None]]] = {}

    def receive(self, send: Send, message: dict[str, Any], buffers: list[Any]) -> None:
        """Take a message from the page. A kernel may deliver it on any thread."""
        self._loop.call_soon_threadsafe(self._handle, send, message, b"".join(buffers))

    def close(self) -> None:
        for _, task in self._streams.values():
            task.cancel()
        if "_client" in vars(self):
            self._closing = self._loop.create_task(self._client.close())

    @cached_property
    def _client(self) -> aiohttp.ClientSession:
        return aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=False),  # Our certificate names another host.
            cookie_jar=aiohttp.CookieJar(unsafe=True),  # Its host is a number.
            timeout=aiohttp.ClientTimeout(total=None),
            headers={"Accept-Encoding": "identity"},
            auto_decompress=False,
        )

    def _handle(self, send: Send, message: dict[str, Any], data: bytes) -> None:
        name, kind = message["id"], message["kind"]
        if kind in ("page", "socket", "api"):
            sockets = [task for stream, task in self._streams.values() if stream.kind == "socket"]
            for stale in sockets[:-_MOST_SOCKETS]:
                stale.cancel()
            stream = _Stream(name, kind, send)
            self._streams[name] = stream, self._loop.create_task(self._run(stream, message))
        elif name in self._streams:
            stream, task = self._streams[name]
            if kind == "abort":
                task.cancel()
            else:
                stream.inbox.put_nowait(data if kind == "data" else None)

    async def _run(self, stream: _Stream, opening: dict[str, Any]) -> None:
        ending = "abort"
        try:
            if stream.kind == "page":
                await self._send_page(stream)
            elif stream.kind == "socket":
                await self._relay_socket(stream)
            else:
                await self._relay_request(stream, opening)
            ending = "end"
        except (aiohttp.ClientError, OSError):
            pass  # The server has stopped, which the page learns from the ending.
        finally:
            del self._streams[stream.id]
            stream.say(ending)

    async def _log_in(self) -> str:
        """Return the page. With it comes the cookie that lets us open the socket."""
        return (await self._file(f"index.html?secret={self._site.bench.key}") or b"").decode()

    async def _file(self, path: str) -> bytes | None:
        async with self._client.get(self._site.own_url + path) as response:
            return await response.read() if response.ok else None

    async def _send_page(self, stream: _Stream) -> None:
        parcel = await pack_page(await self._log_in(), self._site.bench.state, self._file)
        stream.answer(200, {"Content-Encoding": "gzip"}, parcel)

    async def _relay_request(self, stream: _Stream, opening: dict[str, Any]) -> None:
        async with self._client.request(
            opening["method"],
            URL(f"{self._site.own_url}api/{opening['path']}", encoded=True),
            headers={"X-Volviz-Key": self._site.bench.key},
            data=stream.upload() if opening["method"] == "POST" else None,
        ) as response:
            stream.answer(response.status, dict(response.headers), await response.read())

    async def _relay_socket(self, stream: _Stream) -> None:
        await self._log_in()
        async with self._client.ws_connect(self._site.own_url + "ws", max_msg_size=0) as socket:

            async def upward() -> None:
                while (data := await stream.inbox.get()) is not None:
                    await socket.send_bytes(data)
                await socket.close()

            sending = self._loop.create_task(upward())
            try:
                stream.say("head", status=101, headers={})
                async for message in socket:
                    if message.type == aiohttp.WSMsgType.BINARY:
                        stream.say("data", message.data)
            finally:
                sending.cancel()
