import json
import tomllib
from datetime import UTC, date, datetime

import numpy as np
import pytest
import tomli_w

from volviz.base.errors import VolvizError
from volviz.table.options import Features, Reading

SURVEY = """depth,site,day,remark
1.5,site 10,2020-01-01,a
inf,site 2,,b
4,site 2,2020-01-03,c
,,2020-01-05,d
"""


@pytest.fixture
def table(read):
    return read(SURVEY, "survey.csv")


def test_every_kind_has_values_with_nan_for_gaps(table):
    assert [column.kind for column in table.columns] == ["number", "category", "date", "text"]
    np.testing.assert_array_equal(table.column("depth").values, [1.5, np.nan, 4, np.nan])
    np.testing.assert_array_equal(table.column("site").values, [1, 0, 0, np.nan])
    assert table.column("site").levels == ("site 2", "site 10")
    assert table.column("day").values[0] == datetime(2020, 1, 1, tzinfo=UTC).timestamp()


def test_values_are_formatted_in_their_own_terms(table):
    assert [column.format(column.values[0]) for column in table.columns] == [
        "1.5",
        "site 10",
        "2020-01-01",
        "a",
    ]
    assert table.column("depth").format(1234.56) == "1234.6"
    assert table.column("depth").cells([3, 2, 1]) == ["", "4", "inf"]


def test_values_far_from_zero_keep_the_digits_that_tell_them_apart(read):
    column = read("x,y\n1000000001.5,1\n1000000003.5,2\n").column("x")
    assert column.format(1000000002.54) == "1000000002.5"


def test_a_name_matches_in_any_case_or_gets_a_suggestion(table):
    assert table.column(" DEPTH ") is table.columns[0]
    with pytest.raises(
        VolvizError, match=r'survey\.csv has no column "Deph"\. Did you mean "depth"\?'
    ):
        table.column("Deph")


def test_the_description_is_strict_json(table):
    document = json.loads(json.dumps(table.describe(), allow_nan=False))
    depth, site, day, _ = document["columns"]
    assert depth == {
        "name": "depth",
        "kind": "number",
        "missing": 2,
        "mean": 2.75,
        "min": 1.5,
        "max": 4,
    }
    assert site["mean"] is None
    assert (day["min"], day["mean"], day["max"]) == ("2020-01-01", "2020-01-03", "2020-01-05")
    assert document["notes"] == ['Treated 1 infinite value in "depth" as missing.']


def test_rows_can_be_taken_and_handed_on(table):
    assert table.take([2]).to_polars().rows() == [(4, "site 2", date(2020, 1, 3), "c")]
    assert table.to_pandas()["remark"].tolist() == list("abcd")
    assert repr(table).startswith("survey.csv: 4 rows, 4 columns")


@pytest.mark.parametrize(
    "settings",
    [
        Reading(sheet=2, header_row="3", missing_values="-999,?", column_kinds="zip=text"),
        Features(columns="a,b", column_weights="a=2", one_hot="true"),
    ],
)
def test_settings_typed_as_text_survive_toml(settings):
    saved = tomli_w.dumps(settings.model_dump(exclude_none=True))
    assert type(settings)(**tomllib.loads(saved)) == settings
