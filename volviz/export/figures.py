"""Flat figures, as pixels or as vectors, and the heat map as a table."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from volviz.analysis.results import Analysis
from volviz.export.options import Output

TABLES = (".csv", ".tsv", ".xlsx", ".parquet")


# Matplotlib is slow to import, and listing the formats does not need it.


def write_matrix(analysis: Analysis, path: Path, output: Output) -> None:
    from volviz.charts.figure import draw_matrix
    from volviz.charts.matrix import draw_chart

    chart = draw_chart(analysis, pixels=min(output.pixels))
    _saver(path, output)(partial(draw_matrix, chart=chart), chart.theme)


def write_heatmap(analysis: Analysis, path: Path, output: Output) -> None:
    from volviz.charts.heatmap import heatmap_chart
    from volviz.charts.heatmap_figure import draw_heatmap, natural_size

    chart = heatmap_chart(analysis)
    draw = partial(draw_heatmap, chart=chart)
    _saver(path, output)(draw, chart.theme, least_units=natural_size(chart))


def write_heatmap_table(analysis: Analysis, path: Path, output: Output) -> None:
    from volviz.analysis.explain.heatmap import heatmap_table
    from volviz.table.writing import write_table

    write_table(heatmap_table(analysis), path)


def _saver(path: Path, output: Output) -> Callable[..., None]:
    from volviz.charts.figure import save_figure

    return partial(
        save_figure,
        path=path,
        size=output.pixels,
        transparent=output.transparent,
        dpi=output.print_dpi or output.dpi,
        in_print=output.inches is not None,
    )


_FIGURES = (".png", ".svg", ".pdf")

WRITERS: dict[str, dict[str, Callable[[Analysis, Path, Output], None]]] = {
    "matrix": dict.fromkeys(_FIGURES, write_matrix),
    "heatmap": dict.fromkeys(_FIGURES, write_heatmap) | dict.fromkeys(TABLES, write_heatmap_table),
}
"""By mode, and then by suffix."""
