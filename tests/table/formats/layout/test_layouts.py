"""Layouts of loggers, weather services and statistical offices, on invented figures."""

import io
import json
import zipfile

import pytest

from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.formats.text import delimited
from volviz.table.options import Features

ROWS = [(2001 + n, n + 0.5, 2 * n + 0.25, 9.5 - n) for n in range(12)]
NAMES = ["year", "a", "b", "c"]


def lines(delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in ROWS)


@pytest.mark.parametrize("header", ["", "x y z\n"])
def test_small_whole_numbers_between_spaces_are_not_dates(read, header):
    assert read(header + "5 12 60\n2 11 43\n7 10 38\n").frame.rows()[0] == (5, 12, 60)


def test_two_names_over_what_could_be_thousands_are_two_columns(read):
    frame = read("x y\n" + "".join(f"{n} {n + 100}\n" for n in range(101, 140)) + "345 84\n").frame
    assert (frame.columns, frame.row(-1)) == (["x", "y"], (345, 84))


@pytest.mark.parametrize(
    ("top", "delimiter"),
    [
        pytest.param("# made by us\n# on a Monday\n# v2\nyear a b c\n", " ", id="comments"),
        pytest.param("'year'\t'a'\t'b'\t'c'\n", "\t", id="single quotes"),
        pytest.param("LOG,hut,v2,cpu,os,tab\nyear,a,b,c\nyr,mm,mm,kg\n", ",", id="logger"),
        pytest.param("lat,lon,alt,by\n4.5,7.1,30,us\nyear,a,b,c\n", ",", id="site"),
        pytest.param("lat,lon,alt,by,t,u,v\n4,7,3,us,mm,kg,m\nyear,a,b,c\n", ",", id="wide site"),
        pytest.param("year;a;b;c\nSource;us;;\nBase;1;1;1\nIssued;2020;;\n", ";", id="details"),
    ],
)
def test_the_header_is_found_among_other_lines(read, top, delimiter):
    frame = read(top + lines(delimiter)).frame
    assert (frame.columns, frame.rows()) == (NAMES, ROWS)


def test_the_first_of_many_details_names_a_series(read):
    top = "Title,Output\nCode,AB\nSet,QN\nUnit,m\nIssued,30-09-2020\nNotes,\n"
    frame = read(top + "".join(f"{row[0]},{row[1]}\n" for row in ROWS)).frame
    assert (frame.columns, frame.rows()) == (["Title", "Output"], [row[:2] for row in ROWS])


def test_details_above_data_without_a_header_are_skipped(read):
    top = "PLACE,hut,hill\nDESIGN,1,2,3,4,5,6\nPERIODS,1,summer,winter\n"
    assert read(top + lines(",")).frame.rows() == ROWS


def test_a_legend_that_ends_with_a_span_of_years_is_a_footer(read):
    legend = "\na: rain (mm)\nb: snow (mm)\n\nThe Bureau, 2001-2012\n"
    assert read("year,a,b,c\n" + lines(",") + legend).frame.rows() == ROWS


@pytest.mark.parametrize("spaces", [" ", "   "])
def test_a_remark_after_an_aligned_row_gets_its_own_column(read, spaces):
    content = "year a b c\n" + lines(" ") + "2013 1.5 2.5 3.5 Provisional\n"
    frame = read(content.replace(" ", spaces)).frame
    assert frame.rows()[-2:] == [(*ROWS[-1], None), (2013, 1.5, 2.5, 3.5, "Provisional")]


def test_units_that_do_not_line_up_are_not_given_to_the_wrong_columns(read):
    assert read("year a b c\n     mm mm kg\n" + lines(" ")).column("year").unit is None


def test_an_unfinished_last_row_may_be_followed_by_a_footnote(read):
    table = read("year a b c\n" + lines(" ") + "2013 1.5 2.5\n\nNote: the last year is open.\n")
    assert table.frame.rows() == [*ROWS, (2013, 1.5, 2.5, None)]


def test_flagged_numbers_are_numbers(read_column):
    values, notes = read_column(["81.2 e", "79.5", ": c", "80.1 bp", "7.5*", "3#", ":"])
    assert values == [81.2, 79.5, None, 80.1, 7.5, 3, None]
    assert "flags" in notes


@pytest.mark.parametrize(
    ("first", "chosen"), [("YEAR", ("a", "b")), ("Fe", ("Fe", "MO", "a", "b"))]
)
def test_a_short_name_is_a_month_only_beside_a_year(read, first, chosen):
    table = read(f"{first},MO,a,b\n1990,1,1.5,2.5\n1990,2,0.5,3.5\n1992,1,2.5,0.5\n")
    assert build_features(table, Features()).names == chosen


@pytest.mark.parametrize(
    "document",
    [
        {"fields": ["t", "v"], "data": [[1, 4], [2, 5], [3, 6]]},
        {"units": {"t": "h", "v": "mm"}, "hourly": {"t": [1, 2, 3], "v": [4, 5, 6]}},
    ],
)
def test_json_names_and_units_may_stand_beside_the_data(read, document):
    frame = read(json.dumps(document), "table.json").frame
    assert frame.to_dict(as_series=False) == {"t": [1, 2, 3], "v": [4, 5, 6]}


@pytest.mark.parametrize(
    ("last", "expected"),
    [("2,5;7", (2.5, 7)), ("1.234;7", (1234, 7)), ("2,5;1.234", (2.5, 1234)), ("-;7", (None, 7))],
)
def test_a_large_file_with_decimal_commas_is_read_like_a_small_one(
    read, monkeypatch, last, expected
):
    monkeypatch.setattr(delimited, "SMALL_BYTES", 100)
    table = read("x;n\n" + "1,5;3\n" * 1_100 + last + "\n")
    assert (table.frame.row(0), table.frame.row(-1)) == ((1.5, 3), expected)
    assert "with a decimal comma" in " ".join(map(str, table.notes))


@pytest.mark.parametrize("member", ["content.xml", "encrypted-package"])
def test_an_encrypted_opendocument_file_asks_for_a_copy_without_a_password(read, member):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
        archive.writestr(member, bytes(range(256)))
    with pytest.raises(VolvizError, match="protected by a password"):
        read(content.getvalue(), "table.ods")
