"""Still images."""

from pathlib import Path

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.drawing.layers import draw
from volviz.drawing.page import Page
from volviz.drawing.still import still
from volviz.export.options import Output


def write_image(analysis: Analysis, path: Path, output: Output) -> None:
    if output.transparent and path.suffix.lower() != ".png":
        raise VolvizError("Only a PNG can be transparent.")
    picture, page = draw(analysis), Page(*output.size)
    image = still(
        picture, page.view(picture, analysis.scene.camera), page, transparent=output.transparent
    )
    image.save(path, quality=93, subsampling=0, compress_level=4)
