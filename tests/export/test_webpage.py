import io

import numpy as np
import pytest
from PIL import Image

SIZE = (640, 400)
PLOT = np.s_[40:360, :480]


@pytest.fixture
def opened(browser):
    """Return a function that opens a file offline. Any request or script error fails."""
    context = browser.new_context(offline=True, viewport={"width": SIZE[0], "height": SIZE[1]})
    page, problems = context.new_page(), []
    page.on("pageerror", problems.append)
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    context.close()
    assert problems == []


def bodies(image):
    """Return where the plot is colourful."""
    return np.ptp(np.asarray(image.convert("RGB"))[PLOT], axis=2) > 45


def on_screen(page):
    page.wait_for_selector("[data-settled]", timeout=60_000)
    return bodies(Image.open(io.BytesIO(page.screenshot())))


def overlap(first, second):
    return (first & second).sum() / (first | second).sum()


@pytest.mark.parametrize("mode", ["shell", "xray", "contour", "skeleton"])
def test_page_shows_what_the_image_shows(render, opened, mode):
    settings = {"mode": mode, "azimuth": -40, "zoom": 1.2, "show_rows": False, "opacity": 3}
    expected = bodies(Image.open(render("a.png", size=SIZE, **settings)))
    assert overlap(on_screen(opened(render("a.html", **settings))), expected) > 0.85


def test_page_turns_and_zooms(render, opened):
    page = opened(render("a.html", azimuth=0, elevation=0))
    first = on_screen(page)
    page.mouse.move(300, 200)
    page.mouse.down()
    page.mouse.move(150, 200)  # 0.4 degrees a pixel.
    page.mouse.up()
    turned = bodies(Image.open(render("a.png", size=SIZE, azimuth=60, elevation=0)))
    assert overlap(on_screen(page), turned) > 0.8 > overlap(first, turned)
    page.get_by_role("button", name="Reset").click()
    page.get_by_role("button", name="Zoom out").click()
    assert on_screen(page).sum() / first.sum() == pytest.approx(0.8**2, rel=0.15)


def test_title_legend_and_caption_are_there_as_text(render, opened):
    text = "</script><img src=x onerror=alert(1)> $title <!--"
    page = opened(render("a.html", title=text, names={"1": text}))
    on_screen(page)
    assert page.title() == page.locator("h1").text_content() == text
    assert page.locator(".volviz-swatch span").first.text_content() == text
    assert "1,500 rows" in page.locator(".volviz-caption").text_content()
    assert page.locator("img").count() == 0
