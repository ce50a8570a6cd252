"""The density itself, shaded and composited as Levoy did."""

from dataclasses import replace

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.results import Analysis
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.picture import Picture, Volume
from volviz.fields.levoy import classify

_OPTICAL_DEPTH = 4.0


def draw(analysis: Analysis) -> Picture:
    depth = _OPTICAL_DEPTH * analysis.scene.bodies.opacity
    return cluster_picture(analysis, [analysis.cached(shaded_volume, analysis.bodies, 0.0, depth)])


def shaded_volume(bodies: BodySet, thickness: float, optical_depth: float) -> Volume:
    """Return all bodies as one volume: separate ones would be composited in the wrong order."""
    field = replace(bodies.field, thickness=thickness)
    grid, extinction = classify(field, bodies.bounds, bodies.spacing)
    return Volume(grid, extinction * optical_depth)
