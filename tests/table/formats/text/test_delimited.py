import pytest

from volviz.base.errors import VolvizError
from volviz.table.formats.text import delimited

HEADER = "name,x,y\n"
BODY = "ann,1.5,20\nbob,2.5,35\ncy,4.25,41\n"
CLEAN = HEADER + BODY
ROWS = [("ann", 1.5, 20), ("bob", 2.5, 35), ("cy", 4.25, 41)]

SAME_TABLE = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "aligned": " name     x   y\n  ann  1.5   20\n  bob  2.5   35\n   cy  4.25  41\n",
    "markdown": "| name | x | y |\n|---|---:|---|\n|ann|1.5|20|\n|bob|2.5|35|\n|cy|4.25|41|\n",
    "space after comma": 'name, x, y\n "ann", 1.5, 20\n "bob", 2.5, 35\n "cy", 4.25, 41\n',
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters in the data only": HEADER + BODY.replace("\n", ",\n"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Survey of 2020\n\n" + CLEAN,
    "padded title": "Survey of 2020,,\n,,\n" + CLEAN,
    "title with commas": "Heights and weights of the class, measured in May, by us\n" + CLEAN,
    "metadata": "Rows,3\nExported,2021-03-19\n" + CLEAN,
    "padded metadata": "Rows,3,\nVersion,2,\n,,\n" + CLEAN,
    "comments": "# one, two, three\n# scale: 2\n" + CLEAN + "# end, at, last, really\n",
    "long comments": "# remark\n" * 1500 + CLEAN,
    "commented header": "# made by a script\n# " + CLEAN.replace(",", " "),
    "comment among the data": CLEAN.replace("bob", "# a pause\nbob"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "group names above": ",Size,\n" + CLEAN,
    "units": HEADER + ",mm,kg\n" + BODY,
    "units as dashes": HEADER + "-,-,-\n" + BODY,
    "units and second names": HEADER + "Units,m,\n[0],var_x,var_y\n" + BODY,
    "empty rows": CLEAN.replace("bob", "\n  \n,,\nbob") + ",,\n\n",
    "totals": CLEAN + "Total,8.25,96\nMean,2.75,32\n",
    "footnotes": CLEAN + "\nSource: a survey\n1,Estimated from earlier years.\n",
    "footnote with commas": CLEAN + "Note: measured by Ann, Bob, Cy, Di and Ed\n",
    "second table": CLEAN + "\nsite,low,high\nnorth,1,2\n",
    "files joined": CLEAN.replace("bob", HEADER + "bob"),
    "end-of-file mark": CLEAN + "\x1a",
}


@pytest.fixture(autouse=True, params=["as a small file", "as a large file"])
def either_path(request, monkeypatch):
    if request.param == "as a large file":
        monkeypatch.setattr(delimited, "SMALL_BYTES", 0)


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_each_way_of_saving_gives_the_same_table(read, content):
    frame = read(content).frame
    assert frame.columns == ["name", "x", "y"]
    assert frame.rows() == ROWS


def test_a_clean_file_needs_no_notes(read):
    assert read(CLEAN).notes == ()


@pytest.mark.parametrize(
    ("way", "option"),
    [
        ("tabs", "delimiter"),
        ("title", "header_row"),
        ("units", "skip_rows"),
        ("totals", "footer_rows"),
    ],
)
def test_a_guess_names_its_override(read, way, option):
    assert [note.option for note in read(SAME_TABLE[way]).notes] == [option]


def test_each_guess_can_be_overridden(read):
    assert len(read(SAME_TABLE["totals"], footer_rows=0)) == 5
    assert len(read(CLEAN, footer_rows=1)) == 2
    assert read(CLEAN, skip_rows=1).frame.rows() == ROWS[1:]
    assert read(CLEAN, header_row=2).frame.columns == ["ann", "1.5", "20"]
    assert read("a,2019,2020\n" + BODY, header_row=0).frame.row(0) == ("a", 2019, 2020)
    assert read(CLEAN.replace(",", ":"), delimiter=":").frame.rows() == ROWS


def test_units_are_kept(read):
    assert [column.unit for column in read(HEADER + "-,[mm],(kg)\n" + BODY).columns] == [
        None,
        "mm",
        "kg",
    ]


@pytest.mark.parametrize(
    ("content", "names", "rows"),
    [
        (BODY, ["column_1", "column_2", "column_3"], ROWS),
        ("A title\n" + BODY, ["column_1", "column_2", "column_3"], ROWS),
        ("1,5;2,25\n3,5;4\n", ["column_1", "column_2"], [(1.5, 2.25), (3.5, 4)]),
        ("2001,5\n2002,7\n", ["column_1", "column_2"], [(2001, 5), (2002, 7)]),
        ("name,2019,2020\n" + BODY, ["name", "2019", "2020"], ROWS),
        ("Title\n\nname,2019,2020\n" + BODY, ["name", "2019", "2020"], ROWS),
        ("name,1/22/20,1/23/20\n" + BODY, ["name", "1/22/20", "1/23/20"], ROWS),
        ("name,x,2020\n" + BODY, ["name", "x", "2020"], ROWS),
        (",0,1\n" + BODY, ["column_1", "0", "1"], ROWS),
        (",0,1\n0,0.5,2.5\n1,1.5,3.5\n", ["column_1", "0", "1"], [(0, 0.5, 2.5), (1, 1.5, 3.5)]),
        ("x,y\n" + BODY, ["column_1", "x", "y"], ROWS),
        ("x,x,x_2\n" + BODY, ["x", "x_3", "x_2"], ROWS),
        ("#,x,y\n" + BODY, ["#", "x", "y"], ROWS),
        ("*,^x$,y\n" + BODY, ["(*)", "(^x$)", "y"], ROWS),
        ("name,Size,\n,min,max\n" + BODY, ["name", "Size min", "Size max"], ROWS),
        (",Left,Right\nname,x,x\n" + BODY, ["name", "Left x", "Right x"], ROWS),
        ("x\n1,5\n2,25\n", ["x"], [(1.5,), (2.25,)]),
        ("city\nNew York\nSan Jose\n", ["city"], [("New York",), ("San Jose",)]),
        ("a,b\nup,left\ndown,left\n", ["a", "b"], [("up", "left"), ("down", "left")]),
        ("x,y\n1,2\n", ["x", "y"], [(1, 2)]),
        ("x y\n100 200\n300 400\n", ["x", "y"], [(100, 200), (300, 400)]),
        ("site,Na\na,1.5\n", ["site", "Na"], [("a", 1.5)]),
        ("id,400,410,420\na,0.1,0.3,0.2\n", ["id", "400", "410", "420"], [("a", 0.1, 0.3, 0.2)]),
    ],
)
def test_headers_are_told_from_data(read, content, names, rows):
    frame = read(content).frame
    assert (frame.columns, frame.rows()) == (names, rows)


@pytest.mark.parametrize(
    "row", ["di,,", "di,NA,NA", "Di Smith Jr.,,", "#ff0000,3.5,7", "#N/A,3.5,7", ",3.5,", "di,-,-"]
)
def test_odd_records_at_either_end_are_still_data(read, row):
    assert len(read(f"{HEADER}{row}\n{BODY}{row}\n")) == 5


def test_a_total_that_is_a_level_is_data(read):
    assert len(read("sex,n\nmale,1\nTotal,3\nmale,2\nTotal,5\n")) == 4


def test_a_rating_of_average_is_data(read):
    assert len(read("n,rating\n1,good\n2,average\n")) == 2


def test_a_first_record_of_one_word_is_not_a_row_of_units(read):
    assert len(read(f"{HEADER}di,refused,refused\n{BODY}")) == 4


def test_a_total_without_a_label_is_known_by_its_sums(read):
    rows = "".join(f"{n},{n * n}\n" for n in range(1, 7))
    assert len(read(f"a,b\n{rows}21,91\n")) == 6


def test_quoted_cells_keep_delimiters_quotes_and_line_ends(read):
    table = read('name,x\n"a, ""b""\nc",1\n5" pipe,2\n')
    assert table.frame.rows() == [('a, "b"\nc', 1), ('5" pipe', 2)]


def test_an_unclosed_quote_does_not_swallow_later_rows(read):
    table = read(CLEAN.replace("bob", '"bob'))
    assert table.frame.rows() == ROWS
    assert "quotes" in table.notes[0].text


def test_aligned_text_may_have_spaces_in_cells_and_blank_cells(read):
    lines = [
        "city        x    y",
        "New York  1.5   20",
        "Rome            35",
        "Oslo      2.5   41",
        "Bern      3.5    7",
    ]
    assert read("\n".join(lines)).frame.rows()[:2] == [("New York", 1.5, 20), ("Rome", None, 35)]


def test_a_row_with_too_many_cells_is_refused_with_its_line(read):
    with pytest.raises(VolvizError, match=r"Line 3 of table\.csv has 4 cells"):
        read(CLEAN.replace("bob,2.5", "bob,2,5"))


def test_a_file_cut_in_its_last_row_says_so(read):
    assert "cut short" in read(CLEAN + "di,5.").notes[0].text


def test_surprises_far_below_the_top_are_read_correctly(read):
    filler = "".join(f"n,{n}.5,{n},{10_000 + n}\n" for n in range(1_500))
    table = read(f"name,x,y,zip\n{filler}Zoë,n/a,2.5,01234\n".encode("cp1252"))
    assert table.frame.row(-1) == ("Zoë", None, 2.5, "01234")
