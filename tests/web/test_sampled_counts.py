"""Every view of a scanned table counts and numbers the file's rows, and not the sample's."""

import numpy as np
import pytest

from tests.large import sorted_groups, write_parts
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.text.panels import card_lines
from volviz.scene.rules import Range
from volviz.web.panels.matrix import row_names
from volviz.web.workbench import Workbench

FIRST_GROUP = Range(column="id", high=5_399)


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    parts = write_parts(sorted_groups(9_000), tmp_path_factory.mktemp("large") / "parts", 3)
    return analyze(parts, sample_rows=1_000, clusters=3, resolution=16)


def estimate(text):
    return int(text.partition("about ")[2].split()[0].replace(",", ""))


def test_the_card_on_the_desktop(analysis):
    lines = card_lines(analysis.of(analysis.scene.selecting(FIRST_GROUP)))
    assert estimate(lines[1].text) == pytest.approx(5_400, rel=0.1)


def test_the_conditions_and_the_picker(analysis):
    analysis = analysis.of(analysis.scene.model_copy(update={"conditions": (FIRST_GROUP,)}))
    bench = Workbench(analysis)
    bench.state.dock = "Columns"
    bench.prepare(analysis)()
    bench.close()
    assert estimate(bench.state.conditions["summary"]) == pytest.approx(5_400, rel=0.1)
    assert estimate(bench.state.relations["note"]) == pytest.approx(5_400, rel=0.1)


def test_the_labels_under_the_lens(analysis):
    last = analysis.table.frame["id"][-1]
    assert row_names(analysis, np.array([999])) == [f"Row {last + 1:,}"]


def test_the_x_ray_claims_no_more_than_the_shells_do(analysis):
    stepped = analysis.of(analysis.scene.with_settings(mode="xray", steps=1))
    assert "each body holds about 90% of its rows" in draw(stepped).caption
