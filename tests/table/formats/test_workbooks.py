import io
from datetime import date, datetime, time

import openpyxl
import pytest

from volviz.base.errors import VolvizError


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_cells_keep_their_types_and_all_their_digits(read):
    first = [
        1.23456789012345e-12,
        "007",
        date(2020, 1, 2),
        datetime(2020, 1, 2, 3, 4, 5),
        time(6, 7),
    ]
    second = ["n/a", "010", date(2021, 1, 2), datetime(2021, 1, 2), time(8, 9)]
    table = read(workbook(data=[list("abcde"), first, second]), "book.xlsx")
    assert table.frame.row(0) == (*first[:4], time(6, 7))
    assert table.column("a").missing == 1


def test_true_numbers_are_not_reread_beside_decimal_commas(read):
    rows = [["a", "b"], [1.234, 5.678], ["2,5", 1.125], ["1.234,5", 2.375]]
    frame = read(workbook(data=rows), "book.xlsx").frame
    assert frame.rows() == [(1.234, 5.678), (2.5, 1.125), (1234.5, 2.375)]


def test_the_table_is_found_on_a_later_sheet_under_a_title(read):
    rows = [["Report"], [], [None, "site", 2019, 2020], *([None, "a", n, n / 4] for n in range(20))]
    content = workbook(About=[["Read me"], ["Version", 2]], Data=rows, Other=[["x"], [1]])
    table = read(content, "book.xlsx")
    assert (table.frame.columns, len(table)) == (["site", "2019", "2020"], 20)
    assert "--sheet" in str(table.notes[0])
    assert "row 3" in table.notes[1].text
    for sheet in ("other", "3"):
        assert read(content, "book.xlsx", sheet=sheet).frame.columns == ["x"]
    with pytest.raises(VolvizError, match='Did you mean "Data"'):
        read(content, "book.xlsx", sheet="Dta")


def test_a_stray_far_cell_is_refused_before_it_fills_the_memory(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    content = io.BytesIO()
    book.save(content)
    with pytest.raises(VolvizError, match="stray cells"):
        read(content.getvalue(), "book.xlsx")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook(data=[]), "is empty"),
        (workbook(data=[["x"], [1]])[:900], "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=["empty", "truncated", "damaged", "encrypted"],
)
def test_an_unreadable_workbook_gets_one_sentence(read, content, message):
    with pytest.raises(VolvizError, match=message):
        read(content, "book.xlsx")
