"""Flat figures, as pixels or as vectors."""

from collections.abc import Callable
from pathlib import Path

from volviz.analysis.results import Analysis
from volviz.export.options import Output


def write_figure(analysis: Analysis, path: Path, output: Output) -> None:
    # Matplotlib is slow to import, and listing the formats does not need it.
    from volviz.charts.figure import save_figure
    from volviz.charts.matrix import draw_chart

    chart = draw_chart(analysis, pixels=min(output.pixels))
    dpi, in_print = output.print_dpi or output.dpi, output.inches is not None
    save_figure(
        chart, path, output.pixels, transparent=output.transparent, dpi=dpi, in_print=in_print
    )


WRITERS: dict[str, Callable[[Analysis, Path, Output], None]] = dict.fromkeys(
    (".png", ".svg", ".pdf"), write_figure
)
