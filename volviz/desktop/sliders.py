"""The sliders of the desktop window. Each also has a key."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from volviz.analysis.bodies.weights import level_weights
from volviz.analysis.results import Analysis
from volviz.scene.sections import Bodies

_WITH_BODIES = ("shell", "volume", "xray", "contour", "slices")


@dataclass(frozen=True)
class Slider:
    label: str
    key: str  # It raises the value, and lowers it with Shift.
    value: float
    low: float
    high: float
    step: float
    changes: Callable[[float], dict[str, Any]]

    def set_to(self, value: float) -> dict[str, Any]:
        """Return the settings for the step that is nearest to `value`."""
        nearest = round(value / self.step) * self.step
        return self.changes(round(min(max(nearest, self.low), self.high), 6))


def sliders(analysis: Analysis) -> list[Slider]:
    """Return the sliders that make a difference to this scene."""
    tree, level, mode = analysis.clusters.tree, analysis.level, analysis.scene.display.mode
    bodies, top = analysis.scene.bodies, int(tree.ranks[tree.root])
    found = [Slider("Level", "l", level, 0, top, 1, lambda x: {"level": int(x)})] if top else []
    if mode not in _WITH_BODIES:
        return found
    found.append(Slider("Opacity", "o", bodies.opacity, 0.2, 5, 0.2, lambda x: {"opacity": x}))
    if level < top:
        weight = level_weights(tree, level, bodies, analysis.shapes)[level + 1]
        found.append(_weight("Parents' weight", "w", bodies, "level_weights", level + 1, weight))
    if analysis.focus is not None:
        key = analysis.clusters.keys[analysis.focus]
        weight = bodies.cluster_weights.get(key, 1)
        found.append(_weight("Body's weight", "b", bodies, "cluster_weights", key, weight))
    if mode == "slices" and not analysis.layout.flat:
        found += _one_plane(bodies) if bodies.slices == "plane" else _three_planes(bodies)
    return found


def _weight(label: str, key: str, bodies: Bodies, name: str, entry: Any, value: float) -> Slider:
    others = getattr(bodies, name)
    return Slider(label, key, value, 0, 3, 0.1, lambda x: {name: others | {entry: x}})


def _three_planes(bodies: Bodies) -> list[Slider]:
    origin = bodies.slice_origin

    def along(axis: int) -> Callable[[float], dict[str, Any]]:
        return lambda x: {"slice_origin": (*origin[:axis], x, *origin[axis + 1 :])}

    return [
        Slider(label, "xyz"[axis], origin[axis], -1, 1, 0.05, along(axis))
        for axis, label in enumerate(("Cut across", "Cut up", "Cut in depth"))
    ]


def _one_plane(bodies: Bodies) -> list[Slider]:
    normal = np.divide(bodies.slice_normal, np.linalg.norm(bodies.slice_normal))
    origin = np.array(bodies.slice_origin)
    turn, tilt = math.degrees(math.atan2(normal[0], normal[2])), math.degrees(math.asin(normal[1]))

    def moved(offset: float) -> dict[str, Any]:
        return {"slice_origin": (origin + (offset - origin @ normal) * normal).round(4).tolist()}

    def facing(turn: float, tilt: float) -> dict[str, Any]:
        a, b = math.radians(turn), math.radians(tilt)
        direction = [math.sin(a) * math.cos(b), math.sin(b), math.cos(a) * math.cos(b)]
        return {"slice_normal": np.round(direction, 4).tolist()}

    return [
        Slider("Move the cut", "z", float(origin @ normal), -1, 1, 0.05, moved),
        Slider("Turn the cut", "x", round(turn), -180, 180, 10, lambda x: facing(x, tilt)),
        Slider("Tilt the cut", "y", round(tilt), -90, 90, 10, lambda x: facing(turn, x)),
    ]
