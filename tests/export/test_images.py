import numpy as np
import pytest
from PIL import Image

from volviz.base.errors import VolvizError

SIZE = (400, 260)


def pixels(path):
    return np.asarray(Image.open(path)).astype(float)


def test_transparent_png_over_the_background_is_the_opaque_one(render):
    clear = Image.open(render("clear.png", size=SIZE, transparent=True, theme="light"))
    laid = Image.alpha_composite(Image.new("RGBA", SIZE, "white"), clear).convert("RGB")
    assert clear.getpixel((0, 0))[3] == 0
    assert np.abs(laid - pixels(render("solid.png", size=SIZE, theme="light"))).mean() < 0.5


def test_jpeg_shows_what_the_png_does(render):
    jpeg = render("a.JPG", size=SIZE)
    assert Image.open(jpeg).format == "JPEG"
    assert np.abs(pixels(jpeg) - pixels(render("a.png", size=SIZE))).mean() < 2


def test_image_of_several_tiles_is_the_small_one_enlarged_with_its_text(render):
    small = pixels(render("small.png", size=(1300, 480)))
    large = Image.open(render("large.png", size=(2600, 960))).reduce(2)
    assert np.abs(large - small).mean() < 0.15 * np.abs(small - small[0, 0]).mean() + 0.2


def test_anaglyph_gives_red_to_the_left_eye_and_cyan_to_the_right(render):
    pair = pixels(render("pair.png", size=(2 * SIZE[0], SIZE[1]), stereo="side-by-side"))
    left, right = np.hsplit(pair, 2)
    mixed = pixels(render("mixed.png", size=SIZE, stereo="anaglyph"))
    assert np.abs(left - right).max() > 50
    np.testing.assert_allclose(mixed[..., 0], left @ [0.299, 0.587, 0.114], atol=1)
    np.testing.assert_array_equal(mixed[..., 1:], right[..., 1:])


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("a.jpg", {"transparent": True}, "cannot take the setting transparent. It is for .png"),
        ("a.stl", {"stereo": "anaglyph"}, "cannot take the setting stereo"),
        ("a.png", {"motion": "levels"}, "It is for .gif, .mp4"),
        ("a.gif", {"axes": "x,y"}, "flat picture has no orbit"),
        ("a.glb", {"hidden": "1,2,3"}, "no surface"),
        ("a.bmp", {}, "End its name with one of .png"),
    ],
)
def test_impossible_wish_is_refused_and_leaves_no_file(render, tmp_path, name, settings, message):
    with pytest.raises(VolvizError, match=message):
        render(name, **settings)
    assert list(tmp_path.iterdir()) == []
