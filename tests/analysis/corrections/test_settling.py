"""Names follow their rows when the clusters change."""

import numpy as np
import pytest

import volviz
from tests.cells import blood, named, number_of, row_names
from volviz.analysis.reports.cluster_result import analysis_of
from volviz.scene.files import save_scene

CELLS = blood()
KINDS = CELLS["kind"].to_numpy()


@pytest.fixture(scope="module")
def result():
    return named(volviz.cluster(CELLS), CELLS)


@pytest.mark.parametrize(
    "settings",
    [
        {"seed": 5},
        {"scaling": "robust"},
        {"method": "split", "clusters": 5},
        {"method": "split", "clusters": 5, "steps": 40},
        {"columns": "CD4,CD8,CD19,CD14,CD56"},
    ],
    ids=str,
)
def test_name_colour_and_weight_stay_with_their_rows(result, settings):
    b = number_of(result, CELLS, "B")
    result = volviz.cluster(result.recolor({b: "#123456"}), cluster_weights={b: 2.5})
    after = volviz.cluster(result, **settings)
    assert np.mean(row_names(after) == KINDS) > 0.99
    bodies, key = analysis_of(after).scene.bodies, str(number_of(after, CELLS, "B"))
    assert (bodies.cluster_colors[key], bodies.cluster_weights) == ("#123456", {key: 2.5})


@pytest.mark.parametrize("count", [6, 8])
def test_with_more_clusters_no_name_lands_on_other_rows(result, count):
    after = volviz.cluster(result, clusters=count)
    names = row_names(after)
    has_name = np.isin(names, KINDS)
    assert (names[has_name] == KINDS[has_name]).all()
    assert set(analysis_of(after).scene.bodies.names.values()) == set(KINDS)


def test_a_name_with_no_heir_is_reported(result):
    after = volviz.cluster(result, clusters=4)
    (lost,) = set(KINDS) - set(after.names.values())
    assert any(f'place of "{lost}"' in note for note in after.notes)


def test_a_new_count_keeps_the_edits(result):
    edited = result.assign({"CD19": (17, None)}, "bright").merge(["NK", "monocyte"])
    after = volviz.cluster(edited, clusters=6)
    assert len(after.names) == 6
    assert ((row_names(after) == "bright") == (CELLS["CD19"] >= 17).to_numpy()).all()


def test_edits_that_another_setting_undoes_are_reported(result):
    after = volviz.cluster(result.merge(["NK", "monocyte"]), scaling="robust")
    assert any("without the 1 edit" in note for note in after.notes)


@pytest.mark.parametrize("has_fit", [True, False])
def test_a_name_never_lands_on_another_group_of_a_changed_table(has_fit, tmp_path):
    table, scene = tmp_path / "cells.parquet", tmp_path / "work.toml"
    CELLS.write_parquet(table)
    result = named(volviz.cluster(table), CELLS)
    result.save(scene) if has_fit else save_scene(analysis_of(result).scene, scene)
    other = blood(("helper", "killer", "monocyte", "NK"), seed=1)
    other.write_parquet(table)
    opened = volviz.cluster(scene)
    names, notes = row_names(opened), " ".join(opened.notes)
    assert "B" not in names
    if has_fit:
        assert np.mean(names == other["kind"].to_numpy()) > 0.99
        assert "were applied" in notes
    else:
        assert not set(names) & set(KINDS)
        assert "names of clusters were dropped" in notes
