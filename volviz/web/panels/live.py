"""Progressive analysis: running and steering it, and three linked views of its prototypes."""

import asyncio
from typing import TYPE_CHECKING, Any

import numpy as np
from trame.widgets import html

from volviz.analysis.colors import css
from volviz.analysis.fitted import owners
from volviz.analysis.layout import bulk_range
from volviz.analysis.results import Analysis
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.scene.live import MAX_STEPS
from volviz.scene.model import Scene
from volviz.scene.rules import Combination, InPrototypes
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.unscaling import unscaled
from volviz.web.panel import Bench, Panel, action
from volviz.web.widgets import component, control

if TYPE_CHECKING:
    from volviz.methods.prototypes import Progress

_MOST_AXES = 60
_MOST_MOVEMENTS = 120


class LivePanel(Panel):
    """The page asks for each step once it has drawn the last, so a closed page costs nothing."""

    place = "dock"
    order = 90
    title = "Live"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._last: Scene | None = None
        self.state.update({"live": None, "live_autorun": False})

    def layout(self) -> None:
        with (
            component("volviz-live", live="live", settings="settings", autorun="live_autorun"),
            html.Div(classes="live-settings"),
        ):
            with html.Div(classes="controls"):
                control("batch_rows", "Rows in a sample", action="steer")
                control("prototypes", action="steer")
                control("mds_iterations", "MDS iterations in a step", action="steer")
            with html.Div(classes="controls"):
                control("optics_neighbors", "OPTICS neighbours", action="steer")
                control("optics_metric", "OPTICS distance", action="steer")
                control("projection", "Projection on the stage", action="project")

    def is_in_use(self, analysis: Analysis) -> bool:
        return super().is_in_use(analysis) or self._opens(analysis.scene)

    def prepare(self, analysis: Analysis) -> tuple[Scene, dict[str, Any] | None]:
        progress = analysis.progress
        return analysis.scene, None if progress is None else _describe(analysis, progress)

    def show(self, prepared: tuple[Scene, dict[str, Any] | None]) -> None:
        scene, self.state.live = prepared
        if self._opens(scene):
            self.state.update({"dock": self.title, "live_autorun": scene.live.steps == 1})
        elif self._last is not None and len(scene.ancestors()) > len(self._last.ancestors()):
            self.state.live_autorun = scene.live.steps == 1
        self._last = scene

    def _opens(self, scene: Scene) -> bool:
        """Whether `scene` brings in another table, and does so progressively."""
        return scene.live.steps > 0 and (self._last is None or scene.data != self._last.data)

    @action
    def live_step(self) -> None:
        scene = self.session.scene
        if scene.live.steps == MAX_STEPS:
            raise VolvizError(f"A run ends after {MAX_STEPS:,} steps. Reset it to go on.")
        self.session.request(scene.with_settings_keeping_rows(steps=scene.live.steps + 1), "live")

    @action
    def live_reset(self, steps: int) -> None:
        """Start again from the first step or, with no steps, cluster all rows in one go."""
        self.session.request(
            self.session.scene.with_settings_keeping_rows(steps=steps, earlier_steps=None)
        )

    @action
    def live_rest(self) -> None:
        """Find every row's prototype while nothing moves, so that a brush links at once."""
        if (analysis := self.session.shown).scene.live.steps:
            asyncio.get_running_loop().run_in_executor(None, owners, analysis)

    @action
    def steer(self, values: dict[str, Any]) -> None:
        scene = self.session.scene
        self.session.request(scene.with_settings_keeping_rows(**scene.live.steered(values)))

    @action
    def project(self, values: dict[str, Any]) -> None:
        self.bench.change({"axes": None, **values})

    @action
    def pick_prototypes(self, chosen: list[int], how: Combination | None, gesture: str) -> None:
        self.bench.select(InPrototypes(prototypes=chosen) if chosen else None, how, gesture)

    @action
    def live_zoom(self) -> None:
        self.session.request(self.session.scene.inside().with_settings(steps=1, earlier_steps=None))


def _describe(analysis: Analysis, progress: "Progress") -> dict[str, Any]:
    # These need SciPy, which is slow to import.
    from volviz.analysis.progressive import selected_shares
    from volviz.drawing.marks.prototypes import prototype_colors
    from volviz.methods.optics import optics
    from volviz.methods.prototypes import SETTLED

    prototypes, live, features = progress.prototypes, analysis.scene.live, analysis.features
    order, reachability = analysis.cached(
        optics, prototypes.centers, live.optics_neighbors, live.optics_metric
    )
    lit = selected_shares(prototypes, analysis.scene.selection, analysis.selected)
    shares = prototypes.shares
    plane = np.column_stack([_in_bulk(values, shares) for values in prototypes.plane.T])
    reachability = np.minimum(reachability, reachability[order[1:]].max(initial=0))
    return {
        "step": progress.steps,
        "seen": min(progress.rows_drawn, len(features.rows)),
        "rows": analysis.dataset.rows_in_view(),
        "sampled": len(analysis.table) if analysis.sampled else None,
        "movements": progress.movements[-_MOST_MOVEMENTS:],
        "goal": SETTLED,
        "depth": len(analysis.scene.ancestors()),
        "shares": shares.tolist(),
        "plane": plane.tolist(),
        "at_edge": int((plane != prototypes.plane).any(axis=1).sum()),
        "order": order.tolist(),
        "reachability": _in_bulk(reachability, shares).tolist(),
        "colors": list(map(css, prototype_colors(analysis, prototypes))),
        "lit": None if lit is None else (lit >= 0.5).tolist(),
        **analysis.cached(_parallel, features, progress),
    }


def _in_bulk(values: Floats, shares: Floats) -> Floats:
    """Bring far prototypes of few rows to the edge of the rest, which they would flatten."""
    return np.clip(values, *bulk_range(np.repeat(values, np.ceil(20_000 * shares).astype(int))))


def _parallel(features: FeatureMatrix, progress: "Progress") -> dict[str, Any]:
    """Return the axes of the parallel coordinates, and each prototype's height on each."""
    values = unscaled(features.scaler, progress.prototypes.centers).T[:_MOST_AXES]
    columns = {column.name: column for column in features.columns}
    axes, heights = [], []
    for name, true in zip(features.scaler.names, values, strict=False):
        own = _in_bulk(true, progress.prototypes.shares)
        low, high = float(own.min()), float(own.max())
        low, high = (low, high) if high > low else (low - 1, high + 1)
        marks = ticks(low, high, columns.get(name), 3)
        axes.append(
            {"name": name, "ticks": [[(v - low) / (high - low), text] for v, text in marks]}
        )
        heights.append((own - low) / (high - low))
    return {
        "axes": axes,
        "more_axes": len(features.scaler.names) - len(axes),
        "heights": np.array(heights, "<f4").tobytes(),
    }
