from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from volviz import VolvizError
from volviz.export.options import Output
from volviz.scene.sections import STAGE_MODES

SVG = "{http://www.w3.org/2000/svg}"


def written(path):
    """Return the page, and each text in a PDF with its size in points."""
    (page,), sizes = PdfReader(path).pages, {}
    page.extract_text(
        visitor_text=lambda text, cm, tm, font, size: (
            text.strip() and sizes.update({text.strip(): size})
        )
    )
    return page, sizes


@pytest.mark.parametrize("mode", STAGE_MODES)
def test_a_pdf_has_one_image_and_text_that_can_be_extracted(render, mode):
    path = render(
        "a.pdf", mode=mode, size="85x60mm", dpi=100, title="δ13C $x$", names={"1": "first"}
    )
    page, sizes = written(path)
    text = page.extract_text()
    assert "δ13C $x$" in text and "1,500 rows" in text
    assert text.count("first") == (1 if mode in ("scatter", "som") else 2)  # And on its body.
    assert (page.mediabox.width, page.mediabox.height) == pytest.approx((240.94, 170.08), abs=0.01)
    assert (min(sizes.values()), max(sizes.values())) in ((5.5, 9), (6, 9))
    (image,) = page.images
    assert (np.ptp(np.asarray(image.image.convert("RGB")), axis=2) > 60).mean() > 0.002


@pytest.mark.parametrize("mode", ["shell", "matrix"])
def test_text_keeps_its_points_on_a_larger_page(render, mode):
    small, large = (
        written(render("a.pdf", mode=mode, size=size, dpi=40, title="T", matrix_columns="x,y"))[1]
        for size in ("4in", "8in")
    )
    assert small["T"] == large["T"]
    assert 5 <= min(large.values()) <= 6


def test_an_svg_has_axes_as_paths_and_a_layouts_labels_as_text(render):
    root = ElementTree.parse(render("a.svg", size=(500, 400), names={"1": "<b>&"})).getroot()
    assert {"x", "y", "z", "kind", "<b>&"} <= {text.text for text in root.iter(f"{SVG}text")}
    assert len([*root.iter(f"{SVG}image")]) == 1
    walls = next(group for group in root.iter(f"{SVG}g") if "LineCollection" in group.get("id", ""))
    assert len(walls) > 12
    radviz = ElementTree.parse(render("b.svg", size=(500, 400), projection="radviz"))
    assert {"x", "y", "z"} <= {text.text for text in radviz.iter(f"{SVG}text")}


def test_an_image_for_print_has_its_pixels_and_says_its_resolution(render):
    with Image.open(render("a.png", size="3x2in", dpi=150)) as image:
        assert image.size == (450, 300)
        assert image.info["dpi"] == pytest.approx((150, 150), abs=0.1)


@pytest.mark.parametrize(
    ("size", "pixels"),
    [
        ("640x480", (640, 480)),
        ("254x127mm", (3000, 1500)),
        ("25.4cm x 2in", (3000, 600)),
        ("5IN", (1500, 1125)),
    ],
)
def test_sizes_are_read_in_pixels_or_lengths(size, pixels):
    assert Output(size=size).pixels == pixels


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ("85pt", "or lengths as 85mm"),
        ("9mm", "at least 50x40mm"),
        ("99in", "Lower --dpi"),
        ("4x4", "16"),
    ],
)
def test_a_bad_size_is_explained(render, size, message):
    with pytest.raises(VolvizError, match=message):
        render("a.pdf", size=size)
