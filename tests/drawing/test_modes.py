import numpy as np
import pytest
import trimesh

from tests.pictures import CENTERS, Shot, blobs, nearest_hue
from volviz.analysis.colors import parse_colors
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picture import Lines, Surface
from volviz.scene.rules import InCluster

BODY_MODES = ["shell", "volume", "contour", "slices", "skeleton"]


@pytest.mark.parametrize("theme", ["dark", "light"])
@pytest.mark.parametrize("mode", BODY_MODES)
def test_each_cluster_lands_at_its_centre_in_its_legend_colour(mode, theme):
    shot = Shot(blobs(), mode=mode, theme=theme, labels="group", show_rows=False)
    swatches = shot.picture.legends[0].swatches
    palette = parse_colors(*(swatch.color for swatch in swatches))
    for name, center in zip(["left", "top", "right"], CENTERS, strict=True):
        color = shot.color_at(center)
        assert np.ptp(color) > 30
        assert swatches[nearest_hue(color, palette)].label == name
    assert np.ptp(shot.color_at([-7, 5, 0])) < 25


def test_an_xray_is_warmer_where_the_peak_is_higher():
    shot = Shot(
        blobs(), mode="xray", labels="group", show_rows=False, cluster_weights={"left": 0.25}
    )
    faint, dense, empty = (shot.color_at(point) for point in (CENTERS[0], CENTERS[2], [-7, 5, 0]))
    assert faint[2] > faint[0] + 15
    assert dense[0] > dense[2] + 40
    assert dense.max() > faint.max() > empty.max()


def test_a_shell_is_brighter_at_its_rim_and_a_volume_at_its_middle():
    for mode, rim_is_brighter in (("shell", True), ("volume", False)):
        shot = Shot(
            blobs(),
            (900, 600),
            mode=mode,
            clusters=3,
            show_rows=False,
            resolution=128,
            azimuth=0,
            elevation=0,
        )
        profile = [np.ptp(shot.color_at(CENTERS[1] + [x, 0, 0])) for x in np.linspace(0, -3, 31)]
        assert (np.argmax(profile) > 15) == rim_is_brighter


def test_the_helix_contour_is_one_coil():
    picture = draw(analyze("helix"))
    (surface,) = (shape for shape in picture.shapes if isinstance(shape, Surface))
    mesh = trimesh.Trimesh(surface.points, surface.triangles)
    assert (mesh.body_count, mesh.euler_number) == (
        1,
        2,
    )  # One chunk, with no bridge between turns.
    t, y, x = (
        np.interp(values, [-axis.half, axis.half], [axis.low, axis.high])
        for values, axis in zip(surface.points.T, picture.axes, strict=True)
    )
    assert np.ptp(t) > 6 * np.pi
    assert np.hypot(x, y).min() > 0.4


def test_rows_take_the_colours_of_a_column():
    shot = Shot(blobs(), color="group", clusters=1, level_weights={0: 0}, row_size=3)
    swatches = shot.picture.legends[-1].swatches
    palette = parse_colors(*(swatch.color for swatch in swatches))
    assert [swatches[nearest_hue(shot.color_at(c), palette)].label for c in CENTERS] == [
        "left",
        "top",
        "right",
    ]


def test_a_selected_centre_shows_its_gabriel_neighbours_and_axes():
    in_a_row = np.repeat(np.outer([0, 10, 20, 30], np.ones(3)), 50, axis=0)
    analysis = analyze(
        in_a_row + np.random.default_rng(0).normal(size=(200, 3)), mode="skeleton", clusters=4
    )
    second = analysis.clusters.keys[analysis.clusters.labels[50]]
    picture = draw(analysis.of(analysis.scene.selecting(InCluster(cluster=second))))
    others, neighbours, axes = (len(s.segments) for s in picture.shapes if isinstance(s, Lines))
    assert (others, neighbours, axes) == (1, 2, 3)


def test_the_text_of_a_picture_is_drawn_as_it_is_written():
    plain, marked = (
        Shot(blobs(), mode="skeleton", title=title).pixels[:40] for title in ("x", "$x$|")
    )
    widths = [
        np.flatnonzero((part[:, :150] > 150).any(axis=(0, 2))).max() for part in (plain, marked)
    ]
    assert widths[1] > widths[0] + 20
