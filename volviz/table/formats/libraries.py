"""The optional libraries of the extra `formats`, and what to say when one is absent or fails."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from volviz.base.errors import VolvizError
from volviz.base.progress import Cancelled

INSTALL = 'In the volviz folder, run: pip install ".[formats]"'


@cache
def has_library(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def library(module: str, name: str, what: str) -> Any:
    """Import the module that reads `name`, which is `what`, such as "an FCS file"."""
    try:
        return import_module(module)
    except ImportError:
        raise VolvizError(f"{name} is {what}, which needs the extra formats. {INSTALL}") from None


@contextmanager
def refusing_damage(name: str, what: str) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into one sentence, and mute its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (VolvizError, Cancelled, MemoryError):
        raise
    except Exception as error:  # These libraries raise every kind, and document none.
        raise VolvizError(f"{name} is cut short or damaged, or is not {what}.") from error


@contextmanager
def on_disk(source: Path | bytes) -> Iterator[Path]:
    """Yield a path for a library that takes no bytes, as come from a pipe or an archive."""
    if isinstance(source, Path):
        yield source
        return
    with TemporaryDirectory(prefix="volviz-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "table")
        path.write_bytes(source)
        yield path
