"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from scripts import settings_page
from tests.manual_files import FILES_OF_PAGE
from volviz.api import analyze
from volviz.cli import main
from volviz.drawing.layers import draw

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(
        r"^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def run_commands(code):
    for line in code.replace("\\\n", " ").splitlines():
        if words := shlex.split(line, comments=True):
            assert words[0] == "volviz", line
            result = CliRunner().invoke(main, words[1:], catch_exceptions=False)
            assert result.exit_code == 0, f"{line}\n{result.stderr}"
            if "-o" in words and "{" not in (output := words[words.index("-o") + 1]):
                assert Path(output).stat().st_size > 0


def run_page(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    if page.stem in FILES_OF_PAGE:
        FILES_OF_PAGE[page.stem](tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if language == "sh":
            run_commands(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif code.startswith("version"):
            Path("example.toml").write_text(code, encoding="utf-8")
            assert len(analyze("example.toml").layout.axes) >= 2


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if examples(page) and page.stem != "tutorial"],
    ids=lambda page: page.stem,
)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    run_page(page, tmp_path, monkeypatch)


def test_every_link_leads_to_a_file():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_to_a_section_finds_it():
    links = [
        (page.parent / file if file else page, anchor)
        for page in PAGES
        for file, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text("utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)] == []


def test_the_page_of_settings_is_current():
    assert settings_page.PAGE.read_text("utf-8") == settings_page.page(), (
        "Run: python scripts/settings_page.py"
    )


def test_the_tutorial_tells_the_truth(tmp_path, monkeypatch):
    run_page(ROOT / "docs/tutorial.md", tmp_path, monkeypatch)
    labelled, first = pl.read_csv("labelled.csv"), analyze("first.csv")
    assert (labelled["cluster_name"] == labelled["digit"]).sum() > 0.8 * 300
    picture = draw(first)
    assert len(picture.legends[0].swatches) > 12
    assert any("neighbour layout" in fact for fact in picture.caption)
