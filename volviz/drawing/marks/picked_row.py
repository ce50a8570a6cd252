"""The mark on a row that is selected alone: a reticle that shows from any side."""

import numpy as np

from volviz.analysis.colors import parse_colors
from volviz.analysis.layout import Layout
from volviz.analysis.results import Analysis
from volviz.drawing.picture import THEMES, Dots, Lines, rgba

_RADIUS, _REACH, _STEPS = 0.06, 0.17, 32  # On the stage.


def picked_row_marks(analysis: Analysis, layout: Layout, dots: Dots | None) -> tuple[Lines, ...]:
    """Return rings and spokes around the row, where its dot is drawn or else at its position."""
    if (row := analysis.picked_row) is None:
        return ()
    center = layout.positions[row]
    if dots is not None and dots.rows is not None and (dots.rows == row).any():
        center = dots.positions[np.argmax(dots.rows == row)]
    if not (np.isfinite(center).all() and layout.framed[row]):
        return ()
    turns = np.linspace(0, 2 * np.pi, _STEPS + 1)
    ring = _RADIUS * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    sides = 2 if layout.flat else 3
    rings = [np.roll(ring, shift, axis=1) for shift in range(1 if sides == 2 else 3)]
    spokes = np.vstack([np.eye(3)[:sides], -np.eye(3)[:sides]])
    segments = np.concatenate(
        [
            *(np.stack([points[:-1], points[1:]], axis=1) for points in rings),
            np.stack([_RADIUS * spokes, _REACH * spokes], axis=1),
        ]
    )
    ink = parse_colors(THEMES[analysis.scene.display.theme].text)
    return (Lines(center + segments, rgba(ink, len(segments)), width=2.0),)
