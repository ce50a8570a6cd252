import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr

from tests.pictures import CENTERS, Shot, blobs, nearest_hue
from volviz import VolvizError
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.page import Page
from volviz.drawing.picture import Dots, Lines
from volviz.scene.rules import Lasso

FIGURES = {
    2: {"jitter": "off"},
    3: {"jitter": "random", "jitter_cells": "auto"},
    6: {"jitter_separations": False},
    7: {},
    10: {"jitter_cells": 10, "jitter_slots": 5},
}


def shapes(picture, kind):
    return [shape for shape in picture.shapes if isinstance(shape, kind)]


def read_off(picture, points):
    """Return the values that the axes give for points of the stage."""
    readings = [
        np.interp(points[..., index], [-axis.half, axis.half], [axis.low, axis.high])
        for index, axis in enumerate(picture.axes)
    ]
    return np.stack(readings, axis=-1)


def iris(**settings):
    """Return the picture, the rows' true sepal values, and those that they are drawn at."""
    analysis = analyze("iris-jitter", **settings)
    picture = draw(analysis)
    true = analysis.table.frame[:, :2].to_numpy()
    return picture, true, read_off(picture, shapes(picture, Dots)[0].positions)


@pytest.mark.parametrize(("figure", "spots"), [(2, 11), (3, 150), (6, 150), (7, 150), (10, 150)])
def test_the_papers_figures_have_their_spots_and_say_what_is_hidden(figure, spots):
    picture, _, drawn = iris(**FIGURES[figure])
    caption = " · ".join(picture.caption)
    assert len(np.unique(drawn, axis=0)) == spots
    assert "139 rows hidden" in caption
    assert ("jitter" in caption.lower() and "0 after" in caption) == (figure != 2)
    assert bool(shapes(picture, Lines)) == (figure in (7, 10))


def test_random_jitter_reaches_a_quarter_of_a_unit_as_in_figure_3():
    _, true, drawn = iris(**FIGURES[3])
    assert np.abs(drawn - true).max(axis=0) == pytest.approx([0.25, 0.25], abs=0.01)


@pytest.mark.parametrize("figure", [6, 10])
def test_dots_stay_between_the_drawn_grid_lines_and_follow_the_data(figure):
    settings = FIGURES[figure] | {"jitter_grid": True, "jitter_separations": False}
    picture, true, drawn = iris(**settings)
    corners = read_off(picture, shapes(picture, Lines)[0].segments).reshape(-1, 2)
    for axis in range(2):
        borders = np.unique(corners[:, axis].round(6))
        assert len(borders) == 1 + settings.get("jitter_cells", 5)
        cell = np.digitize(drawn[:, axis], borders)
        assert (borders[cell - 1] <= true[:, axis]).all() and (true[:, axis] <= borders[cell]).all()
    features = analyze("iris-jitter").features.values
    _, spot, sizes = np.unique(true, axis=0, return_inverse=True, return_counts=True)
    places = shapes(picture, Dots)[0].positions
    for rows in (spot == crowd for crowd in np.flatnonzero(sizes >= 8)):
        assert spearmanr(pdist(places[rows]), pdist(features[rows])).statistic >= 0.7


def test_the_lens_moves_only_the_rows_inside_it():
    _, true, drawn = iris(lens=True, lens_radius=0.2)
    np.testing.assert_array_equal(
        np.abs(drawn - true).max(axis=1) > 1e-4, (true == [6, 3]).all(axis=1)
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"jitter": "random"},
        {"lens": True},
        {"axes": None, "projection": "pca", "jitter_cells": 3},
        {"axes": None, "projection": "radviz"},
        {"axes": None, "projection": "polar"},
    ],
)
def test_a_lasso_takes_the_dots_that_it_was_drawn_around_and_keeps_them(settings):
    analysis = analyze("iris-jitter", **settings)
    picture = draw(analysis)
    view, (dots,) = Page(900, 600).view(picture, analysis.scene.camera), shapes(picture, Dots)
    x = view.project(dots.positions)[:, 0]
    edge = np.sort(x)[70:90].mean()
    lasso = Lasso(polygon=[(-2, -2), (edge, -2), (edge, 2), (-2, 2)], matrix=view.matrix.ravel())
    scene = analysis.scene.selecting(picture.enclose(lasso))
    for later in (scene, scene.with_settings_keeping_rows(jitter="off", lens=False, mode="shell")):
        np.testing.assert_array_equal(analysis.of(later).selected, x < edge)


def test_dots_have_their_clusters_colour_and_an_area_that_follows_a_column():
    shot = Shot(blobs(), mode="scatter", labels="group", size_by="x", row_size=2)
    clusters, (dots,) = shot.analysis.clusters, shapes(shot.picture, Dots)
    for name, center in zip(["left", "top", "right"], CENTERS, strict=True):
        assert nearest_hue(shot.color_at(center), clusters.colors[:3]) == clusters.node(name)
    assert np.corrcoef(dots.radii**2, blobs()["x"])[0, 1] == pytest.approx(1)
    assert shot.picture.legends[-1].title == "Size: x"


def test_rows_without_a_place_are_counted_and_the_rest_are_jittered_in_3d():
    settings = {"axes": "species,island,sex", "jitter_grid": True, "jitter_separations": True}
    picture = draw(analyze("penguins", mode="scatter", jitter="smart", **settings))
    (dots,) = shapes(picture, Dots)
    assert len(np.unique(dots.positions, axis=0)) == 333
    assert (np.abs(dots.positions) <= picture.half).all()
    assert "9 not drawn for a missing value on an axis" in picture.caption


def test_a_grid_must_fit_the_axes():
    with pytest.raises(VolvizError, match="does not fit a scatter with 2 axes"):
        iris(jitter_cells="3x4x5")
