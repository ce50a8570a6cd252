import pytest


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2,25", "-3"], [1.5, 2.25, -3]),
        (["1.234,5", "1.234", "7"], [1234.5, 1234, 7]),
        (["1,234.5", "1,234", "12,34,567"], [1234.5, 1234, 1234567]),
        (["1.234.567", "2.000"], [1234567, 2000]),
        (["1 234,5", "1\u00a0000", "2\u202f000"], [1234.5, 1000, 2000]),
        (["1'234.5", "2’000"], [1234.5, 2000]),
        (["$65,548 ", "-$5.50", "$-2", "($3)"], [65548, -5.5, -2, -3]),
        (["1,50 €", "2 €"], [1.5, 2]),
        (["45%", "-3.5 %"], [45, -3.5]),
        (["−1.5", "2.5-", "+4", "-.18", "3504."], [-1.5, -2.5, 4, -0.18, 3504]),
        (["1.5e3", "1.0D+02", "2E-1"], [1500, 100, 0.2]),
        (["1,5E+03", "2,5"], [1500, 2.5]),
        (["12 kg", "3.5kg", "4"], [12, 3.5, 4]),
        (["１２.５", "3", "4"], [12.5, 3, 4]),
        (["1.5", "2,5", "3.25"], [1.5, 2.5, 3.25]),
        (["9007199254740993", "1"], [9007199254740993, 1]),
    ],
)
def test_numbers_are_read_as_they_were_meant(read_column, cells, expected):
    assert read_column(cells)[0] == expected


@pytest.mark.parametrize(
    "cell", ["#DIV/0!", "#N/A", "#VALUE!", "n/a", "NA", "?", "-", "***", "...", "null", "—"]
)
def test_a_spelling_of_missing_leaves_a_number_column_and_is_counted(read_column, cell):
    values, notes = read_column([cell, "1.5", cell, "2.5"])
    assert values == [None, 1.5, None, 2.5]
    assert f'Read "{cell}" as missing: 2 cells in "x".' in notes


@pytest.mark.parametrize(
    "cells",
    [
        ["01234", "98101", "02134"],
        ["12345678901234567890", "12345678901234567891"],
        ["5 kg", "300 g", "2 kg"],
        ["12A", "14A", "3A"],
        ["1.2.3", "2.0.1", "1.10.0"],
    ],
)
def test_codes_and_mixed_units_stay_as_written(read_column, cells):
    assert read_column(cells, header_row=1, skip_rows=0)[0] == cells


def test_an_ambiguous_comma_is_reported_and_can_be_settled(read_column):
    values, notes = read_column(["1,234", "5,678"])
    assert values == [1234, 5678]
    assert "ambiguous" in notes and "--decimal" in notes
    assert read_column(["1,234", "5,678"], decimal="comma") == ([1.234, 5.678], "")


def test_an_ambiguous_column_follows_the_others(read):
    assert read("a;b;c\n1,5;3.750;1,250\n2,5;4.100;2,500\n").frame.row(0) == (1.5, 3750, 1.25)


def test_a_stray_word_among_numbers_is_quoted_in_a_note(read_column):
    values, notes = read_column(["1", "2", "about 3", "4"])
    assert values == [1, 2, None, 4]
    assert '"about 3"' in notes and "--column-kinds" in notes


def test_a_code_for_missing_is_pointed_out_but_changed_only_on_request(read_column):
    cells = ["-200", "-200,0", "-200", *(f"{n},5" for n in range(12))]
    values, notes = read_column(cells)
    assert values[:4] == [-200, -200, -200, 0.5]
    assert "-200" in notes and "--missing-values" in notes
    values, notes = read_column(cells, missing_values="-200")
    assert values[:4] == [None, None, None, 0.5]
    assert "-200" not in notes.replace('Read "-200"', "")


def test_a_kind_can_be_stated_in_any_case(read_column):
    assert read_column(["007", "010"], column_kinds="X=number")[0] == [7, 10]
    assert read_column(["1.50", "2"], column_kinds="x=text")[0] == ["1.50", "2"]


def test_na_is_missing_among_labels_but_not_among_country_codes(read_column):
    assert read_column(["male", "NA", "None", "Na"])[0] == ["male", None, "None", "Na"]
    assert read_column(["ZA", "NA", "FR"])[0] == ["ZA", "NA", "FR"]
    assert read_column(["K", "NA", "CL"], not_missing="NA")[0] == ["K", "NA", "CL"]


def test_labels_are_trimmed_and_composed_but_never_merged_by_case(read_column):
    values, notes = read_column([" café ", "cafe\u0301", "CAFÉ", "café"])
    assert values == ["café", "café", "CAFÉ", "café"]
    assert "different labels" in notes
