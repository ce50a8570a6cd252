"""What was fitted to a table, kept in the scene so that it need never be fitted again."""

from typing import Annotated, Any

from pydantic import Field, FiniteFloat

from volviz.base.settings import Settings


class SavedLayout(Settings):
    """Where rows are drawn under some settings of `Placement`."""

    settings: dict[str, Any] = {}
    packed: str
    angles: tuple[FiniteFloat, FiniteFloat] | None = None
    """The azimuth and the elevation of the first view, which other tables get too."""


class Fit(Settings):
    """The scaling, the clusters and the layouts, each as `volviz.base.packing` writes it."""

    table: str | None = None
    """The fingerprint of the table that it was fitted on. None is the scene's own table."""
    settings: dict[str, Any] = {}
    """The settings that it was fitted under, other than defaults. Under others it is not used."""
    scaling: str
    clusters: str
    layouts: tuple[SavedLayout, ...] = ()
    colors: tuple[Annotated[str, Field(pattern="^#[0-9a-f]{6}$")], ...] = ()
    """Each cluster's colour, where that depends on the rows, so that other tables get it too."""
