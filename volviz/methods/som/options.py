"""How a self-organizing map is trained: the options, and the curves that they name."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError
from volviz.methods.som.lattice import MAX_NEURONS, Metric, Topology

Training = Literal["batch", "online"]
Start = Literal["pca", "random"]
Neighborhood = Literal["gaussian", "triangular", "excitation-inhibition"]
Decay = Literal["constant", "linear", "square-root", "exponential"]

# The pull on a neuron, from its distance to the winner in radii.
NEIGHBORHOODS: dict[Neighborhood, Callable[[NDArray], NDArray]] = {
    "gaussian": lambda r: np.exp(-2 * r**2),
    "triangular": lambda r: np.maximum(1 - r, 0),
    "excitation-inhibition": lambda r: 1.1 * np.exp(-2 * r**2) - 0.1 * np.exp(-(r**2) / 2),
}

# The share of the initial rate that is left, from the share of the training that is done.
DECAYS: dict[Decay, Callable[[NDArray], NDArray]] = {
    "constant": np.ones_like,
    "linear": lambda t: 1 - t,
    "square-root": lambda t: 1 - np.sqrt(t),
    "exponential": lambda t: 0.01**t,
}


@dataclass(frozen=True, kw_only=True)
class MapOptions:
    """The checked parameters of `SelfOrganizingMap`, which describes them."""

    shape: tuple[int, int] | Literal["auto"] = "auto"
    topology: Topology = "rectangular"
    training: Training = "batch"
    start: Start = "pca"
    epochs: int = 20
    metric: Metric = "euclidean"
    grid_metric: Metric = "euclidean"
    neighborhood: Neighborhood = "gaussian"
    radius: float | None = None
    rate: float = 0.55
    decay: Decay = "linear"
    prepass: bool = False

    def __post_init__(self) -> None:
        for name, kind in get_type_hints(MapOptions).items():
            if get_origin(kind) is Literal:
                choices = get_args(kind)
                self._require(name, getattr(self, name) in choices, f"one of {', '.join(choices)}")
        self._require(
            "shape",
            _is_shape(self.shape),
            f'"auto", or (rows, columns) with 1 to {MAX_NEURONS:,} neurons in all',
        )
        self._require("epochs", _is_count(self.epochs), "a whole number from 1")
        self._require("rate", isinstance(self.rate, Real) and 0 < self.rate <= 1, "in (0, 1]")
        self._require(
            "radius",
            self.radius is None or (isinstance(self.radius, Real) and 0 < self.radius < np.inf),
            "a positive number, or None",
        )

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise VolvizError(f"The map's {name} must be {expected}, not {getattr(self, name)!r}.")


def _is_count(value: object) -> bool:
    return isinstance(value, Integral) and int(value) > 0


def _is_shape(shape: object) -> bool:
    if isinstance(shape, tuple | list):
        return len(shape) == 2 and all(map(_is_count, shape)) and shape[0] * shape[1] <= MAX_NEURONS
    return isinstance(shape, str) and shape == "auto"
