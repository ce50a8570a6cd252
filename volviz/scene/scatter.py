"""The settings of the scatter and its jitter."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from volviz.base.settings import CrossSeparated, Names, Settings
from volviz.scene.sections import Point


def _as_tuple(value: Any) -> Any:
    return (value,) if isinstance(value, int) else value


Counts: TypeAlias = Annotated[
    tuple[Annotated[int, Field(ge=1, le=1_000)], ...],
    Field(min_length=1, max_length=3),
    BeforeValidator(_as_tuple),
    CrossSeparated,
]


class Scatter(Settings):
    """The scatter and its jitter"""

    size_by: str | None = None
    """Size the scatter's dots by this column."""
    jitter: Literal["off", "random", "smart"] = "off"
    """Move rows apart: at random, or so that similar rows lie side by side."""
    jitter_cells: Counts | Literal["auto"] = "auto"
    """The primary grid: cells along every axis, such as 5, or along each, such as 5x3."""
    jitter_slots: Counts | Literal["auto"] = "auto"
    """The secondary grid: Smart Jitter's neurons along every axis of a cell, or along each."""
    jitter_grid: bool = False
    """Draw the primary grid."""
    jitter_separations: bool = False
    """Draw lines between Smart Jitter's neurons, stronger the more they differ."""
    lens: bool = False
    """Jitter only inside a lens, which follows the pointer. A click leaves it there."""
    lens_radius: float = Field(0.3, ge=0.02, le=2)
    """The lens's radius. The stage runs from -1 to 1."""
    lens_center: Point = (0, 0, 0)
    """Where the lens rests. The stage runs from -1 to 1."""


class Radial(Settings):
    """RadViz and polar coordinates"""

    radial_columns: Names = ()
    """RadViz's anchors, or the polar angle, radius and height. By default, clustered columns."""
    radviz_sphere: bool = False
    """Put RadViz's anchors on a sphere instead of a circle."""
