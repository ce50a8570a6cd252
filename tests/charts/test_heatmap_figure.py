from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pytest
from PIL import Image
from scipy import ndimage, stats

import volviz
from tests.planted import HOSTILE, cells, hostile
from volviz.api import analyze
from volviz.charts.heatmap import heatmap_chart

SETTINGS = {"mode": "heatmap", "labels": "kind", "theme": "light"}


def red_patches(path):
    """Return the (x, y, area) of each deep red patch, from the top down."""
    red, green, _ = np.asarray(Image.open(path).convert("RGB")).astype(int).transpose(2, 0, 1)
    patches, count = ndimage.label((red > green + 70) & (red > 140))
    found = [np.nonzero(patches == number + 1) for number in range(count)]
    return [(x.mean(), y.mean(), len(x)) for y, x in found if min(np.ptp(x), np.ptp(y)) > 22]


def test_a_colour_is_the_mean_of_the_standard_scores():
    frame = cells().to_pandas()
    chart = heatmap_chart(analyze(frame, labels="kind"))
    names = [trait.label for trait in chart.cells.traits]
    scores = frame[names].apply(stats.zscore, ddof=1).groupby(frame.kind).mean()
    np.testing.assert_allclose(
        chart.cells.scores, scores.loc[[row.name for row in chart.rows]], atol=1e-9
    )


def test_each_clusters_marker_is_a_red_square_on_the_diagonal(tmp_path):
    kinds = volviz.cluster(cells(), labels="kind").names.values()
    markers = [f"CD{'abc'.index(kind) + 2}" for kind in reversed(kinds)]
    path = volviz.render(cells(), tmp_path / "a.png", heatmap_columns=markers, **SETTINGS)
    x, y, _ = np.transpose(red_patches(path))
    assert len(x) == 3
    assert np.diff(x).max() < 0 < np.diff(y).min()


def test_a_dots_area_is_its_share_of_rows_above_zero(tmp_path):
    rows, kinds = np.arange(600), np.arange(600) % 3
    counts = {"all": 9 * (kinds == 0), "half": 9 * ((kinds == 1) & (rows % 2 == 0))}
    frame = pl.DataFrame(counts).with_columns(kind=kinds)
    path = volviz.render(frame, tmp_path / "a.png", scaling="none", **SETTINGS)
    half, whole = sorted(area for *_, area in red_patches(path))
    assert half / whole == pytest.approx(0.5, abs=0.03)


def test_users_text_stays_text_in_a_drawing_and_in_a_table(tmp_path):
    settings = SETTINGS | {"names": {"1": "=1+1"}, "heatmap_columns": ["CD1", HOSTILE]}
    drawing = ElementTree.parse(volviz.render(hostile(), tmp_path / "a.svg", **settings))
    texts = [element.text for element in drawing.iterfind(".//{*}text")]
    assert "=1+1" in texts
    assert any(text.startswith("</script><img") for text in texts)
    table = pd.read_csv(volviz.render(hostile(), tmp_path / "a.csv", **settings))
    assert (table.columns[-1], table["name"][0]) == (HOSTILE, "'=1+1")
    assert volviz.render(hostile(), tmp_path / "a.pdf", **settings).read_bytes()[:4] == b"%PDF"
