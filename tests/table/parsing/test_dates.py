from datetime import UTC, date, datetime

import polars as pl
import pytest

from volviz.table.parsing.dates import DateFormat

DAYS = [date(2021, 3, 4), date(1999, 12, 25)]
MOMENTS = [datetime(2021, 3, 4, 0, 6, 7), datetime(1999, 12, 25, 13, 0, 59)]


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y"),
        *("%d %B %Y", "%b %d, %Y", "%A, %B %d, %Y", "%d/%m/%Y 00:00"),
    ],
)
def test_days_are_read_in_each_common_spelling(read_column, pattern):
    assert read_column([day.strftime(pattern) for day in DAYS])[0] == DAYS


@pytest.mark.parametrize(
    "pattern",
    ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y, %H:%M:%S"],
)
def test_moments_are_read_in_each_common_spelling(read_column, pattern):
    assert read_column([moment.strftime(pattern) for moment in MOMENTS])[0] == MOMENTS


def test_spellings_may_be_mixed_in_one_column(read_column):
    assert read_column(["2021年3月4日", "Dec 25th, 1999"])[0] == DAYS
    assert read_column(["2021-03", "Dec 1999"])[0] == [date(2021, 3, 1), date(1999, 12, 1)]


def test_offsets_are_converted_to_utc(read_column):
    cells = ["2021-03-04T05:06:07-03:30", "2021-03-04 05:06:07+0100", "2021-03-04T05:06:07Z"]
    values, notes = read_column(cells)
    assert values == [datetime.fromisoformat(cell).astimezone(UTC) for cell in cells]
    assert "UTC" in notes


def test_an_ambiguous_order_is_reported_and_can_be_settled(read_column):
    cells = ["01/02/2020", "03/04/2020"]
    values, notes = read_column(cells)
    assert values[0] == date(2020, 1, 2)
    assert "01/02/2020" in notes and "ambiguous" in notes and "--date-order" in notes
    assert read_column(cells, date_order="dmy") == ([date(2020, 2, 1), date(2020, 4, 3)], "")


def test_an_ambiguous_order_follows_the_other_columns(read):
    table = read("start,end\n01/02/2020,25/02/2020\n03/04/2020,26/04/2020\n")
    assert table.frame["start"][0] == date(2020, 2, 1)


def test_eight_digits_are_a_date_only_under_a_name_that_says_so(read):
    assert read("start_date,x\n20210304,20210304\n").frame.row(0) == (DAYS[0], 20210304)


def test_day_numbers_are_pointed_out_and_converted_on_request(read):
    serials = "date,x\n" + "".join(f"{(day - date(1899, 12, 30)).days},1\n" for day in DAYS)
    assert "may be dates" in str(read(serials).notes[0])
    assert read(serials, column_kinds="date=date").frame["date"].to_list() == DAYS


def test_seconds_since_1970_are_converted_on_request(read_column):
    cells = [int(moment.replace(tzinfo=UTC).timestamp()) for moment in MOMENTS]
    assert read_column(cells, column_kinds="x=date")[0] == MOMENTS


@pytest.mark.parametrize(
    "cell",
    [
        *("4. März 2021", "4 mars 2021", "4 de marzo de 2021", "04-mrt-2021", "4 marca 2021"),
        *("4 марта 2021", "Mar. 4, 2021", "20210304T000000", "20210304:0000"),
    ],
)
def test_foreign_months_and_compact_times_are_dates(read_column, cell):
    assert read_column([cell] * 3)[0] == [date(2021, 3, 4)] * 3


def test_names_that_start_like_a_foreign_month_stay_names(read):
    assert read("Set 1,Set 2,Gen 3\n1.5,2,3\n4.5,5,6\n").frame.columns == [
        "Set 1",
        "Set 2",
        "Gen 3",
    ]


def test_a_format_chosen_on_midnights_keeps_later_times():
    cells = pl.Series(["2021-03-04 00:00:00", "2021-03-04 05:06:00"])
    assert DateFormat(timed=False).parse(cells)[1] == datetime(2021, 3, 4, 5, 6)
