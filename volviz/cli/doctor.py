import platform
import subprocess
import sys
from importlib.util import find_spec
from typing import NamedTuple

import rich_click as click
from rich.text import Text

from volviz import __version__
from volviz.cli.console import results

# In a process of its own, because a broken graphics driver can take its process down.
_PROBE = """
from volviz.drawing.offscreen import offscreen
window = offscreen().window
window.Render()
print(next(line for line in window.ReportCapabilities().splitlines() if "renderer string" in line))
"""


class Check(NamedTuple):
    subject: str
    works: bool
    finding: str
    needed: bool = False


@click.command()
def command() -> None:
    """Check what works on this computer, and say how to fix the rest."""
    results.print(
        f"volviz {__version__}, Python {platform.python_version()}, {platform.system()}\n"
    )
    checks = [
        _kernels(),
        _drawing(),
        _display(),
        _extra("Dask", "distributed", "dask"),
        _extra("VR", "xr", "vr"),
    ]
    for check in checks:
        mark = (
            ("ok ", "green")
            if check.works
            else ("NO ", "red")
            if check.needed
            else ("no ", "yellow")
        )
        results.print(Text.assemble(mark, f" {check.subject:<9}{check.finding}"), soft_wrap=True)
    sys.exit(int(any(check.needed and not check.works for check in checks)))


def _kernels() -> Check:
    import numba

    from volviz.fields.lines import hermite

    folder = hermite.stats.cache_path  # type: ignore[attr-defined]
    if folder is None:
        return Check(
            "Kernels", False, "are compiled on every run. Set NUMBA_CACHE_DIR to a writable folder."
        )
    return Check(
        "Kernels",
        True,
        f"run on {numba.config.NUMBA_NUM_THREADS} threads, and are kept in {folder}",
    )


def _drawing() -> Check:
    from volviz.drawing.offscreen import NO_OPENGL

    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True)
    if probe.returncode:
        return Check("Drawing", False, NO_OPENGL, needed=True)
    return Check("Drawing", True, f"with {probe.stdout.partition(':')[2].strip()}")


def _display() -> Check:
    from volviz.drawing.offscreen import has_display

    if has_display():
        return Check("Display", True, "is there for volviz desktop")
    return Check(
        "Display", False, "is needed only by volviz desktop. view and render work without one."
    )


def _extra(subject: str, module: str, extra: str) -> Check:
    if find_spec(module):
        return Check(subject, True, f"has its extra, [{extra}], installed")
    return Check(
        subject,
        False,
        f'is optional. To add it, run in the volviz folder: pip install ".[{extra}]"',
    )
