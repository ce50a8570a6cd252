import numpy as np
import polars as pl
import pytest

import volviz
from tests.planted import cells
from volviz.analysis.selection.search import columns_named

TEXTS = ["a.b (c)", "axb c", "C++ & [d]", "Ünïcode  50%", "it’s $5\\", "", None, "(?i)^x|y"]


@pytest.fixture(scope="module")
def result():
    frame = cells(8).with_columns(note=pl.Series(TEXTS), id=9_007_199_254_740_990 + pl.int_range(8))
    return volviz.cluster(frame.drop("kind", "donor"), clusters=2, columns="CD1:CD6")


@pytest.mark.parametrize(
    "text", ["a.b", "(c", "c++", "[d]", "üNÏ", "50%", "$5\\", "|", "^x", ".*", "&", "C"]
)
def test_a_text_is_found_as_it_is_in_any_case(result, text):
    expected = [row for row, cell in enumerate(TEXTS) if text.lower() in (cell or "").lower()]
    assert result.search(text).tolist() == expected


def test_spaces_and_apostrophes_match_their_like(result):
    assert [result.search(text).tolist() for text in ("code 50", "it's")] == [[3], [4]]


def test_an_id_must_be_whole_and_keeps_every_digit(result):
    assert result.search("9007199254740993").tolist() == [3]
    assert result.search("900719925474099").tolist() == []


def test_a_blank_search_is_refused(result):
    with pytest.raises(volviz.VolvizError, match="needs 1 to 1,000 characters"):
        result.search("  ")


def test_a_column_of_that_very_name_comes_first():
    table = volviz.read_table(pl.DataFrame(np.eye(4), ["xCD4", "CD45", "CD8", "CD4"]))
    assert [column.name for column in columns_named(table, "cd4")] == ["CD4", "CD45", "xCD4"]


def test_a_search_reaches_every_row_of_a_scanned_table(tmp_path):
    frame = cells(6_000)
    frame.write_parquet(tmp_path / "cells.parquet")
    result = volviz.cluster(tmp_path / "cells.parquet", sample_rows=1_000, clusters=3)
    assert result.search("WES").tolist() == np.flatnonzero(frame["donor"] == "west").tolist()
