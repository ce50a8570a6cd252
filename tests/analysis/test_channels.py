"""Cytometry channels are drawn and gated as they were clustered."""

import numpy as np
import pytest

import volviz
from tests.table.formats.science.test_fcs import SPILLOVER, TRUE, write_tube
from volviz.analysis.channels import drawn_column
from volviz.analysis.matrix.variables import Variable
from volviz.analysis.ticks import ticks
from volviz.api import analyze
from volviz.drawing.marks.rows import chosen_scale
from volviz.scene.rules import Range

SCALED = np.arcsinh(TRUE / 150)


@pytest.fixture(scope="module")
def tube(tmp_path_factory):
    return write_tube(tmp_path_factory.mktemp("tubes") / "first.fcs")


def check_axes(layout):
    for index, axis in enumerate(layout.axes):
        expected = axis.to_stage(SCALED[:, index])
        np.testing.assert_allclose(layout.positions[:, index], expected, atol=1e-3)
        places = {text: place for place, text in axis.ticks}
        assert places["10,000"] == pytest.approx(np.arcsinh(10_000 / 150))


def test_axes_are_compensated_and_on_the_arcsinh_scale_in_any_tube(tube, tmp_path):
    check_axes(analyze(tube, axes="CD3,CD4").layout)
    volviz.cluster(tube, axes="CD3,CD4", clusters=1).save(tmp_path / "panel.toml")
    second = write_tube(tmp_path / "second.fcs", SPILLOVER.T)
    check_axes(analyze(second, like=tmp_path / "panel.toml").layout)


def test_without_the_transforms_an_axis_has_the_values_of_the_file(tube):
    layout = analyze(tube, axes="CD3,CD4", compensate=False, scaling="none").layout
    expected = layout.axes[1].to_stage((TRUE @ SPILLOVER)[:, 1])
    np.testing.assert_allclose(layout.positions[:, 1], expected, atol=1e-3)


def test_a_colour_bar_is_on_the_arcsinh_scale(tube):
    scale = chosen_scale(analyze(tube, color="CD4"))
    np.testing.assert_allclose(scale.column.values, SCALED[:, 1], atol=1e-3)
    place = {text: place for place, text in scale.legend.ticks}["1,000"]
    assert scale.low + place * (scale.high - scale.low) == pytest.approx(np.arcsinh(1_000 / 150))


def test_ticks_are_zero_and_powers_of_ten_unless_the_stretch_is_short(tube):
    analysis = analyze(tube)
    column = drawn_column(analysis, analysis.column("CD4"))

    def labels(low, high):
        return [text for _, text in ticks(*np.arcsinh([low / 150, high / 150]), column)]

    assert labels(-2e3, 2e5) == ["−1,000", "0", "1,000", "10,000", "100,000"]
    assert labels(1_900, 6_100) == ["2000", "3000", "4000", "5000", "6000"]


def test_ranges_test_compensated_values(tube):
    analysis, rule = analyze(tube), Range(column="CD4", low=1_000)
    assert (analysis.matching(rule) == (TRUE[:, 1] >= 1_000)).all()
    kept = analysis.of(analysis.scene.model_copy(update={"conditions": (rule,)})).kept
    assert (kept == (TRUE[:, 1] >= 1_000)).all()
    raw = analyze(tube, compensate=False).matching(rule)
    assert (raw == ((TRUE @ SPILLOVER)[:, 1] >= 1_000)).all()


def test_a_gate_holds_the_same_events_in_a_tube_with_another_spillover(tube, tmp_path):
    result = volviz.cluster(tube, clusters=1).assign({"CD4": (1_000, None)}, "bright")
    labels = result.predict(write_tube(tmp_path / "second.fcs", SPILLOVER.T))
    is_bright = np.array([result.names.get(label) == "bright" for label in labels])
    assert (is_bright == (TRUE[:, 1] >= 1_000))[labels > 0].all() and np.mean(labels > 0) > 0.95


def test_a_box_in_the_matrix_selects_the_dots_in_it(tube):
    analysis = analyze(tube)
    column = drawn_column(analysis, analysis.column("CD4"))
    variable = Variable(column, np.arange(len(TRUE)), 3, "quantile")
    inside = (variable.fractions >= 0.3) & (variable.fractions <= 0.6)
    assert inside.sum() > 100 and (analysis.matching(variable.between(0.3, 0.6)) == inside).all()
