import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from playwright.sync_api import expect

import volviz
from tests.planted import HOSTILE, cells, hostile
from volviz.cli import main


def test_the_report_works_offline_tells_the_truth_and_keeps_users_text_as_text(browser, tmp_path):
    frame, source, path = hostile(), tmp_path / "<b>cells.csv", tmp_path / "report.html"
    frame.write_csv(source)
    numbers = {name: n for n, name in volviz.cluster(source, labels="kind").names.items()}
    flags = [
        "--labels",
        "kind",
        "--compare-by",
        "donor",
        "--names",
        f"{numbers['b']}=<i>two</i>",
        "--seed",
        "7",
    ]
    result = CliRunner().invoke(main, ["report", str(source), "-o", str(path), *flags])
    assert (result.exit_code, result.stdout.strip()) == (0, str(path))
    assert str(tmp_path) not in path.read_text("utf-8")

    page, problems = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda asked: asked.url.startswith("http") and problems.append(asked.url))
    page.goto(path.as_uri())
    page.locator("main[data-settled]").screenshot(path=tmp_path / "stage.png")
    assert (
        np.ptp(np.asarray(Image.open(tmp_path / "stage.png").convert("RGB")), 2) > 60
    ).mean() > 0.005
    assert (problems, page.evaluate("window.hacked"), page.locator("img").count()) == ([], None, 0)

    expect(page.locator("header h1")).to_have_text("<b>cells.csv")
    expect(page.locator("section svg")).to_contain_text("<i>two</i>")
    expect(page.locator("article h3")).to_have_text(
        ["<i>two</i>" if name == "b" else name for name in numbers]
    )
    first, card = frame.filter(kind="a"), page.locator(f"#cluster-{numbers['a']}")
    expect(card).to_contain_text(f"high {HOSTILE}{first[HOSTILE].mean():.3g} vs")
    expect(card).to_contain_text("50 rows (33%) · Separation")
    expect(card.locator("li").first).to_contain_text(f"{HOSTILE} said aaa")
    counts = first["donor"].value_counts().sort("donor")["count"]
    expect(page.locator(".numbers tbody tr").nth(numbers["a"] - 1).locator("td")).to_have_text(
        ["a", *map(str, counts)]
    )
    expect(page.locator("section", has_text="What was read")).to_contain_text(
        '"donor" and "note" (not numbers)'
    )
    for words in ("seed = 7", f"NumPy {np.__version__}", "Hubert, L.", "No p-values"):
        expect(page.locator("section").last).to_contain_text(words)
    page.context.close()


def test_the_methods_tell_of_corrections_and_of_one_cloud(tmp_path):
    cloud = np.random.default_rng(0).normal(size=(300, 4))
    result = volviz.cluster(cloud, clusters=3, method="split").merge([1, 2])
    text = volviz.report(result, tmp_path / "a.html", mode="heatmap").read_text("utf-8")
    assert "divided top-down into 3 clusters" in text
    assert "1 correction by hand then left 2 clusters" in text
    assert "No distinct groups were found" in text
    assert "Bonald" not in text


def test_a_report_must_be_a_page(tmp_path):
    with pytest.raises(volviz.VolvizError, match=r"end the name a\.pdf with \.html"):
        volviz.report(cells(), tmp_path / "a.pdf")
    assert list(tmp_path.iterdir()) == []
