from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.pictures import blobs
from tests.shapes import labelled, linked_rings, ring, scattered_balls
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.overlay import body_names, overlay
from volviz.drawing.page import Page
from volviz.drawing.picture import Name
from volviz.drawing.text.items import Text
from volviz.scene.sections import Camera

PAGE = Page(900, 600)


@pytest.fixture(scope="module")
def crowd():
    return analyze(scattered_balls(100), labels="group", mode="slices", resolution=32)


def names(analysis, **camera):
    picture = draw(analysis)
    view = PAGE.view(picture, Camera(**camera))
    return body_names(picture, view, PAGE), view


def overlap(a, b):
    return (np.abs(np.subtract(a[:2], b[:2])) < a.half + b.half).all()


@pytest.mark.parametrize("azimuth", [None, 0, 130])
def test_names_lie_on_their_own_bodies_and_never_on_each_other(crowd, azimuth):
    for analysis, least in ((crowd, 40), (analyze(linked_rings(), labels="group"), 2)):
        written, view = names(analysis, azimuth=azimuth)
        assert len(written) >= least
        assert not any(overlap(a, b) for a, b in combinations(written, 2))
        for text in written:
            place = (2 * PAGE.scale * np.divide(text[:2], PAGE.plot_size) - 1) * [1, -1]
            ray = view.eye + np.outer(np.linspace(view.near, view.far, 2000), view.rays(place))
            body = analysis.bodies.nodes.tolist().index(analysis.clusters.node(text.text))
            assert analysis.bodies.field.alone(body).evaluate(ray).max() > 0


def test_zooming_in_names_bodies_that_had_no_room(crowd):
    named = {text.text for text in names(crowd)[0]}
    unnamed = [node for node in range(100) if crowd.name(node) not in named]
    assert len(unnamed) > 3
    for node in unnamed[:4]:
        target = tuple(crowd.shapes.ellipsoids.centers[node])
        assert crowd.name(node) in {text.text for text in names(crowd, zoom=6, target=target)[0]}


@pytest.mark.parametrize("page", [PAGE, Page(1004, 803, 300), Page(420, 700)], ids=str)
@pytest.mark.parametrize("source", ["penguins", "wine"])
def test_all_text_is_on_the_page_and_the_box_fills_it(source, page):
    picture = draw(analyze(source))
    texts = [
        item
        for item in overlay(picture, page.view(picture, Camera()), page)
        if isinstance(item, Text)
    ]
    assert {axis.title for axis in picture.axes} <= {text.text for text in texts}
    centred = [text for text in texts if text.align == "center"]
    corners = np.array([np.add(text[:2], sign * text.half) for text in centred for sign in (-1, 1)])
    box = page.places(
        page.view(picture, Camera()),
        picture.half * (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1),
    )
    drawn, area = np.vstack([corners, box]), page.plot_area(picture)
    assert (drawn >= area[0] - 8).all() and (drawn <= area[1] + 8).all()
    assert (np.ptp(drawn, axis=0) / np.ptp(area, axis=0)).max() > 0.93


def test_a_legend_that_is_too_long_for_the_page_counts_the_rest(crowd):
    picture, page = draw(crowd), Page(700, 330)
    items = overlay(picture, page.view(picture, Camera()), page)
    column = [i.text for i in items if isinstance(i, Text) and i.align == "left" and i.x > 500]
    assert column[-1] == f"and {100 - len(column[1:-1])} smaller"


@pytest.mark.parametrize("page", [PAGE, Page(1004, 803, 300)], ids=str)
def test_long_names_are_whole_in_the_legend_and_its_lines_stay_apart(page):
    long = {"1": "CD4+ memory T cells, resting", "2": "CD4+ memory T cells, activated"}
    picture = draw(analyze("penguins", clusters=3, names=long))
    items = overlay(picture, page.view(picture, Camera()), page)
    edge = page.plot_size[0] / page.scale
    column = [i for i in items if isinstance(i, Text) and i.align == "left" and i.x > edge]
    assert " ".join(text.text for text in column[1:]) == f"{long['1']} {long['2']} Cluster 3"
    assert (np.diff([text.y for text in column]) > column[0].size).all()
    assert max(text.x + 2 * text.half[0] for text in column) < page.units[0]


def test_the_legend_indents_the_clusters_of_a_named_parent():
    analysis = analyze("penguins", clusters=3)
    tree, keys = analysis.clusters.tree, analysis.clusters.keys
    parent = tree.n_leaves
    named = analysis.scene.with_settings(names={keys[parent]: "both_of_the_smaller_kinds"})
    picture = draw(analysis.of(named))
    items = overlay(picture, PAGE.view(picture, Camera()), PAGE)
    starts = {i.text: i.x for i in items if isinstance(i, Text) and i.align == "left"}
    assert starts["both_of_the_"] == starts["smaller_kinds"]
    inside = [starts[f"Cluster {leaf + 1}"] > starts["smaller_kinds"] for leaf in range(3)]
    assert inside == [leaf in tree.leaves_under(parent) for leaf in range(3)]


def test_a_large_offset_moves_from_the_ticks_into_the_title():
    table = blobs()
    picture = draw(analyze(table.with_columns(x=table["x"] + 1e9), labels="group"))
    texts = {
        item.text
        for item in overlay(picture, PAGE.view(picture, Camera()), PAGE)
        if isinstance(item, Text)
    }
    assert {"x − 1,000,000,000", "−5", "5"} <= texts


def test_a_short_legend_keeps_the_largest_clusters():
    sizes = np.random.default_rng(0).permutation(np.arange(10, 50))
    table = labelled({f"g{size}": ring(size) + 3 * place for place, size in enumerate(sizes)})
    legend = draw(analyze(table, labels="group", body="ellipsoid")).legends[0].shortened(4)
    assert {swatch.label for swatch in legend.swatches} == {"g49", "g48", "g47", "and 37 smaller"}


def test_a_name_stands_above_a_body_that_it_would_hide():
    picture = replace(draw(analyze("rings")), names=(Name("speck", np.array([[0, 0, 0, 0.005]])),))
    view = PAGE.view(picture, Camera())
    (text,), (x, y) = body_names(picture, view, PAGE), PAGE.places(view, np.zeros(3))
    assert text.x == pytest.approx(x)
    assert 0 < y - (text.y + text.size / 2) < 3
