"""Where the passes over a large table run. A scene never holds these: it must not connect."""

from typing import Literal

from volviz.base.settings import Settings


class Computing(Settings):
    """Where a large table is scanned"""

    engine: Literal["local", "dask"] | None = None
    """Scan in this process (the default), or on a Dask cluster. The results are the same."""
    scheduler: str | None = None
    """The address of the Dask scheduler to join. Without it, dask starts a cluster here."""
