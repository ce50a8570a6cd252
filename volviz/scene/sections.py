"""The settings that most modes share. A field's docstring is its help text everywhere."""

from typing import Annotated, Literal, TypeAlias, get_args

from pydantic import Field

from volviz.base.limits import MAX_CLUSTERS, MAX_DOTS, MAX_RESOLUTION
from volviz.base.settings import CommaSeparated, Names, NameValuePairs, Settings

Mode: TypeAlias = Literal[
    "shell",
    "volume",
    "xray",
    "contour",
    "slices",
    "skeleton",
    "scatter",
    "som",
    "matrix",
    "heatmap",
]
FLAT_MODES = ("matrix", "heatmap")
MODE_TITLES = {mode: mode.capitalize() for mode in get_args(Mode)} | {
    "shell": "Shells",
    "xray": "X-ray",
    "contour": "Contours",
    "som": "SOM",
    "heatmap": "Heat map",
}
STAGE_MODES = tuple(mode for mode in get_args(Mode) if mode not in FLAT_MODES)

SPLIT_SETTINGS = ("reassign", "refine", "max_error", "pca_threshold")

Weight: TypeAlias = Annotated[float, Field(ge=0, le=10)]
Color: TypeAlias = Annotated[str, Field(pattern="^#[0-9a-fA-F]{6}$")]
Point: TypeAlias = Annotated[tuple[float, float, float], CommaSeparated]


class Clustering(Settings):
    """How rows are grouped"""

    clusters: Annotated[int, Field(ge=1, le=MAX_CLUSTERS)] | Literal["auto"] = "auto"
    """How many clusters to find."""
    method: Literal["auto", "connected", "split"] = "auto"
    """connected finds groups of any shape. split is the paper's method, whose clusters are convex.
    auto is connected, unless one of split's own settings is given."""
    labels: str | None = None
    """Take the groups from this column instead of clustering."""
    reassign: Literal["local", "partition", "global"] = "local"
    """For split: whose rows may move after a cut: the neighbours', the split cluster's, or all."""
    refine: bool = True
    """For split: polish and repair the clusters. Without it, this is the published algorithm."""
    max_error: float | None = Field(None, ge=0)
    """For split: stop once the rows' summed distance to their centres is this low."""
    pca_threshold: int | None = Field(None, ge=0)
    """For split: cut clusters with more rows than this along a column, not their principal axis."""
    seed: int = Field(0, ge=0, le=2**32 - 1)
    """Seed of every random choice."""

    @property
    def chosen_method(self) -> str:
        if self.method != "auto":
            return self.method
        fields = type(self).model_fields
        is_split = any(getattr(self, name) != fields[name].default for name in SPLIT_SETTINGS)
        return "split" if is_split else "connected"


class Placement(Settings):
    """Where rows are drawn"""

    axes: Names = Field((), max_length=3)
    """Columns (or PC1, PC2, …) to draw across, up and in depth."""
    projection: Literal[
        "auto", "pca", "neighbors", "mds", "som", "suggested", "radviz", "polar"
    ] = "auto"
    """What to draw without axes. auto is the columns if there are up to three, neighbors if
    components would pile the clusters up, and else pca. The method split never picks neighbors."""
    flat: bool = False
    """Draw in two dimensions, with outlines for shells. It suits print."""


class Bodies(Settings):
    """How clusters become bodies"""

    level: Annotated[int, Field(ge=0, le=MAX_CLUSTERS)] | Literal["auto"] = 0
    """The finest level of the tree to show: 0 is the clusters, auto follows the zoom."""
    body: Literal["auto", "fitted", "ellipsoid"] = "auto"
    """A body that follows its rows, or one ellipsoid. auto is fitted, but for the method split."""
    coverage: float = Field(0.9, ge=0.05, le=1)
    """The share of a cluster's rows that its body holds."""
    opacity: float = Field(1.0, ge=0.1, le=8)
    """How solid the bodies look."""
    level_weights: Annotated[dict[int, Weight], NameValuePairs] = {}
    """The weight of each level, such as 0=1,1=0.2. By default parents are faint."""
    cluster_weights: Annotated[dict[str, Weight], NameValuePairs] = {}
    """A factor on single clusters or parents, such as 2=3,4-6=0.5."""
    hidden: Names = ()
    """Clusters or parents to hide with their rows, such as 2,4-6."""
    names: Annotated[dict[str, str], NameValuePairs] = {}
    """Names for clusters or parents, such as 1=small,2-3=large."""
    cluster_colors: Annotated[dict[str, Color], NameValuePairs] = {}
    """Colours for clusters or parents, such as 1=#d55e00."""
    lowest_rank_only: bool = False
    """Leave a parent out wherever one of its children is."""
    thickness: float = Field(0.04, ge=0.01, le=0.5)
    """The thickness of a shell's glass, as a share of its radius. It softens the rim."""
    contour_level: float = Field(0.1, ge=0.01, le=0.99)
    """The density at which contours are drawn. A body's centre has 1."""
    contour_of: Literal["clusters", "field"] = "clusters"
    """Draw one contour per cluster, or one of their summed field."""
    slices: Literal["orthogonal", "plane"] = "orthogonal"
    """Cut with three planes at right angles, or with one."""
    slice_origin: Point = (0, 0, 0)
    """A point on the cutting planes. The stage runs from -1 to 1."""
    slice_normal: Point = (0, 0, 1)
    """The direction that the single cutting plane faces."""
    resolution: int = Field(192, ge=16, le=MAX_RESOLUTION)
    """Samples of the field along the stage's longest side."""


class Display(Settings):
    """What the picture shows"""

    mode: Mode = "shell"
    """How to draw the table."""
    color: str | None = None
    """Colour the rows by this column instead of by cluster."""
    show_rows: bool = True
    """Draw the rows as dots."""
    row_size: float = Field(1.0, ge=0.2, le=5)
    """The size of the dots."""
    max_rows: Annotated[int, Field(ge=100, le=MAX_DOTS)] | Literal["auto"] = "auto"
    """The most dots. auto is 1,000,000, or 100,000 in moving pictures with no graphics card."""
    show_names: bool = True
    """Write the clusters' names on their bodies."""
    theme: Literal["dark", "light"] = "dark"
    """The background."""
    title: str | None = None
    """The picture's heading. By default it is the table's name."""
    parallel_columns: Names = ()
    """The axes of the parallel coordinates, in order. By default, the clustered columns, or the
    most telling of many."""


class Camera(Settings):
    """Where the picture is seen from"""

    azimuth: float | None = Field(None, ge=-360, le=360)
    """Degrees around the vertical axis. By default, where bodies hide each other least."""
    elevation: float | None = Field(None, ge=-90, le=90)
    """Degrees above the horizon. By default it is chosen with the azimuth."""
    zoom: float = Field(1.0, ge=0.1, le=50)
    """1 fits the stage; more moves closer."""
    target: Point = (0, 0, 0)
    """The point looked at. The stage runs from -1 to 1."""
