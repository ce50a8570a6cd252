"""Which function writes which kind of file."""

from collections.abc import Callable
from pathlib import Path

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.base.files import check_destination, replacing
from volviz.export.images import write_image
from volviz.export.options import Output
from volviz.scene.files import format_scene
from volviz.scene.sections import FLAT_MODES

Writer = Callable[[Analysis, Path, Output], None]


def write_scene(analysis: Analysis, path: Path, output: Output) -> None:
    if analysis.scene.data is None:
        raise VolvizError(
            "A scene names its table's file, and this table has none. Save the table first."
        )
    analysis.layout, analysis.selected  # noqa: B018 (a scene that fails is not worth keeping)
    path.write_text(format_scene(analysis.scene, path.parent), encoding="utf-8")


WRITERS: dict[str, Writer] = {
    ".png": write_image,
    ".jpg": write_image,
    ".jpeg": write_image,
}


def writers_for(mode: str) -> dict[str, Writer]:
    if mode not in FLAT_MODES:
        return WRITERS | {".toml": write_scene}
    from volviz.export.figures import WRITERS as FIGURE_WRITERS  # Matplotlib is slow to import.

    return FIGURE_WRITERS | {".toml": write_scene}


def export(analysis: Analysis, path: Path, output: Output) -> None:
    """Write the scene to `path`, whole or not at all."""
    writers = writers_for(analysis.scene.display.mode)
    write = writers.get(path.suffix.lower())
    if write is None:
        raise VolvizError(
            f"Cannot tell what to write to {path}. End its name with one of {', '.join(writers)}."
        )
    check_destination(path, analysis.scene.data)
    with replacing(path) as draft:
        write(analysis, draft, output)
