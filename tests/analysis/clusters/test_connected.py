"""The default method, through `volviz.cluster`."""

import numpy as np
import polars as pl
import pytest
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import volviz
from benchmarks.shapes import clouds, curved
from volviz.api import analyze
from volviz.drawing.layers import draw

SHAPES = dict(curved(seed=2))
NOISE = dict(clouds(seed=2, rows=400))


def score(truth, labels):
    return adjusted_rand_score(truth[truth >= 0], labels[truth >= 0])


def blobs(rows, groups, columns=8, box=30):
    return make_blobs(rows, columns, centers=groups, center_box=(-box, box), random_state=0)


@pytest.mark.parametrize(
    "name",
    ["linked rings", "moons", "a core in a shell", "three thin spirals", "four waves in noise"],
)
def test_groups_of_any_shape_are_found(name):
    rows, truth = SHAPES[name]
    result = volviz.cluster(rows)
    assert score(truth, result.labels) > 0.95


def test_the_ten_digits_are_found():
    rows, truth = load_digits(return_X_y=True)
    assert score(truth, volviz.cluster(rows).labels) > 0.8


def test_over_a_hundred_groups_are_found():
    rows, truth = blobs(3600, 120)
    result = volviz.cluster(rows)
    assert len(result.names) == 120
    assert score(truth, result.labels) == 1


@pytest.mark.parametrize("columns", [4, 16])
def test_two_groups_that_touch_are_parted_however_far_the_others_are(columns):
    random = np.random.default_rng(0)
    centers, truth = random.normal(0, 8, (4, columns)), random.integers(4, size=3000)
    centers[1] = centers[0] + 5 / np.sqrt(columns)
    labels = volviz.cluster(random.normal(centers[truth]), scaling="none").labels
    assert adjusted_rand_score(truth, labels) > 0.95


def test_one_ring_is_one_cluster():
    rows, truth = SHAPES["linked rings in noise"]
    result = volviz.cluster(rows[truth == 0], scaling="none")
    assert (len(result.names), result.distinct) == (1, False)


@pytest.mark.parametrize(("rows", "columns"), [(5_000, 3), (30_000, 12)])
def test_a_separate_group_of_one_row_in_a_thousand_is_found(rows, columns):
    values, is_rare = (
        np.random.default_rng(0).normal(size=(rows, columns)),
        np.arange(rows) % 1000 == 0,
    )
    values[is_rare] += 20 / np.sqrt(columns)
    result = volviz.cluster(values)
    assert np.array_equal(result.labels == result.labels[0], is_rare)
    assert result.distinct


@pytest.mark.parametrize("name", [name for name in NOISE if name.split()[-2] in ("2", "10", "200")])
def test_noise_is_never_distinct(name):
    assert not volviz.cluster(NOISE[name]).distinct


@pytest.mark.parametrize("settings", [{}, {"clusters": 5}, {"method": "split"}])
def test_parts_of_one_cloud_are_called_that(settings):
    analysis = analyze(NOISE["normal, 5 columns"], **settings)
    result = volviz.cluster(NOISE["normal, 5 columns"], **settings)
    assert any("parts of one cloud" in fact for fact in draw(analysis).caption)
    assert any("parts of one cloud" in note for note in result.notes)
    assert not result.summary()["distinct"].any()
    assert analysis.layout.axes[0].name == "PC1"  # A neighbour layout would make clumps of it.


def test_real_groups_that_are_all_cut_up_are_not_called_parts():
    result = volviz.cluster("penguins", method="split", clusters=6)
    assert not result.summary()["distinct"].any()
    assert result.distinct


def test_real_groups_are_not_called_parts():
    analysis = analyze("rings")
    assert not any("one cloud" in fact for fact in draw(analysis).caption)
    assert analysis.separations.min() > 0.8


@pytest.mark.parametrize("count", [1, 3, 6, 7, 15])
def test_a_count_is_reached_by_joining_or_dividing_the_groups(count):
    rows, truth = blobs(1500, 6)
    pairs = contingency_matrix(truth, volviz.cluster(rows, clusters=count).labels) > 0
    assert pairs.shape[1] == count
    assert pairs.sum() == max(count, 6)


def test_the_same_groups_have_the_same_numbers_as_with_split():
    rows, _ = blobs(1500, 6)
    assert np.array_equal(volviz.cluster(rows).labels, volviz.cluster(rows, method="split").labels)


def test_the_order_of_the_rows_changes_nothing():
    rows, _ = SHAPES["six of mixed density"]
    order = np.random.default_rng(0).permutation(len(rows))
    assert np.array_equal(volviz.cluster(rows).labels[order], volviz.cluster(rows[order]).labels)


@pytest.mark.parametrize(
    "settings", [{"reassign": "local"}, {"refine": False}, {"max_error": 9.0}, {"pca_threshold": 5}]
)
def test_a_setting_of_split_chooses_it_unless_the_method_is_given(settings):
    assert analyze("rings", **settings).scene.clustering.chosen_method == "split"
    assert len(volviz.cluster("rings", method="connected", **settings).names) == 2


def test_a_coarse_column_does_not_slice_one_cloud():
    random = np.random.default_rng(0)
    rows = np.column_stack([random.normal(size=2000), np.round(random.normal(0, 2, 2000))])
    assert not volviz.cluster(rows).distinct


def test_touching_groups_that_are_long_in_one_direction_get_a_fitting_border():
    # k-means reaches 0.79 on these columns, and a Gaussian mixture 0.95.
    assert volviz.cluster("data/penguins.csv").compare("species").adjusted_rand > 0.9


def test_coded_answers_are_not_taken_for_islands():
    answers = np.clip(np.round(np.random.default_rng(0).normal(4, 1.3, (2000, 3))), 1, 7)
    assert not volviz.cluster(answers).distinct


@pytest.mark.parametrize("rows", [1, 2, 3, 29, 31])
@pytest.mark.parametrize("columns", [1, 60])
def test_the_smallest_tables_work(rows, columns):
    values = np.random.default_rng(0).normal(size=(rows, columns))
    result = volviz.cluster(values, projection="neighbors")
    assert result.labels.min() == 1
    assert np.isfinite(result.positions).all()
    assert result.summary()["rows"].sum() == rows


def test_rows_outside_the_sample_are_labelled_and_placed_as_well_as_those_in_it(tmp_path):
    rows, truth = make_blobs(9000, 10, centers=12, center_box=(-5, 5), random_state=0)
    pl.DataFrame(rows).write_parquet(path := tmp_path / "blobs.parquet")
    result = volviz.cluster(path, sample_rows=2000, projection="neighbors")
    is_sampled = np.isin(np.arange(len(rows)), analyze(path, sample_rows=2000).table.positions)
    inside, outside = (
        score(truth[part], result.labels[part]) for part in (is_sampled, ~is_sampled)
    )
    assert outside > max(inside - 0.03, 0.9)
    means = np.array([result.positions[truth == group].mean(axis=0) for group in range(12)])
    nearest = np.linalg.norm(result.positions[:, None] - means, axis=2).argmin(axis=1)
    assert np.mean(nearest[~is_sampled] == truth[~is_sampled]) > 0.95


def test_progressive_steps_have_the_connected_clusters():
    frame = pl.read_csv(analyze("rings").scene.data)
    truth = (frame["ring"] == "flat").to_numpy().astype(int)
    assert score(truth, volviz.cluster(frame, steps=2).labels) == 1
    assert score(truth, volviz.progressive(frame).step().predict(frame)) == 1
    assert score(truth, volviz.progressive().feed(frame).predict(frame)) == 1


def test_auto_takes_the_neighbour_layout_only_where_components_pile_up():
    digits = analyze("digits")
    assert not digits.layout.boxed
    assert any("not to scale" in fact for fact in draw(digits).caption)
    assert np.abs(digits.layout.positions).max() > 0.9
    assert analyze(blobs(900, 3)[0]).layout.axes[0].name == "PC1"
    assert analyze("digits", method="split").layout.axes[0].name == "PC1"
