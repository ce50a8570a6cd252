"""Dates in their common spellings, with or without a time and a time zone."""

from dataclasses import dataclass

import polars as pl

from volviz.table.options import DateOrder
from volviz.table.parsing.cells import DATE
from volviz.table.parsing.months import MONTHS, with_english_months

ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
CENTURY_PIVOT = 69
"""Two-digit years from this one on are in the 1900s, as in POSIX."""

_ISO_PATTERNS = (
    "%Y-%m-%d",
    "%Y%m%d",
    "%Y-%m-%d %H:%M:%S%.f",
    "%Y-%m-%dT%H:%M:%S%.f",
    "%Y-%m-%dT%H:%M:%S%.fZ",
    "%Y%m%dT%H%M%S",
    "%Y%m%dT%H%M%SZ",
    "%Y%m%d:%H%M",
)


@dataclass(frozen=True)
class DateCount:
    """A way to give a date as one number, known by the range that such numbers fall in."""

    name: str
    low: float
    high: float
    unit_seconds: float
    epoch: float = 0.0
    """1 January 1970, in this count."""


SPREADSHEET_DAYS = DateCount("a spreadsheet's day numbers", 10_000, 80_000, 86_400, 25_569)
_COUNTS = (
    SPREADSHEET_DAYS,
    DateCount("seconds since 1970", 1e8, 5e9, 1),
    DateCount("milliseconds since 1970", 1e11, 5e12, 1e-3),
)


@dataclass(frozen=True)
class DateFormat:
    """How to read one column's dates."""

    order: DateOrder = "ymd"
    timed: bool = False
    zoned: bool = False
    pattern: str | None = None
    """An ISO 8601 pattern that every cell followed, which is much faster to read."""
    count: DateCount | None = None

    def parse(self, cells: pl.Series) -> pl.Series:
        """Return the dates in trimmed cells, with null for what is not one."""
        moments = None
        if self.count:
            counts = cells.cast(pl.Float64, strict=False) - self.count.epoch
            milliseconds = (counts * self.count.unit_seconds * 1e3).round()
            moments = (milliseconds * 1e3).cast(pl.Int64, strict=False).cast(pl.Datetime("us"))
        elif self.pattern:
            moments = cells.str.to_datetime(self.pattern, time_unit="us", strict=False)
        if moments is None:
            moments = _parse_spelled(cells, self.order)
        elif (pending := moments.is_null() & cells.is_not_null()).any():
            moments.scatter(pending.arg_true(), _parse_spelled(cells.filter(pending), self.order))
        # The format may have been chosen on a sample in which every time was midnight.
        if not (self.timed or _have_times(moments)):
            return moments.dt.date()
        return moments.dt.replace_time_zone("UTC" if self.zoned else None)


@dataclass(frozen=True)
class DateEvidence:
    """What the cells of one column show about how its dates are written."""

    readable: int
    orders: tuple[DateOrder, ...]
    """The orders that fit best, likeliest first. With two, the column is ambiguous."""
    example: str | None = None
    """A cell whose meaning depends on the order."""
    timed: bool = False
    zoned: bool = False
    shifted: bool = False
    short_years: bool = False
    pattern: str | None = None
    count: DateCount | None = None
    unreadable: int = 0


def examine_dates(cells: pl.Series, order: DateOrder | None) -> DateEvidence:
    """Look at trimmed cells, none of them missing. `order` is the user's choice, if any."""
    for pattern in _ISO_PATTERNS:
        if _follow(cells.head(10), pattern) is None:
            continue
        if (moments := _follow(cells, pattern)) is not None:
            timed, zoned = _have_times(moments), pattern.endswith("Z")
            return DateEvidence(len(cells), ("ymd",), timed=timed, zoned=zoned, pattern=pattern)

    cells, repeats = cells.unique(maintain_order=True), cells.unique_counts()
    parts = _split(cells)
    dotted = (parts["mark"] == ".").any()
    candidates: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd") if dotted else ("mdy", "dmy", "ymd")
    candidates = (order,) if order else candidates
    readings = parts.select(**{name: _moment(name) for name in candidates})
    counts = {name: int(repeats.filter(readings[name].is_not_null()).sum()) for name in candidates}
    best = tuple(name for name in candidates if counts[name] == max(counts.values()))
    best = tuple(name for name in best if name != "ymd") or best
    if len(best) == 2 and readings[best[0]].equals(readings[best[1]]):
        best = best[:1]

    numeric = pl.all_horizontal(pl.col("first", "second", "third").str.contains("^[0-9]"))
    short = pl.col("first").str.len_bytes() != 4
    telling = numeric & short & (pl.col("first") != pl.col("second"))
    examples = parts.with_columns(cell=cells).filter(telling)["cell"]
    return DateEvidence(
        readable=counts[best[0]],
        orders=best,
        example=examples[0] if len(examples) else None,
        timed=_have_times(readings[best[0]]),
        zoned=parts["utc"].count() + parts["zone_hours"].count() > 0,
        shifted=bool((parts["zone_hours"].cast(pl.Int64) != 0).any()),
        short_years=not parts.filter(short & (pl.col("third").str.len_bytes() == 2)).is_empty(),
    )


def find_count(numbers: pl.Series) -> DateCount | None:
    """Return the count of days or seconds in whose range all of `numbers` fall."""
    fitting = (count for count in _COUNTS if numbers.is_between(count.low, count.high).all())
    return next(fitting, None) if len(numbers) else None


def examine_counts(cells: pl.Series) -> DateEvidence | None:
    """Return how cells that are plain numbers could stand for dates."""
    numbers = cells.cast(pl.Float64, strict=False).fill_null(0)
    if (count := find_count(numbers)) is None:
        return None
    timed = count is not SPREADSHEET_DAYS or (numbers != numbers.round()).any()
    return DateEvidence(len(cells), ("ymd",), timed=timed, count=count)


def _parse_spelled(cells: pl.Series, order: DateOrder) -> pl.Series:
    distinct = cells.unique()  # Dates repeat, and taking one apart is slow.
    moments = _split(distinct).select(_moment(order)).to_series()
    return cells.replace_strict(distinct, moments, return_dtype=moments.dtype)


def _follow(cells: pl.Series, pattern: str) -> pl.Series | None:
    """Return the moments in `cells` if all of them follow `pattern`."""
    moments = cells.str.to_datetime(pattern, time_unit="us", strict=False)
    return moments if (moments.dt.year() >= 1000).fill_null(False).all() else None


def _have_times(moments: pl.Series) -> bool:
    return (moments.dt.time().cast(pl.Int64) != 0).any()


def _split(cells: pl.Series) -> pl.DataFrame:
    cells = with_english_months(cells.str.normalize("NFKC").str.to_lowercase())
    return cells.str.extract_groups(DATE).struct.unnest()


def _moment(order: DateOrder) -> pl.Expr:
    """Return the moment that each row of `_split` names, in UTC if it has a zone."""
    first, second, third = pl.col("first"), pl.col("second"), pl.col("third")
    one = pl.lit("1")

    def date(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
        return pl.struct(year=year, month=month, day=day)

    numeric = {
        "dmy": date(third, second, first),
        "mdy": date(third, first, second),
        "ymd": date(first, second, third),
    }
    # Without a day, 2020.1 is a number and 3-12 is anything, but 2020-01 and Jan 2020 are months.
    monthly = third.is_null() & (pl.col("mark") != ".")
    fields = (
        pl.when(monthly & first.str.contains("^[12][0-9]{3}$") & (second.str.len_bytes() > 1))
        .then(date(first, second, one))
        .when(monthly & second.str.contains("^[12][0-9]{3}$"))
        .then(date(second, first, one))
        .when(first.str.contains("^[0-9]{4}$"))
        .then(numeric["ymd"])
        .when(first.str.contains("^[a-z]"))
        .then(numeric["mdy"])
        .when(second.str.contains("^[a-z]") & (order != "ymd"))
        .then(numeric["dmy"])
        .otherwise(numeric[order])
        .struct
    )
    written = fields.field("year")
    year = written.cast(pl.Int64, strict=False)
    year = (
        pl.when(written.str.len_bytes() == 4)
        .then(year)
        .when(written.str.len_bytes() == 2)
        .then(year + pl.when(year >= CENTURY_PIVOT).then(1900).otherwise(2000))
    )
    month_numbers = {name: str(number) for number, name in enumerate(MONTHS, start=1)}
    month = fields.field("month").str.head(3).replace(month_numbers)
    day = pl.concat_str(year, month, fields.field("day"), separator="-")
    return day.str.to_datetime("%Y-%m-%d", time_unit="us", strict=False) + _time_of_day()


def _time_of_day() -> pl.Expr:
    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64).fill_null(0)

    half, hour = pl.col("half"), number("hour")
    valid = (hour <= 24) & (number("minute") < 60) & (number("seconds") < 61)
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    westward = pl.col("zone_hours").str.starts_with("-").fill_null(False)
    zone = 60 * number("zone_hours") + number("zone_minutes") * (1 - 2 * westward.cast(pl.Int8))
    seconds = 60 * (60 * hour + number("minute") - zone) + number("seconds")
    return pl.duration(microseconds=pl.when(valid).then(seconds * 1e6).round().cast(pl.Int64))
