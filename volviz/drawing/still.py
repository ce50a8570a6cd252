"""One finished image of a picture: its shapes, with its text over them."""

from PIL import Image

from volviz.drawing.lettering import lettering
from volviz.drawing.offscreen import offscreen
from volviz.drawing.page import Page
from volviz.drawing.picture import Picture
from volviz.drawing.view import View


def still(picture: Picture, view: View, page: Page, *, transparent: bool = False) -> Image.Image:
    background = (0, 0, 0, 0) if transparent else picture.theme.background
    image = Image.new("RGBA", (page.width, page.height), background)
    image.paste(
        offscreen().draw(picture, view, page.plot_size, scale=page.scale, transparent=transparent)
    )
    image.alpha_composite(lettering(picture, view, page))
    return image if transparent else image.convert("RGB")
