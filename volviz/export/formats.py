"""Which function writes which kind of file."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from volviz.analysis.results import Analysis
from volviz.analysis.saving import scene_with_fit
from volviz.base.errors import VolvizError
from volviz.base.files import check_destination, replacing
from volviz.export import figures
from volviz.export.options import Output
from volviz.scene.files import format_scene
from volviz.scene.sections import FLAT_MODES, STAGE_MODES

Writer = Callable[[Analysis, Path, Output], None]


def write_scene(analysis: Analysis, path: Path, output: Output) -> None:
    if analysis.scene.data is None and analysis.scene.reading.database is None:
        raise VolvizError(
            "A scene names its table's file, and this table has none. Save the table first."
        )
    analysis.layout, analysis.selected  # noqa: B018 (a scene that fails is not worth keeping)
    path.write_text(format_scene(scene_with_fit(analysis), path.parent), encoding="utf-8")


def _deferred(module: str, function: str) -> Writer:
    """Return a writer that is imported when it is used, so that no format pays for another."""

    def write(analysis: Analysis, path: Path, output: Output) -> None:
        getattr(import_module(f"volviz.export.{module}"), function)(analysis, path, output)

    return write


IMAGES = (".png", ".jpg", ".jpeg")
VECTORS = (".svg", ".pdf")
MOVIES = (".gif", ".mp4")

WRITERS: dict[str, Writer] = {
    **dict.fromkeys(IMAGES, _deferred("images", "write_image")),
    **dict.fromkeys(VECTORS, _deferred("vectors", "write_vectors")),
    **dict.fromkeys(MOVIES, _deferred("movies", "write_movie")),
    ".html": _deferred("webpage", "write_webpage"),
    ".vti": _deferred("geometry", "write_vti"),
    ".vtp": _deferred("geometry", "write_vtp"),
    ".glb": _deferred("gltf", "write_gltf"),
    ".gltf": _deferred("gltf", "write_gltf"),
    ".stl": _deferred("geometry", "write_stl"),
}


def writers_for(mode: str) -> dict[str, Writer]:
    return figures.WRITERS.get(mode, WRITERS) | {".toml": write_scene}


def options_for(mode: str, suffix: str) -> tuple[str, ...]:
    """Return the settings of `Output` that a format can honour."""
    if suffix in (".toml", *figures.TABLES):
        return ()
    if mode in FLAT_MODES or suffix in VECTORS:
        return ("size", "dpi", "transparent")
    if suffix in IMAGES:
        return ("size", "dpi", "stereo", *["transparent"] * (suffix == ".png"))
    return ("size", "stereo", "motion", "duration") if suffix in MOVIES else ()


def export(analysis: Analysis, path: Path, output: Output) -> None:
    """Write the scene to `path`, whole or not at all."""
    mode, suffix = analysis.scene.display.mode, path.suffix.lower()
    writers = writers_for(mode)
    write = writers.get(suffix)
    if write is None:
        able = next((m for m in (*STAGE_MODES, *FLAT_MODES) if suffix in writers_for(m)), None)
        problem = f"Cannot tell what to write to {path}"
        if able:
            problem = f"The mode {mode} cannot write {path}, though {able} can"
        raise VolvizError(f"{problem}. End its name with one of {', '.join(writers)}.")
    # A size is harmless where it means nothing, but any other wish would silently go unmet.
    for name in output.model_dump(exclude_defaults=True, exclude={"size"}):
        if name not in options_for(mode, suffix):
            able = [other for other in writers if name in options_for(mode, other)]
            hint = (
                f"It is for {', '.join(able)}." if able else f"The mode {mode} has no use for it."
            )
            raise VolvizError(f"A {suffix} file cannot take the setting {name}. {hint}")
    check_destination(path, analysis.scene.data, *analysis.scene.reading.files)
    with replacing(path) as draft:
        write(analysis, draft, output)
