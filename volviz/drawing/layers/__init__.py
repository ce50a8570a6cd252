"""One module per mode, named after it, with one function: ``draw(analysis) -> Picture``."""

from importlib import import_module

from volviz.analysis.results import Analysis
from volviz.base.progress import report
from volviz.drawing.picture import Picture


def draw(analysis: Analysis) -> Picture:
    """Return the picture of the scene's mode."""
    report("Drawing")
    return import_module(f"{__name__}.{analysis.scene.display.mode}").draw(analysis)
