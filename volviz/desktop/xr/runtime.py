"""Finding the OpenXR runtime and its headset, or saying what is missing."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any, NamedTuple

from volviz.base.errors import VolvizError

BROWSER_ROUTE = "A headset's own browser needs none of this: run volviz view, and press VR there."


class Runtime(NamedTuple):
    instance: Any
    system: Any
    name: str


@contextmanager
def runtime() -> Iterator[Runtime]:
    xr = _pyopenxr()
    wishes = xr.InstanceCreateInfo(
        application_info=xr.ApplicationInfo("volviz", api_version=xr.Version(1, 0, 0)),
        enabled_extension_names=[xr.KHR_OPENGL_ENABLE_EXTENSION_NAME],
    )
    try:
        instance = xr.create_instance(wishes)
    except xr.ExtensionNotPresentError:
        raise _missing("The OpenXR runtime cannot take OpenGL. SteamVR and Monado can.") from None
    except xr.XrException:
        raise _missing(
            "No OpenXR runtime answers. Start one, such as SteamVR, Meta Quest Link or Monado, "
            "and make it the active runtime."
        ) from None
    try:
        name = xr.get_instance_properties(instance).runtime_name.decode(errors="replace")
        try:
            system = xr.get_system(instance, xr.SystemGetInfo(xr.FormFactor.HEAD_MOUNTED_DISPLAY))
        except xr.XrException:
            raise _missing(f"{name} has no headset. Connect one, and wake it.") from None
        yield Runtime(instance, system, name)
    finally:
        with suppress(xr.XrException):  # The runtime may be gone.
            xr.destroy_instance(instance)


def _pyopenxr() -> Any:
    if sys.platform == "darwin":
        raise _missing("macOS has no OpenXR.")
    if find_spec("xr") is None:
        raise _missing('VR needs an extra. In the volviz folder, run: pip install ".[vr]".')
    os.environ.setdefault("XR_LOADER_DEBUG", "none")  # Or it prints a page about each failure.
    if sys.platform == "linux":
        os.environ["PYOPENGL_PLATFORM"] = "glx"  # VTK's window has GLX, under Wayland too.
    try:
        import xr
    except (ImportError, OSError, AttributeError) as error:
        raise _missing(f"pyopenxr cannot load its libraries ({error}).") from None
    return xr


def _missing(reason: str) -> VolvizError:
    return VolvizError(f"{reason} {BROWSER_ROUTE}")
