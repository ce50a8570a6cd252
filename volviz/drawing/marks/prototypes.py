"""The prototypes of a progressive analysis as dots, sized by their share of the rows."""

import numpy as np

from volviz.analysis.progressive import Members, prototype_leaves, selected_shares
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.drawing.marks.rows import faded, leaf_colors, set_off
from volviz.drawing.picture import Dots, rgba
from volviz.methods.prototypes import Prototypes

_RADIUS = 0.23  # Of a prototype that stood for every row.
_LEAST_RADIUS, _MOST_RADIUS = 0.005, 0.07


def prototype_colors(analysis: Analysis, prototypes: Prototypes) -> Floats:
    return leaf_colors(analysis)[prototype_leaves(analysis.clusters, prototypes)]


def prototype_dots(analysis: Analysis, prototypes: Prototypes) -> Dots:
    """Each lies amid its members, so it has a place on any axes. Its area is its share."""
    display, members = analysis.scene.display, Members.of(prototypes)
    positions = np.column_stack([members.means(axis) for axis in analysis.layout.positions.T])
    colors = set_off(prototype_colors(analysis, prototypes), display.theme)
    if (
        lit := selected_shares(prototypes, analysis.scene.selection, analysis.selected)
    ) is not None:
        colors = np.where(lit[:, None] >= 0.5, colors, faded(colors, display.theme))
    radii = np.clip(_RADIUS * np.sqrt(prototypes.shares), _LEAST_RADIUS, _MOST_RADIUS)
    in_box = (np.abs(positions) <= analysis.layout.half + 1e-6).all(axis=1)
    drawn = in_box & (members.means(analysis.shown) >= 0.5)
    positions, colors, radii = positions[drawn], colors[drawn], radii[drawn]
    return Dots(positions, rgba(colors, len(colors)), radii * display.row_size)
