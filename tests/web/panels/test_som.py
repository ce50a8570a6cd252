"""The map in a real browser. Expected rows come from the estimator, trained on its own."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import zscore

import volviz
from volviz.api import analyze
from volviz.drawing.layers import draw

SHAPE = (4, 6)


def chart_pixel(bench, name, row, column):
    box = bench.page.locator(f'[data-chart="{name}"] svg').bounding_box()
    return (
        box["x"] + box["width"] * (column + 0.5) / SHAPE[1],
        box["y"] + box["height"] * (row + 0.5) / SHAPE[0],
    )


def selected_rows(bench, folder):
    """Return the selected rows, as a scene saved from the page gives them."""
    return np.flatnonzero(analyze(bench.download(folder, "Save")).selected).tolist()


def test_picks_on_the_surface_and_in_the_charts_select_the_neurons_rows(workbench, tmp_path):
    settings = {"mode": "som", "som_shape": "4x6", "som_height": "neuron-hits", "elevation": 80}
    analysis = analyze("wine", **settings)
    wine = zscore(np.column_stack([column.values for column in analysis.features.columns]))
    som = volviz.SelfOrganizingMap(SHAPE, random_state=0).fit(wine)
    weights = som.weights_.reshape(24, -1)

    def rows_of(*neurons):
        return np.flatnonzero(np.isin(som.labels_, neurons)).tolist()

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    bench = workbench("wine", *flags)
    page, neuron = bench.page, 3 * 6 + 1
    summit = zip(draw(analysis).axes, [1, len(rows_of(neuron)), 3], strict=True)
    page.mouse.click(*bench.at([axis.to_stage(np.array(value)) for axis, value in summit]))
    bench.settle()
    assert selected_rows(bench, tmp_path) == rows_of(neuron) != []
    assert page.locator(".parallel").get_attribute("data-lit") == str(len(rows_of(neuron)))

    bench.click("Shells")
    bench.click("SOM charts", "tab")
    assert page.locator(".map").get_attribute("data-lit") == "1"
    bench.click("5 similar")
    page.mouse.click(*chart_pixel(bench, "neuron-hits", 0, 2))
    bench.settle()
    assert selected_rows(bench, tmp_path) == rows_of(*cdist(weights[[2]], weights)[0].argsort()[:6])

    bench.click("5 similar")
    page.locator('[data-chart="neuron-hits"] svg').focus()
    page.mouse.move(0, 0)
    for key in ["ArrowRight", "ArrowDown", "Enter"]:
        page.keyboard.press(key)
    bench.settle()
    assert bench.selected == len(rows_of(6))

    bench.click("Component planes")
    bench.drag(chart_pixel(bench, "ash", 0.6, 1.6), chart_pixel(bench, "ash", 2.4, 4.4))
    block = rows_of(8, 9, 10, 14, 15, 16)
    assert selected_rows(bench, tmp_path) == block

    bench.click("Lasso of neurons")
    corners = [(-0.3, -0.3), (-0.3, 1.7), (1.7, -0.3)]
    bench.drag(*(chart_pixel(bench, "ash", *corner) for corner in corners))
    assert bench.selected == len(rows_of(0, 1, 6))

    bench.click("SOM")
    bench.click("Train on the selection")
    assert f"trained on {len(rows_of(0, 1, 6))} selected" in page.inner_text(".volviz-caption")
    assert selected_rows(bench, tmp_path) == rows_of(0, 1, 6)

    bench.click("Train on all rows")
    bench.click("Suggest axes")
    groups = page.get_by_role("list", name="Suggested axes").get_by_role("listitem")
    lines = groups.all_inner_texts()
    assert [line.split()[0] for line in lines] == bench.state("axis_names")
    assert all(column.name in " ".join(lines) for column in analysis.features.columns)
