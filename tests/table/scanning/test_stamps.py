"""A scanned file that changes, or goes, between two passes or in the middle of one."""

import polars as pl
import pytest
from playwright.sync_api import expect

from tests.large import sorted_groups, write_parts
from volviz import VolvizError
from volviz.analysis.reports.labelled import every_label, write_labelled
from volviz.api import analyze
from volviz.base.progress import watching

SETTINGS = {"sample_rows": 1_000, "clusters": 3}
ROWS = sorted_groups(6_000)


def opened(path):
    analysis = analyze(path, **SETTINGS)
    assert len(every_label(analysis)) == ROWS.height
    return analysis


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda path: ROWS.write_csv(path, float_precision=20), "has changed"),
        (lambda path: ROWS.reverse().write_csv(path), "has changed"),  # Its size stays.
        (lambda path: path.unlink(), "was moved or deleted"),
    ],
)
def test_every_pass_notices_and_nothing_is_written(change, words, tmp_path):
    ROWS.write_csv(path := tmp_path / "rows.csv")
    analysis = opened(path)
    change(path)
    for each_pass in (
        lambda: write_labelled(analysis, tmp_path / "out.csv"),
        lambda: every_label(analysis),
        analysis.table.describe,
    ):
        with pytest.raises(VolvizError, match=f"rows.csv {words}.*ead it again") as refusal:
            each_pass()
        assert "Dask" not in str(refusal.value).replace(str(path), "")
    assert set(tmp_path.iterdir()) <= {path}


def test_a_part_that_is_added_during_a_pass_is_noticed(tmp_path):
    analysis = opened(parts := write_parts(ROWS, tmp_path / "parts", 3))

    def add_part(activity, fraction):
        if activity == "Labelling every row" and fraction > 0.5:
            ROWS.write_parquet(parts / "part-3.parquet")

    with watching(add_part), pytest.raises(VolvizError, match="parts has changed"):
        write_labelled(analysis, tmp_path / "out.csv")
    assert list(tmp_path.iterdir()) == [parts]


def test_the_page_offers_to_read_it_again(workbench, tmp_path):
    ROWS.write_csv(path := tmp_path / "rows.csv")
    flags = ["--sample-rows=1000", "--clusters=3", "--resolution=16", "--names=1=Largest"]
    bench = workbench(path, *flags)
    sorted_groups(8_000).write_csv(path)
    bench.click("Export")
    bench.page.get_by_text("Labelled table (CSV)").click()
    expect(bench.page.get_by_role("alert")).to_contain_text("rows.csv has changed")
    assert "400 (Bad Request)" in bench.problems.pop()

    bench.click("Read it again")
    assert bench.state("settings")["names"] == {"1": "Largest"}
    table = pl.read_csv(bench.download(tmp_path, "Export", "Labelled table (CSV)"))
    assert table["id"].to_list() == list(range(8_000))
