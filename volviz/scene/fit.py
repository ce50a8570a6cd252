"""What was fitted to a table, kept in the scene so that it need never be fitted again."""

from typing import Any

from volviz.base.settings import Settings


class SavedLayout(Settings):
    """Where rows are drawn under some settings of `Placement`."""

    settings: dict[str, Any] = {}
    packed: str


class Fit(Settings):
    """The scaling, the clusters and the layouts, each as `volviz.base.packing` writes it."""

    table: str | None = None
    """The fingerprint of the table that it was fitted on. None is the scene's own table."""
    settings: dict[str, Any] = {}
    """The settings that it was fitted under, other than defaults. Under others it is not used."""
    scaling: str
    clusters: str
    layouts: tuple[SavedLayout, ...] = ()

    def __hash__(self) -> int:
        return hash((self.table, self.clusters, *(layout.packed for layout in self.layouts)))
