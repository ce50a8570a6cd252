"""Access control by key. trame guards its socket, but no route that we add."""

from typing import Any

from aiohttp import web
from trame_server.auth import check_cookie, check_secret

from volviz.web.panel import Handler

_NO_KEY = "Please open the full address that volviz printed. It changes each time volviz starts."


def key_guard(key: str, server: Any) -> Any:
    """Return the middleware that demands `key` for everything under ``api/``, and for the page."""

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path == "/index.html":  # It holds no data, but would stay blank without a word.
            given = check_secret(key, request.query.get("secret"))
            if not (given or check_cookie(key, request.headers, server.port)):
                raise web.HTTPForbidden(text=_NO_KEY)
        if request.path == "/paraview/":
            # trame's client first asks for a launcher. A 405 would show as an error in the console.
            return web.Response(status=204)
        if not request.path.startswith("/api/"):
            return await handler(request)
        if not check_secret(key, request.headers.get("X-Volviz-Key")):
            raise web.HTTPForbidden(text=_NO_KEY)
        response = await handler(request)
        response.headers["Cache-Control"] = "no-store"
        return response

    return guard
