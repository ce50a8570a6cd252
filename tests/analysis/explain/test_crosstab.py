import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.metrics import adjusted_rand_score

import volviz
from tests.planted import cells
from volviz.analysis.reports.cards import cluster_card
from volviz.api import analyze
from volviz.scene.rules import OneOf


def partly_labelled():
    """No cell of the kind "c" has a type, and nor has one in ten of the others."""
    is_known = (pl.col("kind") != "c") & (pl.int_range(600) % 10 > 0)
    return cells().with_columns(type=pl.when(is_known).then(pl.col("kind").str.to_uppercase()))


@pytest.mark.parametrize("column", ["donor", "type"])
def test_counts_shares_and_the_index_are_those_of_pandas_and_scikit_learn(column):
    frame = partly_labelled().to_pandas()
    result = volviz.cluster(frame, clusters=4)
    found, known = result.compare(column), frame[column].notna()
    expected = pd.crosstab(result.labels, frame[column]).reindex(range(1, 5), fill_value=0)
    assert found.counts.columns == ["cluster", *expected.columns]
    np.testing.assert_array_equal(found.counts.drop("cluster"), expected)
    np.testing.assert_allclose(found.shares.drop("cluster"), expected / expected.sum())
    index = adjusted_rand_score(frame[column][known], result.labels[known])
    assert found.adjusted_rand == pytest.approx(index)


def test_clusters_take_the_name_of_their_main_value_unless_they_have_none():
    result = volviz.cluster(partly_labelled(), clusters=3)
    a, b, c = result.labels[:3].tolist()
    assert result.rename(result.compare("type").names).names == {a: "A", b: "B", c: f"Cluster {c}"}
    assert result.compare("donor").names[1] == "north (1)"


def test_the_shares_of_a_card_count_missing_values_and_respect_conditions():
    frame = partly_labelled()
    analysis = analyze(frame, labels="kind")
    assert cluster_card(analysis, analysis.clusters.node("c")).mixes["type"] == [("(missing)", 200)]
    conditions = (OneOf(column="donor", values=("west",)),)
    card = cluster_card(
        analysis.of(analysis.scene.model_copy(update={"conditions": conditions})),
        analysis.clusters.node("a"),
    )
    kept = frame.filter(kind="a", donor="west")["type"]
    assert card.mixes["type"] == [("A", kept.count()), ("(missing)", kept.null_count())]
    assert card.share == len(kept) / (frame["donor"] == "west").sum()


def test_a_column_of_measurements_is_no_category():
    with pytest.raises(volviz.VolvizError, match='"CD1" has over 1,000 distinct values'):
        volviz.cluster(cells(1200), labels="kind").compare("CD1")
