import numpy as np
import pytest
from scipy.spatial.distance import cdist

import volviz
from tests.pictures import blobs
from volviz.analysis.som.measures import measure
from volviz.analysis.som.table_map import table_map
from volviz.api import analyze
from volviz.scene.files import save_scene
from volviz.scene.rules import InCluster, Neurons, Range


def edited(analysis, **settings):
    return analysis.of(analysis.scene.with_settings_keeping_rows(**settings))


def selecting(analysis, rule):
    return analysis.of(analysis.scene.selecting(rule))


def test_the_scenes_map_is_the_estimators_with_the_same_options():
    options = {"shape": (4, 6), "topology": "hexagonal", "training": "online", "rate": 0.3}
    analysis = analyze("wine", seed=3, **{f"som_{name}": value for name, value in options.items()})
    expected = volviz.SelfOrganizingMap(**options, random_state=3).fit(analysis.features.values)
    np.testing.assert_array_equal(
        table_map(analysis).trained.weights, expected.weights_.reshape(24, -1)
    )


def test_looks_and_clusters_do_not_retrain_the_map():
    analysis = analyze("wine", som_rows="2")
    other = edited(analysis, som_height="hue", som_color="ash", clusters=6, theme="light")
    assert table_map(other) is table_map(analysis)


def test_a_neuron_selects_the_rows_nearest_to_it_and_never_one_that_was_left_out():
    analysis = selecting(analyze("penguins"), Neurons(neurons=(0, 40)))
    features = analysis.features
    winners = cdist(features.values, table_map(analysis).trained.weights).argmin(axis=1)
    assert len(features.rows) < len(analysis.table)
    np.testing.assert_array_equal(
        np.flatnonzero(analysis.selected), features.rows[np.isin(winners, [0, 40])]
    )


@pytest.mark.parametrize(
    "change", [{"som_shape": "3x3"}, {"som_rows": "1"}, {"seed": 5}, {"columns": "hue,ash"}]
)
def test_picked_neurons_keep_their_rows_when_the_map_is_retrained(change):
    before = selecting(analyze("wine", som_start="random"), Neurons(neurons=tuple(range(20, 40))))
    after = edited(before, **change)
    assert not np.array_equal(table_map(after).trained.winners, table_map(before).trained.winners)
    assert before.selected.any()
    np.testing.assert_array_equal(after.selected, before.selected)


def test_a_selected_cluster_stays_in_focus_when_only_the_map_or_the_axes_change():
    analysis = selecting(analyze("wine"), InCluster(cluster="2"))
    assert edited(analysis, som_shape="3x3", axes="hue,ash").focus == 1


def test_a_map_of_a_selection_learns_from_those_rows_alone_and_places_all():
    whole = selecting(analyze("wine"), Range(column="alcohol", low=13.0))
    som = table_map(whole.of(whole.scene.mapping_selection()))
    rows = whole.features.values[whole.selected]
    expected = volviz.SelfOrganizingMap("auto", random_state=0).fit(rows)
    np.testing.assert_array_equal(som.trained.weights.ravel(), expected.weights_.ravel())
    np.testing.assert_array_equal(som.trained.winners, expected.predict(whole.features.values))
    assert f"trained on {len(rows)} selected rows" in som.summary


def test_maps_of_picks_on_earlier_maps_come_back_from_a_saved_scene(tmp_path):
    analysis = analyze("wine")
    for rule in [Range(column="hue", high=1.1), *[Neurons(neurons=tuple(range(25)))] * 2]:
        picked = selecting(analysis, rule)
        analysis = picked.of(picked.scene.mapping_selection())
        np.testing.assert_array_equal(analysis.selected, picked.selected)
    analysis = edited(analysis, som_shape="4x5", clusters=4)
    save_scene(analysis.scene, tmp_path / "map.toml")
    again = analyze(tmp_path / "map.toml")
    assert table_map(again).chosen == picked.selected.sum()
    np.testing.assert_array_equal(again.selected, picked.selected)
    np.testing.assert_array_equal(
        table_map(again).trained.weights, table_map(analysis).trained.weights
    )


def test_a_map_of_a_large_table_says_that_it_learnt_from_a_sample():
    som = table_map(analyze(blobs(2_500), som_shape="10x10", som_epochs=1))
    assert som.summary == f"10×10 neurons, trained on a uniform sample of {64 * 100:,}"


def test_a_component_plane_is_the_weights_in_the_columns_own_units():
    analysis = analyze("wine")
    som, proline = table_map(analysis), analysis.table.column("proline").values
    weights = som.trained.weights[:, analysis.features.names.index("proline")]
    expected = proline.mean() + weights * proline.std()
    np.testing.assert_allclose(measure(som, "proline").values, expected, rtol=1e-5)


def test_other_columns_are_summarized_over_the_rows_that_count():
    analysis = analyze(blobs(), columns="x,y", som_shape="2x3")
    som, z = table_map(analysis), analysis.table.column("z").values
    among = z > 0
    for neuron in np.unique(som.trained.winners):
        rows = among & (som.trained.winners == neuron)
        assert measure(som, "z", among).values[neuron] == pytest.approx(z[rows].mean())
        assert measure(som, "neuron-hits", among).values[neuron] == rows.sum()


def test_as_a_projection_the_map_puts_a_row_on_its_neurons_patch():
    analysis = analyze("wine", projection="som", som_topology="hexagonal")
    som, (across, up, depth) = table_map(analysis), analysis.layout.axes
    x, y = som.lattice.positions[som.trained.winners].T
    gaps = analysis.layout.positions[:, ::2] - np.transpose([across.to_stage(x), depth.to_stage(y)])
    half_a_neuron = np.ptp(across.to_stage(np.array([0, 0.5])))
    assert np.linalg.norm(gaps, axis=1).max() <= half_a_neuron + np.finfo(np.float32).eps
    assert up.title == "Neighbour difference"
    assert analysis.layout.framed.all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"som_height": "hits"}, "can also show .*neuron-hits"),
        ({"som_height": "dominant-cluster"}, "not its height"),
        ({"som_shape": "200x200"}, "10,000 neurons"),
        ({"som_rows": "9"}, 'no cluster "9"'),
        ({"som_rows": Range(column="hue", low=99)}, "selection is empty"),
        ({"som_rows": Neurons(neurons=(5000,))}, "names neuron 5000"),
    ],
)
def test_a_bad_setting_is_explained(settings, message):
    with pytest.raises(volviz.VolvizError, match=message):
        _ = analyze("wine", projection="som", **settings).layout
