import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence

from volviz.api import analyze
from volviz.base.progress import Cancelled, watching
from volviz.drawing.layers import draw
from volviz.drawing.page import Page
from volviz.export.movies import orbit_zoom
from volviz.scene.sections import Camera

SIZE = (400, 260)


def nearest(frame, stills):
    return int(np.argmin([np.abs(frame - still).mean() for still in stills]))


def still(render, **settings):
    return np.asarray(Image.open(render("still.png", size=SIZE, **settings))).astype(float)


def test_gif_orbits_once_in_even_steps(render, balls):
    with Image.open(render("a.gif", size=SIZE, duration=0.32, azimuth=0)) as gif:
        assert (gif.info["loop"], gif.info["duration"]) == (0, 80)
        frames = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    zoom = orbit_zoom(draw(analyze(balls, labels="kind")), Page(*SIZE), Camera(azimuth=0))
    stills = [still(render, azimuth=turn, zoom=zoom) for turn in (0, 90, 180, 270)]
    assert [nearest(frame, stills) for frame in frames] == [0, 1, 2, 3]
    assert np.abs(frames[1] - stills[1]).mean() < 1


def test_mp4_walks_from_the_root_down_to_the_clusters(render):
    odd = (SIZE[0] + 1, SIZE[1] + 1)
    path = render("a.mp4", size=odd, duration=0.24, motion="levels", level_weights={})
    reader = imageio_ffmpeg.read_frames(path)
    assert next(reader)["size"] == SIZE
    frames = [np.frombuffer(frame, np.uint8).reshape(*SIZE[::-1], 3) for frame in reader]
    stills = [still(render, level=level, level_weights={}) for level in range(3)]
    assert [nearest(frame, stills) for frame in frames] == [2, 2, 1, 1, 0, 0]


def test_movie_reports_rising_progress_and_cancels_without_a_trace(render, tmp_path):
    fractions = []

    def listen(activity, fraction):
        if activity == "Filming":
            fractions.append(fraction)
            if fraction >= 0.5:
                raise Cancelled

    with pytest.raises(Cancelled), watching(listen):
        render("a.mp4", size=SIZE, duration=0.16)
    assert fractions == sorted(fractions)
    assert set(fractions) == {0, 0.25, 0.5}
    assert list(tmp_path.iterdir()) == []
