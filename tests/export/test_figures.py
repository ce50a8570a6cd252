import json
import re
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from PIL import Image
from scipy import ndimage

import volviz
from volviz.base.errors import VolvizError

SVG = "{http://www.w3.org/2000/svg}"
HIGH = (0x38, 0xA1, 0xE8)  # The highest class of one column.


def square(left, bottom, side):
    return [
        [left, bottom],
        [left + side, bottom],
        [left + side, bottom + side],
        [left, bottom + side],
    ]


def test_a_map_has_the_parts_and_the_holes_of_its_shapes(tmp_path):
    # The hole winds the same way as its outside, as many files have it.
    parts = [[square(0, 0, 3), square(1, 1, 1)], [square(4, 0, 1)]]
    features = [
        {"id": "a", "geometry": {"type": "MultiPolygon", "coordinates": parts}},
        {"id": "b", "geometry": {"type": "Polygon", "coordinates": [square(4, 2, 1)]}},
    ]
    shapes = tmp_path / "shapes.geojson"
    shapes.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    frame = pl.DataFrame({"id": ["a", "b"], "v": [9.5, 1.5]})
    settings = {"mode": "matrix", "shapes": shapes, "detail": "v", "detail_form": "map"}
    path = volviz.render(frame, tmp_path / "map.png", size=(701, 433), **settings)

    pixels = np.asarray(Image.open(path).convert("RGB"))
    assert pixels.shape == (433, 701, 3)
    patches, _ = ndimage.label((pixels == HIGH).all(axis=2))
    island, ring = sorted(np.bincount(patches.ravel())[1:])[-2:]  # The rest is legend.
    assert ring / island == pytest.approx(8, rel=0.06)


def test_an_svg_keeps_names_as_text_and_has_a_dot_per_row(tmp_path):
    names = ["$a_1$ in $", "<b>&"]
    frame = pl.DataFrame(np.random.default_rng(0).random((37, 2)), names)
    path = volviz.render(frame, tmp_path / "cell.svg", mode="matrix", detail=names)
    root = ElementTree.parse(path).getroot()
    assert set(names) <= {text.text for text in root.iter(f"{SVG}text")}
    (dots,) = (group for group in root.iter(f"{SVG}g") if "Collection" in group.get("id", ""))
    assert len(list(dots.iter(f"{SVG}use"))) == 37


def test_a_pdf_is_vectors_of_the_shape_asked_for(tmp_path):
    content = volviz.render("counties", tmp_path / "all.pdf", size=(1200, 600)).read_bytes()
    width, height = map(float, re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", content).groups())
    assert width / height == pytest.approx(2, rel=1e-3)
    assert b"/Subtype /Image" not in content and b"/FontFile2" in content


def test_a_size_too_small_for_text_is_refused(tmp_path):
    with pytest.raises(VolvizError, match="at least 280x170"):
        volviz.render("counties", tmp_path / "small.png", size=(64, 64))
