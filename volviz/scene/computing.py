"""Where the work runs, and what it may contact. A scene never holds these: it must not connect."""

from typing import Literal

from volviz.base.settings import Settings


class Applying(Settings):
    """Saved clusters on other rows"""

    like: str | None = None
    """Apply this scene's scaling, clusters, edits, names and layout. Nothing is fitted again."""


class Computing(Settings):
    """Where a large table is scanned, and what may be contacted"""

    engine: Literal["local", "dask"] | None = None
    """Scan in this process (the default), or on a Dask cluster. The results are the same."""
    scheduler: str | None = None
    """The address of the Dask scheduler to join. Without it, dask starts a cluster here."""
    run_query: bool = False
    """Let a saved scene run its SQL query and contact its database. Read the scene first."""
