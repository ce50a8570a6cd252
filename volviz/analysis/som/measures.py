"""What a map can show: one value for each neuron."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.som.table_map import TableMap
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.scene.som import DEVIATION, DIFFERENCE, DOMINANT_CLUSTER, HITS, TITLES
from volviz.table.model import Column

_UNSCALING_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Measure:
    """One value per neuron, NaN where it would need rows that the neuron does not have."""

    title: str
    values: Floats
    column: Column | None = None  # The one whose units or categories the values have.

    @property
    def span(self) -> tuple[float, float]:
        """The least and greatest value, moved apart if they are the same."""
        if self.column and self.column.levels:
            return -0.5, len(self.column.levels) - 0.5
        known = self.values[np.isfinite(self.values)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        if high - low > 1e-13 * abs(high):
            return low, high
        slack = max(1.0, abs(high) * 1e-9)
        return low - slack, high + slack

    def text(self, value: float) -> str:
        if np.isnan(value):
            return "none"
        if self.column:
            return self.column.format(value)
        return f"{value:,.0f}" if value == round(value) else f"{value:.3g}"


def measure(som: TableMap, name: str, among: NDArray[np.bool_] | None = None) -> Measure:
    """Return a measure, or a column, over the rows of the mask `among` or over all."""
    trained, rows = som.trained, som.features.rows
    counts = np.ones(len(rows), bool) if among is None else among[rows]
    if name == DOMINANT_CLUSTER:
        raise VolvizError(f"{DOMINANT_CLUSTER} can be the map's colour, but not its height.")
    if name == HITS:
        return Measure(TITLES[name], trained.hits(counts).astype(np.float64))
    if name == DIFFERENCE:
        return Measure(TITLES[name], trained.neighbor_difference())
    if name == DEVIATION:
        return Measure(TITLES[name], trained.mean_of(np.where(counts, trained.distances, np.nan)))

    column = _column(som, name)
    if (plane := _component_plane(som, column)) is not None:
        return Measure(column.name, plane, column)
    values = np.where(counts, column.values[rows], np.nan)
    if not column.levels:
        return Measure(column.name, trained.mean_of(values), column)
    codes = trained.dominant(np.nan_to_num(values, nan=-1).astype(np.intp))
    return Measure(column.name, np.where(codes < 0, np.nan, codes), column)


def _column(som: TableMap, name: str) -> Column:
    try:
        return som.table.column(name)
    except VolvizError as error:
        raise VolvizError(f"{error} A map can also show {', '.join(TITLES)}.") from None


def _component_plane(som: TableMap, column: Column) -> Floats | None:
    """Return the neurons' weights for a column in its own units, if they stand for it alone."""
    features = som.features
    if column.levels or column not in features.columns or not features.scaler.is_columnwise:
        return None
    if features.scaler.compensate:  # Then a feature does not rise and fall with its column alone.
        return None
    index = features.names.index(column.name)
    # Every scaling keeps a column's order, so its own rows give the way back.
    step = 1 + len(features.rows) // _UNSCALING_ROWS
    true, scaled = column.values[features.rows[::step]], features.values[::step, index]
    known = np.flatnonzero(~np.isnan(true))
    known = known[np.argsort(true[known])]
    if not len(known) or scaled[known[0]] == scaled[known[-1]]:
        return None
    return np.interp(som.trained.weights[:, index], scaled[known], true[known])
