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
from volviz.drawing.vtk.offscreen import offscreen
window = offscreen().window
window.Render()
print(next(line for line in window.ReportCapabilities().splitlines() if "renderer string" in line))
"""
_HEADSET_PROBE = """
from volviz.base.errors import VolvizError
from volviz.desktop.xr.runtime import runtime
try:
    with runtime() as found:
        print(f"has a headset on {found.name}")
except VolvizError as error:
    print(error)
    raise SystemExit(1)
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
        _movies(),
        _headset(),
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
    from volviz.drawing.vtk.offscreen import NO_OPENGL

    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True)
    if probe.returncode:
        return Check("Drawing", False, NO_OPENGL, needed=True)
    return Check("Drawing", True, f"with {probe.stdout.partition(':')[2].strip()}")


def _display() -> Check:
    from volviz.drawing.vtk.offscreen import has_display

    if has_display():
        return Check("Display", True, "is there for volviz desktop")
    return Check(
        "Display", False, "is needed only by volviz desktop. view and render work without one."
    )


def _movies() -> Check:
    from imageio_ffmpeg import get_ffmpeg_version

    try:
        return Check("Movies", True, f"are written by ffmpeg {get_ffmpeg_version()}")
    except RuntimeError:
        return Check("Movies", False, "need ffmpeg. Install it, and put it on the PATH.")


def _headset() -> Check:
    if not (extra := _extra("VR", "xr", "vr")).works:
        return extra
    probe = subprocess.run([sys.executable, "-c", _HEADSET_PROBE], capture_output=True, text=True)
    return Check("VR", not probe.returncode, probe.stdout.strip() or "has a runtime that crashes.")


def _extra(subject: str, module: str, extra: str) -> Check:
    if find_spec(module):
        return Check(subject, True, f"has its extra, [{extra}], installed")
    return Check(
        subject,
        False,
        f'is optional. To add it, run in the volviz folder: pip install ".[{extra}]"',
    )
