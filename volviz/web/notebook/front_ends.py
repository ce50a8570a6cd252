"""Showing a workbench below a cell, by the best way that the notebook's front end has."""

import html
import json
import os
import re
import secrets
import sys
from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from volviz.web.notebook.cells import Run
from volviz.web.notebook.still import Still
from volviz.web.notebook.tunnel import Tunnel
from volviz.web.serving import Site


def is_console() -> bool:
    """Return whether the kernel belongs to Spyder, whose console shows no pages."""
    return "spyder_kernels" in sys.modules


def show_below_cell(site: Site, kernel: Any, run: Run, on_close: ExitStack) -> None:
    """Display the live workbench, and a still picture that it hides for as long as it lives."""
    name = f"volviz-{secrets.token_hex(8)}"
    # These two show outputs in a frame of their own, which can reach the kernel only as a widget.
    is_walled = "google.colab" in sys.modules or (run.cell or "").startswith("vscode-notebook-cell")
    if is_walled and find_spec("anywidget"):
        _show_widget(name, on_close.enter_context(closing(Tunnel(site))), on_close)
    elif not is_walled and (kernel_id := _id_on_jupyter_server()):
        tunnel = on_close.enter_context(closing(Tunnel(site)))
        _show_through_server(name, tunnel, kernel, kernel_id, on_close)
    else:
        _show_address(name, site.url)
    on_close.enter_context(closing(Still(site.bench, name)))


def _id_on_jupyter_server() -> str | None:
    from ipykernel import get_connection_file

    if not {"JPY_SESSION_NAME", "JUPYTERHUB_SERVICE_PREFIX"} & set(os.environ):
        return None
    found = re.fullmatch(r"kernel-([\w-]+)\.json", Path(get_connection_file()).name)
    return found[1] if found else None


def _show_through_server(
    name: str, tunnel: Tunnel, kernel: Any, kernel_id: str, on_close: ExitStack
) -> None:
    """The output's script joins the kernel as the notebook does, so the server needs no plug-in."""

    def accept(comm: Any, opening: dict[str, Any]) -> None:
        def send(content: dict[str, Any], buffers: list[bytes]) -> None:
            comm.send(content, buffers=buffers)

        comm.on_msg(lambda got: tunnel.receive(send, got["content"]["data"], got["buffers"]))
        on_close.callback(comm.close)

    kernel.comm_manager.register_target(name, accept)
    # A target that is unknown would be logged as an error, in whichever cell runs next.
    on_close.callback(kernel.comm_manager.register_target, name, _refuse)
    call = f"showThroughJupyter({json.dumps(name)}, {json.dumps(kernel_id)}, showWorkbench);"
    _display(name, "", _scripts("frame.js", "jupyter.js") + call, "")


def _refuse(comm: Any, opening: dict[str, Any]) -> None:
    comm.close()


def _show_widget(name: str, tunnel: Tunnel, on_close: ExitStack) -> None:
    from anywidget import AnyWidget
    from IPython.display import display
    from traitlets import Unicode

    class Workbench(AnyWidget):
        _esm = _scripts("frame.js") + "export default { render: renderWidget };"
        output_name = Unicode(name).tag(sync=True)

    widget = Workbench()
    widget.on_msg(lambda _, content, buffers: tunnel.receive(widget.send, content, buffers))
    on_close.callback(widget.close)
    display(widget)


def _show_address(name: str, url: str) -> None:
    frame = (
        f'<iframe title="volviz" src="{html.escape(url)}" width="100%" height="640" '
        'style="border: 0" allow="xr-spatial-tracking"></iframe>'
    )
    call = f"checkReach({json.dumps(name)});"
    _display(name, frame, _scripts("frame.js") + call, f"volviz is running at {url}")


def _display(name: str, content: str, script: str, text: str) -> None:
    from IPython.display import display

    page = f'<div class="{name}-live">{content}</div><script type="module">{script}</script>'
    display({"text/html": page, "text/plain": text}, raw=True)


def _scripts(*names: str) -> str:
    """Return modules joined into one. A notebook's page cannot fetch them from the kernel."""
    return "".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)
