import numpy as np
import polars as pl
import pytest
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import StandardScaler

import volviz
from tests.planted import cells, documents


@pytest.fixture(scope="module")
def gappy():
    """A result whose first row is left out, the rows that take part, and their scaled values."""
    frame = cells()
    frame[0, "CD1"] = None
    scaled = StandardScaler().fit_transform(frame.select(pl.col(pl.Float64))[1:].to_numpy())
    result = volviz.cluster(frame, labels="kind", scaling="standard", missing_rule="drop")
    return result, np.arange(1, len(frame)), scaled


def test_the_nearest_rows_are_those_of_scikit_learn(gappy):
    result, rows, scaled = gappy
    distances, places = NearestNeighbors(n_neighbors=7).fit(scaled).kneighbors()
    found = result.nearest(rows[40], 7)
    assert found["row"].to_list() == rows[places[40]].tolist()
    np.testing.assert_allclose(found["distance"], distances[40], rtol=1e-3)
    assert found["CD3"].to_list() == cells()["CD3"].gather(found["row"]).to_list()


def test_the_nearest_embeddings_are_those_by_cosine():
    frame = documents()
    search = NearestNeighbors(metric="cosine").fit(frame["embedding"].to_numpy())
    found = volviz.cluster(frame, clusters=3, scaling="cosine").nearest(9)
    assert found["text"].to_list() == frame["text"].gather(search.kneighbors()[1][9]).to_list()


def test_typical_rows_are_nearest_to_their_clusters_mean_and_odd_ones_farthest(gappy):
    result, rows, scaled = gappy
    members = scaled[rows % 3 == 1]
    order = rows[rows % 3 == 1][np.linalg.norm(members - members.mean(axis=0), axis=1).argsort()]
    assert result.examples("b")["row"].to_list() == order[:5].tolist()
    assert (
        result.examples(result.labels[1], 3, oddest=True)["row"].to_list() == order[:-4:-1].tolist()
    )


@pytest.mark.parametrize(
    ("arguments", "message"), [((0,), "left out"), ((600,), "no row 600"), ((5, 0), "count must")]
)
def test_a_row_that_has_no_neighbours_is_refused(gappy, arguments, message):
    with pytest.raises(volviz.VolvizError, match=message):
        gappy[0].nearest(*arguments)
