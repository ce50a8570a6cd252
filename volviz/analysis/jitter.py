"""The scene's layout, with its rows moved apart by jitter."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.fitted import Fitted
from volviz.analysis.layout import Layout, shrunk
from volviz.analysis.projections.dispatch import chosen_layout
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.methods.jitter.grid import GridSize
from volviz.methods.jitter.placing import Jitter, arrange, hidden_rows, random_jitter, through_lens
from volviz.scene.scatter import Scatter
from volviz.table.features.matrix import FeatureMatrix

Counts = tuple[int, ...] | Literal["auto"]


@dataclass(frozen=True, eq=False)
class JitteredLayout:
    """A jitter of the rows in the box, on a stage that is widened to hold its outer cells."""

    layout: Layout
    """The wider axes, and each row's true place on them."""
    moved: NDArray[np.float32]
    jitter: Jitter
    shrink: Floats
    """(3,) What widening did to each coordinate."""

    def to_stage(self, points: Floats) -> Floats:
        """Return (..., 3) places for points of the `jitter`, which have 2 or 3 coordinates."""
        return points @ np.diag(self.shrink)[: points.shape[-1]]

    def lens_center(self, settings: Scatter) -> Floats:
        return np.multiply(settings.lens_center, self.layout.half > 0)

    def drawn(self, settings: Scatter, rows: NDArray[np.intp] | slice) -> NDArray[np.floating]:
        """Return the places of some rows as they are seen, through the lens if there is one."""
        if not settings.lens:
            return self.moved[rows]
        true = self.layout.positions[rows]
        return through_lens(
            true, self.moved[rows], self.lens_center(settings), settings.lens_radius
        )


def jittered_layout(fitted: Fitted) -> JitteredLayout | None:
    """Return the scene's jitter, or None if it is off or there is no row to move."""
    settings, layout = fitted.scene.scatter, chosen_layout(fitted)
    if settings.jitter == "off" or not layout.framed.any():
        return None
    features = fitted.features if settings.jitter == "smart" else None
    grids = settings.jitter_cells, settings.jitter_slots
    return fitted.cached(_jittered, layout, features, *grids, fitted.scene.clustering.seed)


def _jittered(
    layout: Layout, features: FeatureMatrix | None, cells: Counts, slots: Counts, seed: int
) -> JitteredLayout:
    count = len(layout.axes)
    true = layout.positions[layout.framed, :count]
    primary = _grid_size(cells, count)
    if features is None:
        jitter = random_jitter(true, seed, primary=primary)
    else:
        values = features.values[layout.framed[features.rows]]
        jitter = arrange(true, values, seed, primary=primary, secondary=_grid_size(slots, count))

    shrink = np.ones(3)
    shrink[:count] = np.minimum(1, layout.half[:count] / [np.abs(e).max() for e in jitter.edges])
    wider = shrunk(layout, shrink)
    moved = wider.positions.copy()
    moved[layout.framed, :count] = jitter.positions * shrink[:count]
    return JitteredLayout(wider, moved, jitter, shrink)


def _grid_size(counts: Counts, axes: int) -> GridSize:
    if isinstance(counts, str):
        return counts
    if len(counts) not in (1, axes):
        raise VolvizError(
            f"The jitter's grid of {'×'.join(map(str, counts))} does not fit a scatter with "
            f"{axes} axes. Give one count, or {axes}."
        )
    return counts[0] if len(counts) == 1 else counts


def hidden_count(positions: NDArray[np.floating], shown: NDArray[np.bool_], layout: Layout) -> int:
    """Return how many of the shown rows in the box have exactly the position of an earlier one."""
    return hidden_rows(positions[shown & layout.framed])
