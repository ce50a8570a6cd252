"""A scene keeps its meaning with a sample of another size, or when its table is large."""

import numpy as np
import pytest

from tests.large import sorted_groups, write_parts
from volviz.analysis.reports.labelled import selected_positions
from volviz.analysis.sources import progressive_if_large
from volviz.api import analyze
from volviz.scene.rules import InCluster, Rows

FRAME = sorted_groups(9_000)


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    parts = write_parts(FRAME, tmp_path_factory.mktemp("large") / "parts", 3)
    return analyze(parts, sample_rows=500, clusters=3)


@pytest.mark.parametrize("size", [300, 2_000, 9_000])
def test_a_selected_cluster_keeps_its_rows(analysis, size):
    before = analysis.of(analysis.scene.selecting(InCluster(cluster="2")))
    after = analysis.of(before.scene.with_settings_keeping_rows(sample_rows=size))
    (group,) = before.table.frame["group"].filter(before.selected).unique()
    assert np.array_equal(after.selected, after.table.frame["group"] == group)
    assert np.array_equal(selected_positions(after), np.flatnonzero(FRAME["group"] == group))


def test_rows_picked_in_the_sample_are_found_in_the_whole_table(analysis):
    scene = analysis.scene.selecting(Rows(rows=(3, 400)))
    picked = analysis.table.frame["id"].gather([3, 400]).to_list()
    assert (
        selected_positions(
            analysis.of(scene.with_settings_keeping_rows(sample_rows=9_000))
        ).tolist()
        == picked
    )

    inside = analysis.of(scene.inside().with_settings_keeping_rows(sample_rows=9_000))
    assert inside.table.frame["id"].gather(inside.crop).to_list() == picked


def test_a_large_table_opens_in_one_go_if_its_clusters_are_named_or_hidden(analysis):
    assert progressive_if_large(analysis).scene.live.steps == 1
    marked = analysis.of(analysis.scene.with_settings(names="1=small", hidden="2"))
    assert progressive_if_large(marked).scene == marked.scene
