import numpy as np
import polars as pl
import pytest
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

from tests.pictures import blobs
from volviz import VolvizError
from volviz.analysis.reports.cards import cluster_card
from volviz.analysis.reports.labelled import write_labelled
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.scene.rules import And, InCluster, Not, OneOf, Or, Range, Rows


def changed(analysis, **settings):
    return analysis.of(analysis.scene.with_settings_keeping_rows(**settings))


def selecting(analysis, rule):
    return analysis.of(analysis.scene.selecting(rule))


@pytest.fixture(scope="module")
def penguins():
    return analyze("penguins")


def test_a_new_colour_refits_nothing_and_a_new_weight_does_not_recluster(penguins):
    bodies = penguins.bodies
    assert changed(penguins, color="sex", names={"1": "a"}).bodies is bodies
    weighted = changed(penguins, cluster_weights={"1": 3})
    assert weighted.shapes is penguins.shapes
    assert weighted.bodies.field.weights[0] == pytest.approx(3 * bodies.field.weights[0])


def test_the_spheres_give_four_leaves_that_match_the_balls():
    spheres = analyze("spheres")
    assert spheres.clusters.tree.n_leaves == 4
    assert adjusted_rand_score(spheres.table.column("ball").values, spheres.clusters.labels) > 0.98


def test_the_default_axes_are_the_principal_components():
    wine = analyze("wine")
    pca = PCA(3)
    scores = pca.fit_transform(scale(wine.table.frame.drop("cultivar").to_numpy()))
    for index, axis in enumerate(wine.layout.axes):
        assert axis.title == f"PC{index + 1} ({pca.explained_variance_ratio_[index]:.0%})"
        assert abs(np.corrcoef(scores[:, index], wine.layout.positions[:, index])[0, 1]) > 0.9999
    assert "flavanoids" in wine.layout.axes[0].detail


def test_rules_select_what_a_filter_does(penguins):
    heavy, male = Range(column="Body_Mass_g ", low=4000), OneOf(column="sex", values=("male",))
    rule = Or(rules=(And(rules=(heavy, Not(rule=male))), Rows(rows=(0,))))
    mass, sex = pl.col("body_mass_g"), pl.col("sex").cast(pl.String)
    wanted = (mass >= 4000).fill_null(False) & sex.ne_missing("male") | (pl.int_range(344) == 0)
    expected = penguins.table.frame.select(wanted).to_series().to_numpy()
    assert (selecting(penguins, rule).selected == expected).all()


def test_a_selected_cluster_keeps_its_rows_through_other_clusterings(penguins):
    first = selecting(penguins, InCluster(cluster="3"))
    later = changed(changed(changed(first, clusters=2), clusters=9), scaling="none")
    assert later.clusters.tree.n_leaves == 9
    assert (later.selected == first.selected).all()


def labelled_table(analysis, folder):
    write_labelled(analysis, folder / "labelled.parquet")
    return pl.read_parquet(folder / "labelled.parquet")


def test_looking_inside_clusters_only_the_selected_rows(penguins, tmp_path):
    outer = selecting(penguins, OneOf(column="species", values=("Gentoo",)))
    inner = outer.of(outer.scene.inside().with_settings(clusters=2))
    labelled = labelled_table(inner, tmp_path).drop_nulls("cluster")
    assert labelled["species"].unique().to_list() == ["Gentoo"]
    assert len(labelled) == 123
    sexed = labelled.drop_nulls("sex")
    assert adjusted_rand_score(sexed["sex"].cast(pl.String), sexed["cluster"]) > 0.6


def test_groups_from_a_column_keep_their_names_and_rows(tmp_path):
    analysis = analyze(blobs(), labels="group")
    table = labelled_table(analysis, tmp_path)
    assert table["cluster_name"].to_list() == table["group"].cast(pl.String).to_list()
    assert analysis.clusters.tree.n_leaves == 3


def test_a_card_gives_the_true_means_and_mix():
    analysis = analyze(blobs().with_columns(copy="group"), labels="group")
    card = cluster_card(analysis, analysis.clusters.node("top"))
    assert (card.size, card.mixes) == (150, {"copy": [("top", 150)]})
    assert card.against_rest[0].name == "y"
    assert card.against_rest[0].mean == pytest.approx(blobs()["y"][150:300].mean())


def test_the_level_follows_the_zoom():
    analysis = analyze("helix", level="auto")
    counts = [
        len(analysis.clusters.tree.level(changed(analysis, zoom=z).level)) for z in (0.4, 1, 3)
    ]
    assert counts[0] <= 2 < counts[1] <= 8 < counts[2] == 30


def test_a_hidden_cluster_loses_its_body_and_its_rows(penguins):
    hidden = changed(penguins, hidden=["2"])
    assert 1 not in hidden.bodies.nodes
    assert (hidden.shown == (penguins.clusters.labels != 1)).all()


def test_a_sample_of_a_sorted_table_is_uniform():
    analysis = analyze(np.arange(200_000.0).reshape(-1, 2) ** 1.5, clusters=2)
    counts, _ = np.histogram(analysis.sample_shown(2000), bins=4, range=(0, 100_000))
    assert counts == pytest.approx(500, abs=4 * np.sqrt(2000 * 0.25 * 0.75))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"axes": "bill_lenght_mm"}, 'Did you mean "bill_length_mm"'),
        ({"axes": "PC9"}, "only 4 principal components"),
        ({"hidden": "12"}, "numbered 1 to 5"),
    ],
)
def test_a_setting_that_the_table_cannot_meet_is_named(settings, message):
    with pytest.raises(VolvizError, match=message):
        _ = analyze("penguins", **settings).bodies


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("bill_depth_mm:body_mass_g", ("bill_depth_mm", "flipper_length_mm", "body_mass_g")),
        ("-bill_depth_mm:flipper_length_mm", ("bill_length_mm", "body_mass_g")),
        (
            "bill_length_mm:flipper_length_mm,-Bill_Depth_mm",
            ("bill_length_mm", "flipper_length_mm"),
        ),
    ],
)
def test_columns_can_be_named_by_runs_and_left_out(penguins, columns, expected):
    assert changed(penguins, columns=columns).features.names == expected


def test_a_card_and_a_caption_follow_the_conditions():
    analysis = analyze(blobs(), labels="group", mode="skeleton")
    analysis = analysis.of(
        analysis.scene.model_copy(update={"conditions": (Range(column="z", low=0),)})
    )
    kept = blobs().filter(pl.col("z") >= 0)
    top = kept.filter(group="top")
    card = cluster_card(analysis, analysis.clusters.node("top"))
    assert (card.size, card.against_rest[0].mean) == (len(top), pytest.approx(top["y"].mean()))
    assert f"{len(kept)} meet the condition z ≥ 0" in draw(analysis).caption


def test_a_picture_says_what_it_looks_inside_and_what_was_filled_in():
    table = blobs()
    table[0, "z"] = None
    outer = analyze(table, labels="group", missing_rule="fill", title="Blobs", mode="skeleton")
    picture = draw(outer.of(outer.scene.selecting(InCluster(cluster="left")).inside()))
    assert picture.title == "Blobs › left"
    assert "1 missing value filled in" in picture.caption
