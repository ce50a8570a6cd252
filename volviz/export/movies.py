"""GIF and MP4: an orbit, or a walk down the levels of the tree."""

import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

from imageio_ffmpeg import get_ffmpeg_exe
from PIL import Image

from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError
from volviz.drawing.framing import framing, framing_from
from volviz.drawing.layers import draw
from volviz.drawing.page import Page
from volviz.drawing.picture import Picture
from volviz.drawing.vtk.offscreen import offscreen
from volviz.drawing.vtk.snapshot import eye_page, snapshot
from volviz.export.options import Output
from volviz.export.steps import step
from volviz.scene.sections import Camera

_SIZE = (960, 600)
_ORBIT_MARGIN = 0.95

# Frames per second, and what ffmpeg is told. A GIF counts time in hundredths of a second.
_ENCODINGS = {
    ".gif": (12.5, "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4"),
    ".mp4": (
        25.0,
        "-vf scale=out_color_matrix=bt709 -colorspace bt709 -pix_fmt yuv420p "
        "-c:v libx264 -crf 17 -movflags +faststart",
    ),
}


def write_movie(analysis: Analysis, path: Path, output: Output) -> None:
    suffix = path.suffix.lower()
    rate, arguments = _ENCODINGS[suffix]
    width, height = output.pixels if "size" in output.model_fields_set else _SIZE
    if suffix == ".mp4":  # Players need even sides.
        width, height = width - width % 2, height - height % 2
    output = output.model_copy(update={"size": (width, height)})
    analysis = replace(analysis, software=offscreen().is_software)
    film = _orbit if output.motion == "orbit" else _walk
    frames = film(analysis, output, max(round(output.duration * rate), 2))
    source = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {rate} -i -"
    _encode(frames, [*source.split(), *arguments.split(), str(path)])


def _orbit(analysis: Analysis, output: Output, count: int) -> Iterator[Image.Image]:
    picture, camera = draw(analysis), analysis.scene.camera
    if len(picture.axes) < 3:
        raise VolvizError("A flat picture has no orbit. Set motion to levels, or draw three axes.")
    start = picture.home[0] if camera.azimuth is None else camera.azimuth
    zoom = orbit_zoom(picture, eye_page(output.pixels, output.stereo), camera)
    for index in range(count):
        turn = {"azimuth": start + 360 * index / count, "zoom": zoom}
        with step("Filming", index, count):
            frame = snapshot(
                picture, camera.model_copy(update=turn), output.pixels, stereo=output.stereo
            )
        yield frame


def orbit_zoom(picture: Picture, page: Page, camera: Camera) -> float:
    """Return the zoom at which a picture, framed for one side, fits from all."""
    elevation = picture.home[1] if camera.elevation is None else camera.elevation
    sides = (framing_from(picture, azimuth, elevation) for azimuth in range(5, 360, 15))
    widest = max(page.unit_for(picture, side) for side in sides)
    return camera.zoom * min(_ORBIT_MARGIN * page.unit_for(picture, framing(picture)) / widest, 1)


def _walk(analysis: Analysis, output: Output, count: int) -> Iterator[Image.Image]:
    tree, scene = analysis.clusters.tree, analysis.scene
    levels = range(int(tree.ranks[tree.root]), -1, -1)
    for index, level in enumerate(levels):
        with step("Filming", index, len(levels)):
            picture = draw(analysis.of(scene.with_settings(level=level)))
            picture = replace(picture, caption=(*picture.caption, f"level {level}"))
            frame = snapshot(picture, scene.camera, output.pixels, stereo=output.stereo)
        yield from [frame] * max(round(count / len(levels)), 1)


def _encode(frames: Iterable[Image.Image], arguments: list[str]) -> None:
    try:
        command = [get_ffmpeg_exe(), "-loglevel", "error", "-y", *arguments]
    except RuntimeError:
        raise VolvizError("A movie needs ffmpeg. Install it, and put it on the PATH.") from None
    with TemporaryFile() as log:
        ffmpeg = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log)
        assert ffmpeg.stdin is not None
        # If ffmpeg gives up, its log says why. If we do, it must end before the draft is removed.
        with suppress(BrokenPipeError), ffmpeg:
            for frame in frames:
                ffmpeg.stdin.write(frame.tobytes())
        if ffmpeg.wait():
            log.seek(0)
            reason = log.read().decode(errors="replace").strip().partition("\n")[0]
            raise VolvizError(f"ffmpeg could not write the movie: {reason}")
