import numpy as np
import polars as pl
import pytest
from matplotlib import colormaps
from scipy.spatial.distance import cdist

from tests.pictures import Shot, blobs, nearest_hue
from volviz.analysis.som.table_map import table_map
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picture import Lines
from volviz.scene.rules import InCluster, Lasso, Neurons

TOPOLOGIES = ["rectangular", "hexagonal"]


def summits(shot):
    """Return each neuron's place on a surface of hits, in the axes' units."""
    som = table_map(shot.analysis)
    x, y = som.lattice.positions.T
    return np.column_stack([x, np.bincount(som.trained.winners, minlength=len(x)), y])


def from_above(**settings):
    settings = {"som_shape": "4x6", "som_height": "neuron-hits", "show_rows": False} | settings
    return Shot(blobs(), mode="som", labels="group", azimuth=0, elevation=89, **settings)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_neuron_has_the_colour_of_its_commonest_cluster(topology):
    shot = from_above(som_topology=topology, som_isolines=False)
    clusters, winners = shot.analysis.clusters, table_map(shot.analysis).trained.winners
    for neuron in np.unique(winners):
        commonest = np.bincount(clusters.labels[winners == neuron]).argmax()
        assert nearest_hue(shot.color_at(summits(shot)[neuron]), clusters.colors[:3]) == commonest


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_the_surface_is_as_high_as_the_hits_and_a_ray_picks_the_neuron_there(topology):
    shot = from_above(som_topology=topology, som_similar=2)
    picture, weights = shot.picture, table_map(shot.analysis).trained.weights
    points = np.transpose(
        [a.to_stage(v) for a, v in zip(picture.axes, summits(shot).T, strict=True)]
    )
    assert cdist(points, picture.shapes[0].points).min(axis=1).max() < 2e-3
    for neuron, point in enumerate(points):
        nearest = cdist(weights[[neuron]], weights)[0].argsort()[:3]
        assert picture.pick(shot.view.eye, point - shot.view.eye).neurons == tuple(nearest)
    assert picture.pick(np.array([3.0, 5, 0]), np.array([0.0, -1, 0])) is None


def test_isolines_lie_at_evenly_spaced_round_heights():
    picture = draw(analyze(blobs(), mode="som", som_height="x"))
    (lines,), up = [shape for shape in picture.shapes if isinstance(shape, Lines)], picture.axes[1]
    values = np.interp(lines.segments[..., 1], [-up.half, up.half], [up.low, up.high])
    assert np.abs(values - values.round()).max() < 0.15
    assert len(np.unique(values.round())) >= 6


def test_a_patch_chart_runs_through_the_colour_ramp_with_its_column():
    shot = Shot(blobs(), mode="som", som_chart="patches", som_color="x", som_shape="4x6")
    som = table_map(shot.analysis)
    weights = som.trained.weights[:, 0]
    ramp = 255 * colormaps["viridis"](np.linspace(0, 1, 100))[:, :3]
    places = cdist([shot.color_at(place) for place in som.lattice.positions], ramp).argmin(axis=1)
    assert np.corrcoef(places, weights)[0, 1] > 0.999


@pytest.mark.parametrize("chart", ["surface", "patches", "planes"])
def test_a_lasso_around_everything_takes_every_neuron_and_a_click_takes_one(chart):
    shot = Shot(blobs().drop("z"), mode="som", som_chart=chart, som_shape="4x6")
    lasso = Lasso(polygon=[(-1, -1), (1, -1), (1, 1), (-1, 1)], matrix=shot.view.matrix.ravel())
    assert shot.picture.enclose(lasso) == Neurons(neurons=range(24))
    points = shot.picture.shapes[0].points
    last = points[-len(points) // (48 if chart == "planes" else 24) :].mean(axis=0)
    if chart != "surface":  # There, a ridge may stand in the way.
        assert shot.picture.pick(shot.view.eye, last - shot.view.eye) == Neurons(neurons=(23,))
    assert shot.colorful > 0.1


def test_a_selection_made_elsewhere_leaves_only_its_neurons_bright():
    analysis = analyze(blobs(), mode="som", som_chart="patches", labels="group", som_shape="4x6")
    picked = analysis.of(analysis.scene.selecting(InCluster(cluster="top")))
    before, after = (draw(a).shapes[0].colors.reshape(24, -1, 4)[:, 0] for a in (analysis, picked))
    winners = table_map(analysis).trained.winners
    some, others = set(winners[picked.selected]), set(winners[~picked.selected])
    brightness = after[:, :3].sum(axis=1) / before[:, :3].sum(axis=1)
    assert set(np.flatnonzero(brightness == 1)) == some - others
    assert brightness[list(some)].min() > np.delete(brightness, list(some)).max()


@pytest.mark.parametrize(
    "settings",
    [
        {"som_shape": "1x1"},
        {"som_shape": "7x1", "som_topology": "hexagonal", "som_height": "neuron-deviation"},
        {"som_height": "same", "som_color": "same"},
        {"som_height": "group", "som_color": "group"},
        {"som_height": "gaps", "som_color": "gaps"},
    ],
)
def test_an_odd_map_or_column_still_gives_a_surface_inside_the_box(settings):
    table = blobs().with_columns(same=7.0, gaps=pl.when(pl.col("x") > 0).then("z"))
    picture = draw(analyze(table, columns="x,y,z", mode="som", **settings))
    assert (np.abs(picture.shapes[0].points) <= picture.half + 1e-9).all()
