"""Sabella's X-ray. Hue shows a ray's peak density, value its light, and saturation its nearness."""

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.colors import css
from volviz.analysis.results import Analysis
from volviz.analysis.ticks import ticks
from volviz.base.arrays import Floats
from volviz.drawing.marks.annotation import body_fact, cluster_legend, cluster_picture
from volviz.drawing.marks.bodies import tints_rows
from volviz.drawing.picture import Colors, Legend, Picture, XRay, rgba
from volviz.drawing.style import STYLE
from volviz.drawing.view import View
from volviz.fields.ellipsoids import joined
from volviz.fields.sabella import cast_rays

_OPTICAL_DEPTH = 2.2


def draw(analysis: Analysis) -> Picture:
    bodies, settings = analysis.bodies, analysis.scene.bodies
    field = bodies.field
    size = float(np.median(field.local_radii)) if len(field.bodies) else 1.0
    lobes = joined([field.lobes(body) for body in range(len(field.bodies))])
    densest = 1.05 * float(field.evaluate(lobes.centers).max(initial=0.1))
    xray = XRay(
        bodies.field,
        bodies.bounds,
        bodies.spacing,
        _OPTICAL_DEPTH * settings.opacity / size,
        densest,
    )
    scale = Legend(
        "Peak density",
        ramp=tuple(map(css, hue_color(np.linspace(0, 1, 13), np.ones(13)))),
        ticks=tuple((value / densest, text) for value, text in ticks(0, densest, about=4)),
    )
    by_cluster = analysis.scene.display.show_rows and not tints_rows(analysis)
    return cluster_picture(
        analysis,
        [xray],
        legends=[scale, cluster_legend(analysis)] if by_cluster else [scale],
        caption=[
            body_fact(analysis),
            "stronger is more density along the ray, paler is farther",
        ],
    )


def expose(xray: XRay, view: View, width: int, height: int) -> Colors:
    """Return the (height, width, 4) film, bottom row first. Its alpha is Sabella's value."""
    across, up = ((np.arange(count) + 0.5) * 2 / count - 1 for count in (width, height))
    directions = view.rays(np.stack(np.meshgrid(across, up), axis=-1)).reshape(-1, 3)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = (xray.bounds[:, None] - view.eye) / directions
    enter, leave = crossings.min(axis=0).max(axis=1).clip(0), crossings.max(axis=0).min(axis=1)
    hit = enter < leave
    enter, leave, directions = enter[hit], leave[hit], directions[hit]
    diagonal = float(np.linalg.norm(np.ptp(xray.bounds, axis=0)))
    rays = cast_rays(
        xray.field,
        view.eye + enter[:, None] * directions,
        view.eye + leave[:, None] * directions,
        attenuation=xray.attenuation,
        samples=max(16, round(0.4 * diagonal / xray.spacing)),
    )
    behind_middle = enter + rays.centroid - np.linalg.norm(xray.bounds.mean(axis=0) - view.eye)
    at_middle, fall = STYLE.xray_nearness
    nearness = np.clip(at_middle - fall * behind_middle / diagonal, 0, 1)
    film = np.tile(rgba(hue_color(np.zeros(1), np.ones(1)), 1, 0), (height * width, 1))
    colors = hue_color(rays.peak / xray.densest, np.where(rays.peak > 0, nearness, 1))
    film[hit] = rgba(colors, len(colors), rays.intensity * xray.attenuation)
    return film.reshape(height, width, 4)


def hue_color(density: NDArray[np.floating], nearness: NDArray[np.floating]) -> Floats:
    """Return HSV colours of value 1, from blue through magenta to yellow as density goes 0 to 1."""
    (first, span), (farthest, nearest) = STYLE.xray_hues, STYLE.xray_saturations
    sextant = first + span * np.clip(density, 0, 1)[:, None] + [5, 3, 1]
    saturation = farthest + (nearest - farthest) * nearness[:, None]
    return 1 - saturation * np.clip(2 - np.abs(sextant % 6 - 2), 0, 1)
