import csv
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest

from volviz.base.errors import VolvizError
from volviz.table.reading import read_table
from volviz.table.scanning.chunks import parquet_chunks
from volviz.table.writing import with_results, write_table

FRAME = pl.DataFrame(
    {
        "=name": ["=1+1", "+1 up", "-x", "@cmd", "plain"],
        "x": [-1.5, 2.0, None, 1e-12, 5.0],
        "day": [date(2020, 1, n) for n in range(1, 6)],
        "at": [datetime(2020, 1, 1, n, 30) for n in range(5)],
    }
)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".parquet", ".xlsx"])
def test_what_is_written_is_read_back(tmp_path, suffix):
    write_table(FRAME, tmp_path / f"out{suffix}")
    frame = read_table(tmp_path / f"out{suffix}").frame
    assert (frame.columns, frame.rows()) == (FRAME.columns, FRAME.rows())


def test_csv_text_cannot_run_as_a_formula_and_numbers_stay_numbers(tmp_path):
    write_table(FRAME.cast({"=name": pl.Categorical}), tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'+1 up", "'-x", "'@cmd", "plain"]
    assert rows[1][1] == "-1.5"


def test_a_sheet_holds_text_as_text_and_loses_no_digits(tmp_path):
    write_table(FRAME.with_columns(id=2**60 + 1), tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][:2]] == [
        ("=name", "s"),
        ("=1+1", "s"),
    ]
    assert (sheet["B2"].value, sheet["E2"].value) == (-1.5, str(2**60 + 1))


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def fill_the_disk(frame, draft, **options):
        draft.write_text("half")
        raise OSError("No space left on device")

    path = tmp_path / "out.csv"
    path.write_text("earlier")
    monkeypatch.setattr(pl.DataFrame, "write_csv", fill_the_disk)
    with pytest.raises(VolvizError, match="Cannot write"):
        write_table(FRAME, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_unknown_suffix_or_too_many_rows_are_refused(tmp_path):
    with pytest.raises(VolvizError, match=r"\.parquet"):
        write_table(FRAME, tmp_path / "out.doc")
    with pytest.raises(VolvizError, match="1,048,575 rows"):
        write_table(pl.DataFrame({"x": range(2**20)}), tmp_path / "out.xlsx")


def test_an_input_column_in_the_way_of_a_result_is_kept():
    table = read_table({"Cluster": [1], "cluster_input": [2]})
    frame = with_results(table, {"cluster": pl.Series([3])})
    assert frame.to_dicts() == [{"Cluster_input_input": 1, "cluster_input": 2, "cluster": 3}]


def test_what_a_cell_held_beside_its_value_is_given_back(read):
    prices = ["$65,548", "$12*", "on request", "n/a", *["$5"] * 10]
    days = ["2021-03-04", "soon", *["2021-03-05"] * 12]
    rows = "".join(f"{price}\t{day}\t1.5\n" for price, day in zip(prices, days, strict=True))
    table = read("price\tday\tprice_text\n" + rows).take([0, 1, 2, 3])
    assert with_results(table, {}).to_dict(as_series=False) == {
        "price": [65548, 12, None, None],
        "price_text_text": ["$", "$*", "on request", None],
        "day": [date(2021, 3, 4), None, date(2021, 3, 5), date(2021, 3, 5)],
        "day_text": [None, "soon", None, None],
        "price_text": [1.5] * 4,
    }


def test_parts_with_days_and_parts_with_times_are_scanned_as_one_table(tmp_path):
    write_table(pl.DataFrame({"at": [date(2020, 1, 1)]}), tmp_path / "1.parquet")
    write_table(pl.DataFrame({"at": [datetime(2020, 1, 2, 5)]}), tmp_path / "2.parquet")
    moments = [chunk.read({}).frame.item() for chunk in parquet_chunks(tmp_path)[0].each]
    assert moments == [datetime(2020, 1, 1), datetime(2020, 1, 2, 5)]
