"""What a mode draws, as plain arrays.

A layer builds a Picture off the event loop. VTK, the browser and the exporters each read it, which
is why they agree. Coordinates are the stage's: x across, y up, z towards the viewer.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from volviz.analysis.first_view import USUAL_ANGLES
from volviz.analysis.layout import Axis
from volviz.base.arrays import Floats
from volviz.fields.density import DensityField
from volviz.fields.grid import Grid
from volviz.scene.rules import Lasso, Rule

Colors: TypeAlias = NDArray[np.uint8]  # (n, 4) RGBA


class Theme(NamedTuple):
    background: str
    text: str
    muted: str
    grid: str
    edge: str


THEMES = {
    "dark": Theme("#11141b", "#eef1f6", "#a3adbd", "#232936", "#485266"),
    "light": Theme("#ffffff", "#171b24", "#535c6b", "#e7eaef", "#a5adba"),
}


@dataclass(frozen=True, eq=False)
class Volume:
    """An RGBA grid to composite front to back. A picture has at most one."""

    grid: Grid
    extinction: float  # Per unit length, where alpha is 255.


@dataclass(frozen=True, eq=False)
class XRay:
    """A field to show by Sabella's rays, which are cast anew for each viewpoint."""

    field: DensityField
    bounds: Floats
    spacing: float
    attenuation: float
    densest: float  # The peak density that gets the warmest hue.


@dataclass(frozen=True, eq=False)
class Surface:
    """Triangles with a colour per point. Without normals they are not lit."""

    points: NDArray[np.floating]
    triangles: NDArray[np.integer]
    colors: Colors
    normals: NDArray[np.floating] | None = None
    name: str = ""
    clusters: NDArray[np.integer] | None = (
        None  # Per point: its cluster's number, or 0 for a parent.
    )
    rim: float = 0.0  # Above 0, it is a glass wall this thick, whose alpha is that seen head-on.

    @cached_property
    def opaque(self) -> bool:
        return bool((self.colors[:, 3] == 255).all())


@dataclass(frozen=True, eq=False)
class Dots:
    """Small opaque balls or, for a crowd, translucent discs whose sum shows its density."""

    positions: NDArray[np.floating]
    colors: Colors
    radii: NDArray[np.floating]
    rows: NDArray[np.intp] | None = None  # The table's row behind each dot.
    translucent: bool = False


@dataclass(frozen=True, eq=False)
class Lines:
    """Separate opaque segments."""

    segments: NDArray[np.floating]  # (n, 2, 3)
    colors: Colors  # One per segment.
    width: float = 1.0  # In pixels, at a text scale of 1.


Shape: TypeAlias = Volume | XRay | Surface | Dots | Lines


class Swatch(NamedTuple):
    color: str
    label: str
    amount: str = ""


@dataclass(frozen=True)
class Legend:
    """A list of swatches or, if it has a `ramp`, a colour bar with `ticks` from 0 to 1."""

    title: str
    swatches: tuple[Swatch, ...] = ()
    ramp: tuple[str, ...] = ()
    ticks: tuple[tuple[float, str], ...] = ()
    clipped: tuple[bool, bool] = (False, False)  # Whether values lie below the bar, and above it.
    unlisted: int = 0  # How many items the last swatch stands for, if it sums up the rest.
    sizes: tuple[float, ...] = ()  # Of the items, if a short list is to keep the largest.

    def shortened(self, most: int) -> "Legend":
        """Return the legend with at most this many lines, the last of which counts the rest."""
        if len(self.swatches) <= most:
            return self
        rest = len(self.swatches) - most + max(self.unlisted, 1)
        ranked = np.argsort(np.negative(self.sizes), kind="stable") if self.sizes else range(most)
        kept = [self.swatches[index] for index in sorted(ranked[: most - 1])]
        last = Swatch("", f"and {rest:,} {'smaller' if self.sizes else 'more'}")
        return replace(self, swatches=(*kept, last), unlisted=rest, sizes=())


class Name(NamedTuple):
    """A body's name, and the spots inside the body where it may be written, the best first."""

    text: str
    spots: Floats  # (n, 4): a point, and the radius of a ball around it that the body fills.


@dataclass(frozen=True, eq=False)
class Picture:
    shapes: tuple[Shape, ...]
    axes: tuple[Axis, ...]  # Across, up and in depth. Two make a flat picture.
    theme: Theme
    title: str
    legends: tuple[Legend, ...]
    caption: tuple[str, ...]  # What was done to the data.
    pick: Callable[[Floats, Floats], Rule | None] | None = None  # What a ray's click selects.
    enclose: Callable[[Lasso], Rule] = lambda lasso: lasso  # What a box or a lasso selects.
    home: tuple[float, float] = USUAL_ANGLES  # The first view's azimuth and elevation.
    names: tuple[Name, ...] = ()  # The most important first.
    boxed: bool = True  # Whether it has walls and rulers.
    extent: Floats = field(default_factory=lambda: np.empty((0, 3)))  # What the first view holds.

    @property
    def half(self) -> Floats:
        return np.array([*(axis.half for axis in self.axes), 0.0][:3])


def rgba(colors: ArrayLike, count: int, alpha: ArrayLike = 1.0) -> Colors:
    """Return `count` byte colours from one or `count` RGB triples and alphas of 0 to 1."""
    out = np.empty((count, 4), np.uint8)
    out[:, :3], out[:, 3] = (np.clip(255 * np.asarray(x) + 0.5, 0, 255) for x in (colors, alpha))
    return out
