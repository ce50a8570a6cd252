"""Each body's boundary as a glassy shell, so that several levels show at once."""

from volviz.analysis.results import Analysis
from volviz.drawing.layers.volume import shaded_volume
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.picture import Picture

_OPTICAL_DEPTH = 0.42
_FEW = 12


def draw(analysis: Analysis) -> Picture:
    settings = analysis.scene.bodies
    count = len(analysis.clusters.tree.level(analysis.level))
    # A crowd of shells is thinner, or the outer ones would hide the rest.
    depth = _OPTICAL_DEPTH * settings.opacity * min(1.0, (_FEW / count) ** 0.35)
    if analysis.scene.display.color is not None:
        depth *= 0.6  # The shells must not tint the rows' own colours much.
    volume = analysis.cached(shaded_volume, analysis.bodies, settings.thickness, depth)
    return cluster_picture(analysis, [volume])
