"""A layout that keeps each row's neighbours. Its axes have no scale."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Axis, Layout
from volviz.base.arrays import Labels
from volviz.methods.neighbors.graph import NeighborGraph
from volviz.methods.neighbors.search import nearest_rows
from volviz.methods.projections.neighbors import NeighborMap, leading_scores, neighbor_map
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Table

_MARGIN = 1.08
_CAPTION = "neighbour layout: distances and sizes are not to scale"

_PROBES, _DOTS = 1_500, 10
_PILED = 0.04  # The share of a dot's nearest dots that are strangers only on the stage.
_BURIED = 0.2  # The same within one group, which the mean over all would hide.


@dataclass(frozen=True, eq=False)
class MapPlacer:
    """A `Placer` that puts a neighbour map on the stage, as large as it can be."""

    neighbors: NeighborMap

    @property
    def axes(self) -> tuple[Axis, ...]:
        places = self.neighbors.places.astype(np.float64)
        middles = (places.min(axis=0) + places.max(axis=0)) / 2
        reaches = np.maximum(_MARGIN * np.ptp(places, axis=0) / 2, 1e-3)
        sides = np.column_stack([middles - reaches, middles + reaches, reaches / reaches.max()])
        return tuple(
            Axis(f"Neighbours {number}", "", low, high, half, [])
            for number, (low, high, half) in enumerate(sides.tolist(), 1)
        )

    def __call__(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        places, positions = self.neighbors.place(values), np.zeros((len(values), 3), np.float32)
        for index, axis in enumerate(self.axes):
            positions[:, index] = axis.to_stage(places[:, index])
        return positions


def layout(fitted: Fitted) -> Layout:
    return fitted.cached(on_map, fitted.table, fitted.features, fitted_map(fitted))


def fitted_map(fitted: Fitted) -> NeighborMap:
    rows, dimensions = fitted.feature_rows, 2 if fitted.scene.placement.flat else 3
    return fitted.cached(neighbor_map, rows.graph, dimensions, rows.seed)


def on_map(table: Table, features: FeatureMatrix, neighbors: NeighborMap) -> Layout:
    place, positions = MapPlacer(neighbors), np.full((len(table), 3), np.nan, np.float32)
    positions[features.rows] = place(features.values)
    return Layout(place.axes, positions, facts=(_CAPTION,), placer=place)


def components_pile_up(graph: NeighborGraph, labels: Labels) -> bool:
    """Whether three principal components mix groups that are apart in all the columns."""
    probes = np.flatnonzero(labels >= 0)
    probes, count = probes[:: 1 + len(probes) // _PROBES], min(_DOTS, graph.neighbors.shape[1])
    if not len(probes):
        return False
    scores = leading_scores(graph.rows, 3)
    drawn = nearest_rows(scores[probes], scores, count + 1)[0][:, 1:]
    on_stage, in_truth = (
        np.mean(labels[near] != labels[probes, None], axis=1)
        for near in (drawn, graph.neighbors[probes, :count])
    )
    excess, own = on_stage - in_truth, labels[probes]
    sizes = np.bincount(own)
    is_buried = (np.bincount(own, excess) > _BURIED * sizes) & (sizes >= 2 * _DOTS)
    return bool(excess.mean() > _PILED or is_buried.any())
