"""A body shape, what it is measured on, and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.cache import Cache
from volviz.analysis.clusters.model import Clusters
from volviz.analysis.datasets.dataset import Dataset
from volviz.analysis.layout import Layout
from volviz.base.arrays import Floats, Indices, Labels
from volviz.fields.density import DensityField
from volviz.fields.ellipsoids import Ellipsoids
from volviz.table.features.matrix import FeatureMatrix

OVERHANG = 0.3
"""How far past the sides of the stage a body is still drawn."""


@dataclass(frozen=True, eq=False)
class PlacedRows:
    """Rows on the stage, with their leaves.

    Attributes
    ----------
    positions : (n, 3) array, NaN for a row that has no place
    labels : (n,) array, −1 for a row that shapes no body
    groups : the leaves of each node of the tree
    weights : (n,) array, or None if every row counts once
    flat : whether the stage has no depth
    to_scale : whether distances on the stage mean something, so that a cluster can be sparse
    cache : for what is worth keeping of single clusters
    """

    positions: NDArray[np.float32]
    labels: Labels
    groups: Sequence[range]
    weights: Floats | None
    flat: bool
    to_scale: bool
    cache: Cache


@dataclass(frozen=True, eq=False)
class Shapes:
    """The body of every node of the tree. A shape that is more than an ellipsoid extends this.

    Attributes
    ----------
    ellipsoids : one for each node, which gives its centre, its axes and its size
    counts : how many rows each was measured from
    of_every_row : whether a pass measured them on rows outside a sample too
    """

    ellipsoids: Ellipsoids
    counts: Floats
    of_every_row: bool = False

    shows_parents: ClassVar[bool] = True  # Whether parents have a weight unless one is set.

    def field(
        self, nodes: Indices, floor: float, weights: Floats, colors: Floats, ranks: NDArray | None
    ) -> DensityField:
        """Return the field of some nodes, in which no body has a radius below `floor`."""
        return DensityField(self.ellipsoids[nodes].floored(floor), weights, colors, ranks)


class BodyShape(NamedTuple):
    """How to measure bodies that hold a share of their rows.

    Attributes
    ----------
    measure : on rows in memory
    description : for a report, such as "an ellipsoid"
    measure_every_row : on the rows outside a sample too. If it is None or returns None, the
        sample is used.
    """

    measure: Callable[[PlacedRows, float], Shapes]
    description: str
    measure_every_row: (
        Callable[[Dataset, FeatureMatrix, Clusters, Layout, float], Shapes | None] | None
    ) = None
