"""Still images."""

from pathlib import Path
from typing import Any

from volviz.analysis.projections.dispatch import clusters_beside_map
from volviz.analysis.results import Analysis
from volviz.drawing.layers import draw
from volviz.drawing.vtk.snapshot import snapshot
from volviz.export.options import Output


def write_image(analysis: Analysis, path: Path, output: Output) -> None:
    clusters_beside_map(analysis)
    image = snapshot(
        draw(analysis),
        analysis.scene.camera,
        output.pixels,
        stereo=output.stereo,
        transparent=output.transparent,
        dpi=output.print_dpi,
    )
    dpi = output.print_dpi or output.dpi
    paper: dict[str, Any] = {"dpi": (dpi, dpi)} if dpi else {}
    image.save(path, quality=93, subsampling=0, compress_level=4, **paper)
