import numpy as np
import polars as pl
import pytest

import volviz
from tests.planted import TOPICS, cells, documents


def test_the_means_are_those_of_pandas():
    frame = cells().to_pandas()
    table = volviz.cluster(frame, labels="kind").heatmap().to_pandas().set_index("name")
    expected = frame.groupby("kind").mean(numeric_only=True)
    np.testing.assert_allclose(table.loc[expected.index, expected.columns], expected)
    assert table["rows"].tolist() == [200] * 3


def test_related_columns_are_side_by_side():
    noise = np.random.default_rng(1).normal(size=(3, 600))
    twins = {f"twin{n}": pl.col(f"CD{n}") + noise[n - 2] for n in (2, 3, 4)}
    order = volviz.cluster(cells().with_columns(**twins), labels="kind").heatmap().columns
    assert [abs(order.index(f"CD{n}") - order.index(f"twin{n}")) for n in (2, 3, 4)] == [1, 1, 1]


def test_of_wide_counts_it_has_each_clusters_markers_with_their_shares_above_zero():
    random = np.random.default_rng(0)
    kinds, counts = np.arange(300) % 3, random.poisson(0.3, (300, 200))
    counts[np.arange(300), 50 * kinds + 20] += random.poisson(3, 300)
    frame = pl.DataFrame(counts, [f"g{n}" for n in range(200)]).with_columns(kind=kinds)
    table = volviz.cluster(frame, labels="kind", scaling="counts").heatmap()
    markers = [f"g{50 * int(kind) + 20}" for kind in table["name"]]
    assert table.columns[3] == markers[0]
    assert [name for name in table.columns if name in markers] == markers
    assert table.width < 50
    expected = frame.to_pandas().groupby("kind")["g70"].agg(lambda cells: (cells > 0).mean())
    np.testing.assert_allclose(table.sort("name")["g70 (share above zero)"], expected)


def test_of_an_embedding_it_has_keywords_and_levels():
    columns = volviz.cluster(documents(), clusters=3).heatmap().columns[3:]
    assert set(columns) == {*TOPICS.values(), *(f"topic: {topic}" for topic in TOPICS)}


def test_named_columns_keep_their_order_and_free_text_is_refused():
    table = volviz.cluster(cells(), labels="kind", heatmap_columns="CD5,donor,CD1").heatmap()
    assert table.columns[3:] == ["CD5", "donor: north", "donor: south", "donor: west", "CD1"]
    with pytest.raises(volviz.VolvizError, match='"text" is free text'):
        volviz.cluster(documents(), clusters=3, heatmap_columns="text").heatmap()
