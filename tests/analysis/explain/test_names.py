import numpy as np
import polars as pl

import volviz
from tests.planted import TOPICS, cells, documents
from volviz.analysis.explain.traits import keyword_rule
from volviz.analysis.reports.cards import cluster_card
from volviz.api import analyze


def test_a_planted_keyword_ranks_first_and_names_its_cluster():
    frame = documents()
    result = volviz.cluster(frame, clusters=3)
    summary = result.summary()
    for row, word in enumerate(TOPICS.values()):
        own = summary.row(result.labels[row] - 1, named=True)
        assert (own["keywords"], own["suggested_name"]) == (word, word)


def test_the_card_of_an_embedding_has_words_and_categories_in_place_of_elements():
    frame = documents()
    analysis = analyze(frame, clusters=3)
    card = cluster_card(analysis, analysis.clusters.labels[0])
    share = frame.filter(topic="zoo")["text"].str.contains("zebra").mean()
    assert [(each.trait.value, each.mean, each.other_mean) for each in card.keywords] == [
        ("zebra", share, 0)
    ]
    assert card.mixes == {"topic": [("zoo", 100)]}
    assert not [each for each in card.against_rest + card.against_sibling if "embed" in each.what]


def test_a_keyword_selects_whole_words_in_any_case():
    frame = documents()
    for row, text in enumerate(["Zebra!", "zebrafish swim", "a ZEBRA-crossing", "斑马zebra"]):
        frame[row, "text"] = text
    analysis = analyze(frame, clusters=3)
    assert analysis.matching(keyword_rule(analysis, "zebra"))[:4].tolist() == [1, 0, 1, 1]


def test_a_table_without_text_has_empty_keywords_and_names_from_its_markers():
    summary = volviz.cluster(cells(), labels="kind").summary().sort("name")
    assert summary["keywords"].to_list() == [""] * 3
    assert [name.split()[0] for name in summary["suggested_name"]] == ["CD2+", "CD3+", "CD4+"]
    assert summary["differences"][0].startswith("high CD2 (")


def test_a_marker_is_not_positive_in_a_cluster_that_is_only_above_the_rest():
    random = np.random.default_rng(0)
    kinds = np.repeat([0, 1, 2], [400, 200, 30])
    means = np.array([[0, 10], [3, 0], [12, 10]])[kinds]
    frame = pl.DataFrame(means + random.normal(0, 0.5, means.shape), ["CD8", "CD3"])
    names = (
        volviz.cluster(frame.with_columns(kind=kinds), labels="kind")
        .summary()
        .sort("name")["suggested_name"]
    )
    assert (names[1], names[2].split()[0]) == ("CD3−", "CD8+")


def test_measurements_give_plain_words():
    names = volviz.cluster("penguins", labels="species").summary().sort("name")["suggested_name"]
    assert names[2].startswith("long flipper")


def test_word_vectors_are_named_after_their_typical_words():
    frame = documents().select("embedding", word=pl.format("{}{}x", "topic", pl.int_range(300)))
    result = volviz.cluster(frame, clusters=3)
    name = result.summary()["suggested_name"][0]
    assert name == ", ".join(result.examples(1, 3)["word"])
    assert cluster_card(analyze(result), 0).against_rest == []
