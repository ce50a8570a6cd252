import platform
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import rich_click as click
from rich.text import Text

from volviz import __version__
from volviz.base.errors import counted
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
_MOVE_CACHE = "Set NUMBA_CACHE_DIR to a writable folder."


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
        _extra("Formats", "flowio", "formats"),
        _extra("Dask", "distributed", "dask"),
        _extra("Widget", "anywidget", "notebook", "is needed only in Colab and VS Code"),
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

    from volviz.base.kernel_cache import damaged_files
    from volviz.fields import lines

    if (place := lines.hermite.stats.cache_path) is None:  # type: ignore[attr-defined]
        return Check("Kernels", False, f"are compiled on every run. {_MOVE_CACHE}")
    # Numba keeps one folder for each of ours: inside it, or beside the others in its own place.
    package = Path(lines.__file__).parents[1]
    folder = package if Path(place).is_relative_to(package) else Path(place).parent
    try:
        with TemporaryFile(dir=place) as probe:
            probe.write(bytes(2**16))
        damaged = [path for path in damaged_files(folder) if _is_ours(path, package)]
        for path in damaged:
            path.unlink()
    except OSError as error:
        return Check(
            "Kernels", False, f"cannot be kept in {folder}: {error.strerror}. {_MOVE_CACHE}"
        )
    finding = f"run on {numba.config.NUMBA_NUM_THREADS} threads, and are kept under {folder}"
    if damaged:
        finding += f". Removed {counted(len(damaged), 'damaged file')}, to be compiled again."
    return Check("Kernels", True, finding)


def _is_ours(cached: Path, package: Path) -> bool:
    """Numba's own place is shared. It names each folder after the source's, as ``fields_1f3a``."""
    source = package.rglob(f"{cached.name.partition('.')[0]}.py")
    homes = tuple(f"{file.parent.name}_" for file in source)
    return cached.is_relative_to(package) or cached.parent.name.startswith(homes)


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


def _extra(subject: str, module: str, extra: str, need: str = "is optional") -> Check:
    if find_spec(module):
        return Check(subject, True, f"has its extra, [{extra}], installed")
    return Check(
        subject,
        False,
        f'{need}. To add it, run in the volviz folder: pip install ".[{extra}]"',
    )
