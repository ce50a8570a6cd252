"""The density itself, shaded and composited as Levoy did."""

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.results import Analysis
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.marks.bodies import drawn_bodies
from volviz.drawing.picture import Picture, Volume
from volviz.fields.levoy import classify

_OPTICAL_DEPTH = 4.0


def draw(analysis: Analysis) -> Picture:
    depth = _OPTICAL_DEPTH * analysis.scene.bodies.opacity
    return cluster_picture(analysis, [analysis.cached(_volume, drawn_bodies(analysis), depth)])


def _volume(bodies: BodySet, optical_depth: float) -> Volume:
    """Return all bodies as one volume: separate ones would be composited in the wrong order."""
    grid, extinction = classify(bodies.field, bodies.bounds, bodies.spacing)
    return Volume(grid, extinction * optical_depth)
