"""One module per mode, named after it, with one function: ``draw(analysis) -> Picture``."""

from dataclasses import replace
from importlib import import_module

from volviz.analysis.results import Analysis
from volviz.base.progress import report
from volviz.drawing.picture import Picture


def draw(analysis: Analysis) -> Picture:
    """Return the picture of the scene's mode."""
    report("Drawing")
    return import_module(f"{__name__}.{analysis.scene.display.mode}").draw(analysis)


def draw_to_move(analysis: Analysis, software: bool) -> Picture:
    """Return the picture for a view that turns, with less in it if there is no graphics card."""
    return draw(replace(analysis, software=software))
