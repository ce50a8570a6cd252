"""The jitter's lens in a real browser."""

import numpy as np
from playwright.sync_api import expect

from volviz.api import analyze
from volviz.drawing.layers import draw


def test_the_lens_opens_the_spot_under_the_pointer_and_picks_what_it_shows(workbench):
    analysis = analyze("iris-jitter", jitter_separations=False)
    picture = draw(analysis)
    jittered, sepals = picture.shapes[-1].positions, analysis.table.frame[:, :2].to_numpy()
    spot = np.array([picture.axes[0].to_stage(np.array(7.0)), 0, 0])
    crowd = np.flatnonzero((sepals == [7, 3]).all(axis=1))
    bench = workbench("iris-jitter", "--no-jitter-separations", "--lens")
    page = bench.page

    def colorful_around_the_spot():
        box = page.locator(".volviz-viewer").bounding_box()
        x, y = np.subtract(bench.at(spot), [box["x"], box["y"]]).astype(int)
        return (np.ptp(bench.pixels()[y - 30 : y + 30, x - 30 : x + 30], axis=2) > 60).sum()

    closed = colorful_around_the_spot()
    row = crowd[jittered[crowd, 0].argmax()]
    page.mouse.move(*bench.at(jittered[row]))
    expect(page.get_by_role("tooltip")).to_contain_text(f"Row {row + 1} ")
    assert page.get_by_role("tooltip").inner_text().split("\n")[1:3] == ["sepal_length_cm", "7"]
    bench.settle()
    assert not bench.state("can_undo")

    bench.click("Box")
    corner = spot + np.array([0.01, 0.16, 0])
    page.mouse.move(*bench.at(corner))
    page.evaluate("() => new Promise(requestAnimationFrame)")
    bench.drag(bench.at(corner), bench.at(spot + np.array([0.2, -0.16, 0])))
    assert 0 < bench.selected == (jittered[crowd, 0] > corner[0]).sum() < len(crowd)
    page.keyboard.press("Escape")
    bench.settle()
    assert colorful_around_the_spot() > 5 * closed
