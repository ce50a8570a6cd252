"""The settings of the self-organizing map."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from volviz.base.settings import CrossSeparated, Settings
from volviz.scene.rules import Rule, cluster_as_rule

HITS, DIFFERENCE, DEVIATION = "neuron-hits", "neighbor-difference", "neuron-deviation"
DOMINANT_CLUSTER = "dominant-cluster"

Side: TypeAlias = Annotated[int, Field(ge=1, le=1_000)]
Metric: TypeAlias = Literal["euclidean", "cityblock", "chebyshev"]


TITLES = {
    DOMINANT_CLUSTER: "Dominant cluster",
    HITS: "Hits",
    DIFFERENCE: "Neighbour difference",
    DEVIATION: "Deviation",
}


class Som(Settings):
    """How the self-organizing map is trained"""

    som_shape: Annotated[tuple[Side, Side], CrossSeparated] | Literal["auto"] = "auto"
    """The rows and columns of neurons, such as 10x15."""
    som_topology: Literal["rectangular", "hexagonal"] = "rectangular"
    """Whether a neuron has four neighbours or six."""
    som_rows: Annotated[Rule | None, BeforeValidator(cluster_as_rule)] = None
    """Train only on this cluster or parent, such as 2 or 3-5. A scene file takes any selection."""
    som_training: Literal["batch", "online"] = "batch"
    """Move the neurons once per epoch, or after every row."""
    som_start: Literal["pca", "random"] = "pca"
    """Start the neurons on the principal plane, or at random rows."""
    som_epochs: int = Field(20, ge=1, le=10_000)
    """Passes over the training rows."""
    som_metric: Metric = "euclidean"
    """The distance from a row to a neuron."""
    som_grid_metric: Metric = "euclidean"
    """The distance between neurons on the map."""
    som_neighborhood: Literal["gaussian", "triangular", "excitation-inhibition"] = "gaussian"
    """How a winner's pull falls with distance on the map."""
    som_radius: float | None = Field(None, gt=0)
    """The neighbourhood's first radius, in neurons. By default, half the longer side."""
    som_rate: float = Field(0.55, gt=0, le=1)
    """The first learning rate of online training."""
    som_decay: Literal["linear", "square-root", "exponential", "constant"] = "linear"
    """How the learning rate of online training falls."""
    som_prepass: bool = False
    """Prepare the neurons with a run of one epoch."""


class SomView(Settings):
    """How the self-organizing map is shown"""

    som_chart: Literal["surface", "patches", "planes"] = "surface"
    """Draw a 3D surface, a flat patch chart, or a grid of component planes."""
    som_height: str = DIFFERENCE
    """The surface's height: neighbor-difference, neuron-hits, neuron-deviation or a column."""
    som_color: str = DOMINANT_CLUSTER
    """The neurons' colour: dominant-cluster, or anything that the height can show."""
    som_isolines: bool = True
    """Draw lines of equal height on the surface."""
    som_similar: int = Field(0, ge=0, le=1_000)
    """A click on a neuron also selects this many of the most similar ones."""
