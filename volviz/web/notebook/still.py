"""The still picture that a saved notebook keeps. It follows the workbench."""

import asyncio
import base64
import html
from typing import Any

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.drawing.vtk.offscreen import drawing_on
from volviz.export.formats import export
from volviz.export.options import Output
from volviz.web.workbench import Workbench

_SIZE = (960, 600)
_REST_SECONDS = 2.0  # Drawing holds up the page for a moment, so it waits for a pause.


class Still:
    def __init__(self, bench: Workbench, name: str) -> None:
        from IPython.display import display

        self._bench, self._name = bench, name
        self._path = bench.files.new_folder() / "still.png"
        self._drawn = bench.session.shown
        self._output = display(self._bundle(self._drawn), raw=True, display_id=True)
        self._following = asyncio.ensure_future(self._follow())

    def close(self) -> None:
        self._following.cancel()

    async def _follow(self) -> None:
        session, loop = self._bench.session, asyncio.get_running_loop()

        def draw(analysis: Analysis) -> dict[str, Any]:
            with drawing_on(loop):
                return self._bundle(analysis)

        while True:
            before = session.shown
            await asyncio.sleep(_REST_SECONDS)
            if session.wanted == session.shown == before != self._drawn:
                self._drawn = before
                self._output.update(await asyncio.to_thread(draw, before), raw=True)

    def _bundle(self, analysis: Analysis) -> dict[str, Any]:
        """Return the picture as HTML, which the live page can hide, and bare for other readers."""
        title = f"The clusters of {analysis.table.name}"
        bundle = {"text/plain": f"<{title}>"}
        try:
            export(analysis, self._path, Output(size=_SIZE))
            bundle["image/png"] = base64.b64encode(self._path.read_bytes()).decode()
        except (VolvizError, OSError) as error:  # The browser can still draw the live page.
            content = f"<p>There is no still picture. {html.escape(str(error))}</p>"
        else:
            content = (
                f'<img alt="{html.escape(title)}" style="max-width: 100%" '
                f'src="data:image/png;base64,{bundle["image/png"]}">'
                "<p><small>A still picture. To explore it, run the cell.</small></p>"
            )
        return bundle | {"text/html": f'<div class="{self._name}-still">{content}</div>'}
