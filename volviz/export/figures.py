"""Flat figures, as pixels or as vectors."""

from collections.abc import Callable
from pathlib import Path

from volviz.analysis.results import Analysis
from volviz.export.options import Output


def write_figure(analysis: Analysis, path: Path, output: Output) -> None:
    # Matplotlib is slow to import, and listing the formats does not need it.
    from volviz.charts.figure import save_figure
    from volviz.charts.matrix import draw_chart

    chart = draw_chart(analysis, pixels=min(output.size))
    save_figure(chart, path, output.size, transparent=output.transparent)


WRITERS: dict[str, Callable[[Analysis, Path, Output], None]] = dict.fromkeys(
    (".png", ".svg", ".pdf"), write_figure
)
