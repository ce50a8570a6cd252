"""A snapshot of a picture: its shapes with its text over them, for one eye or two."""

from PIL import Image, ImageChops

from volviz.drawing.framing import framing
from volviz.drawing.overlay import overlay
from volviz.drawing.page import Page
from volviz.drawing.picture import Picture
from volviz.drawing.text.raster import painted
from volviz.drawing.view import Stereo, View
from volviz.drawing.vtk.offscreen import offscreen
from volviz.scene.sections import Camera

_EYE_SPACING = 1 / 16  # Of the distance. The box then has about 2% of the width as parallax.


def eye_image(
    picture: Picture,
    view: View,
    page: Page,
    *,
    transparent: bool = False,
    draft: float | None = None,
) -> Image.Image:
    """Return one eye's image. A `draft` has that many pixels between a volume's rays."""
    background = (0, 0, 0, 0) if transparent else picture.theme.background
    image = Image.new("RGBA", (page.width, page.height), background)
    image.paste(
        offscreen().draw(
            picture, view, page.plot_size, scale=page.scale, draft=draft, transparent=transparent
        )
    )
    image.alpha_composite(painted(overlay(picture, view, page), image.size, page.scale))
    return image if transparent else image.convert("RGB")


def snapshot(
    picture: Picture,
    camera: Camera,
    size: tuple[int, int],
    *,
    stereo: Stereo | None = None,
    transparent: bool = False,
    draft: float | None = None,
    dpi: float | None = None,
) -> Image.Image:
    """Return the image that a camera takes.

    Each eye is an ordinary picture, because VTK's own stereo shifts a volume against the surfaces.
    """
    page = eye_page(size, stereo, dpi)
    view = page.view(picture, camera)
    if stereo is None:
        return eye_image(picture, view, page, transparent=transparent, draft=draft)
    left, right = (
        eye_image(picture, eye, page, transparent=transparent, draft=draft)
        for eye in eye_views(view, framing(picture).distance, camera.zoom)
    )
    return stereo_pair(left, right, stereo, size)


def stereo_pair(
    left: Image.Image, right: Image.Image, stereo: Stereo, size: tuple[int, int]
) -> Image.Image:
    if stereo == "anaglyph":  # Grey for the red filter, or a blue body would reach only one eye.
        bands = [left.convert("L"), *right.split()[1:3]]
        if left.mode == "RGBA":
            bands.append(ImageChops.lighter(left.getchannel("A"), right.getchannel("A")))
        return Image.merge(left.mode, bands)
    pair = Image.new(left.mode, size, left.getpixel((0, 0)))  # An odd width leaves a column over.
    pair.paste(left)
    pair.paste(right, (left.width, 0))
    return pair


def eye_page(size: tuple[int, int], stereo: Stereo | None, dpi: float | None = None) -> Page:
    """Return the page that each eye gets of an image."""
    return Page(size[0] // 2 if stereo == "side-by-side" else size[0], size[1], dpi)


def eye_views(view: View, distance: float, zoom: float) -> tuple[View, View]:
    """Return the left and the right eye's view. What is `distance` ahead lies in the screen."""
    offset = _EYE_SPACING * distance / max(zoom, 1) / 2
    return view.shifted(-offset, distance), view.shifted(offset, distance)
