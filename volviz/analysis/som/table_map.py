"""The scene's self-organizing map, with every row placed on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.fitted import Fitted
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError, counted
from volviz.methods.som.lattice import Lattice
from volviz.methods.som.options import MapOptions
from volviz.methods.som.trained import TrainedMap, place
from volviz.methods.som.training import most_training_rows, train_map
from volviz.scene.rules import Neurons
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

_ERROR_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class TableMap:
    """A trained map, on which every row of `features` is placed."""

    table: Table
    features: FeatureMatrix
    trained: TrainedMap
    chosen: int | None
    """How many rows were selected to train it, if not all."""

    @property
    def lattice(self) -> Lattice:
        return self.trained.lattice

    @cached_property
    def places(self) -> Floats:
        """The (table rows, 2) place of each row on the map, or NaN for one that is left out."""
        places = np.full((len(self.table), 2), np.nan)
        places[self.features.rows] = self.trained.row_positions(self.features.values)
        return places

    @property
    def summary(self) -> str:
        """The map's size and, unless that was every row, what it was trained on."""
        (rows, columns), most = self.lattice.shape, most_training_rows(self.lattice)
        source = "" if self.chosen is None else counted(self.chosen, "selected row")
        if (self.chosen or len(self.features.rows)) > most:
            source = f"a uniform sample of {most:,}" + (source and f" of {source}")
        return f"{rows}×{columns} neurons" + (source and f", trained on {source}")

    @cached_property
    def facts(self) -> tuple[str, ...]:
        """The summary, and how well the map fits all rows."""
        values = self.features.values
        if len(values) > _ERROR_ROWS:
            values = values[np.random.default_rng(0).choice(len(values), _ERROR_ROWS, False)]
        about = "≈ " * (values is not self.features.values)
        return (
            self.summary,
            f"quantization error {self.trained.quantization_error:.3g}",
            f"topographic error {about}{self.trained.topographic_error(values):.1%}",
        )

    def rows_of(self, neurons: tuple[int, ...]) -> NDArray[np.bool_]:
        """Return which rows of the table some neurons won."""
        if neurons and max(neurons) >= len(self.lattice):
            raise VolvizError(
                f"The selection names neuron {max(neurons)}, but the map's neurons are "
                f"0 to {len(self.lattice) - 1}."
            )
        mask = np.zeros(len(self.table), bool)
        mask[self.features.rows] = np.isin(self.trained.winners, neurons)
        return mask

    def hits(self, mask: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Return how many of the table's rows in `mask` each neuron won."""
        return self.trained.hits(mask[self.features.rows])

    def around(self, neuron: int, similar: int) -> Neurons:
        """Return the rule for a neuron and those that are most similar to it."""
        return Neurons(neurons=(neuron, *self.trained.most_similar(neuron, similar).tolist()))


def table_map(fitted: Fitted) -> TableMap:
    """Return the scene's map. Only its settings, its seed and its rows retrain it."""
    scene, features = fitted.scene, fitted.features
    chosen = None
    if scene.som.som_rows is not None:
        # Neurons in the rule are those of the map of all rows, unless it says otherwise.
        mask = fitted.of(scene.with_settings(som_rows=None)).matching(scene.som.som_rows)
        chosen = mask[features.rows].tobytes()  # As bytes, the cache knows it by its value.
    options = {name.removeprefix("som_"): value for name, value in scene.som if name != "som_rows"}
    return fitted.cached(
        _train, fitted.table, features, MapOptions(**options), chosen, scene.clustering.seed
    )


def _train(
    table: Table, features: FeatureMatrix, options: MapOptions, chosen: bytes | None, seed: int
) -> TableMap:
    if chosen is None:
        return TableMap(table, features, train_map(features.values, options, seed), None)
    rows = features.values[np.frombuffer(chosen, bool)]
    if not len(rows):
        raise VolvizError("The map has no rows to train on: its selection is empty.")
    small = train_map(rows, options, seed)
    trained = place(features.values, small.lattice, small.weights, small.metric)
    return TableMap(table, features, trained, len(rows))
