"""The notebook cell that is running, and the workbenches that its earlier runs left."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


class Run(NamedTuple):
    """One run of one cell."""

    cell: str | None
    message: str | None


@dataclass(frozen=True)
class _Opened:
    run: Run
    port: int
    close: Callable[[], None]


_opened: list[_Opened] = []


def current_kernel() -> Any:
    """Return the Jupyter kernel that this process is, or None."""
    if "ipykernel" not in sys.modules:
        return None
    from IPython import get_ipython

    return getattr(get_ipython(), "kernel", None)


def current_run(kernel: Any) -> Run:
    """Where a front end gives its cells no names, a cell is known by its code."""
    request = kernel.get_parent("shell")
    metadata = request.get("metadata", {})
    cell = metadata.get("cellId") or metadata.get("colab", {}).get("cell_id")
    return Run(cell or request.get("content", {}).get("code"), request.get("msg_id"))


def close_replaced(run: Run, port: int) -> None:
    """Close what an earlier run opened, if that was of the same cell or holds the wanted port."""
    for old in list(_opened):
        is_same_cell = run.cell is not None and old.run.cell == run.cell
        if old.run != run and (is_same_cell or old.port == port):
            old.close()


def remember(run: Run, port: int, close: Callable[[], None]) -> Callable[[], None]:
    """Note a workbench that `run` opened, and return the function that forgets it."""
    _opened.append(opened := _Opened(run, port, close))
    return lambda: _opened.remove(opened)
