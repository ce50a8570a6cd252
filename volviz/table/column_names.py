"""What a column's name says about its content."""

import re
from collections.abc import Iterable

_IDENTIFIERS = {
    *("id", "uid", "uuid", "key", "code", "fips", "geoid", "zip", "zipcode", "postcode", "plz"),
    *("isbn", "serial", "phone", "flight", "rowid", "objectid", "rownames", "idx", "ticket"),
}
_SERIALS = {"no", "nr", "num", "number", "index", "row", "unnamed", "record", "case"}
_LABELS = {"cluster", "class", "label", "target", "group", "category", "type"}
_YEARS = {"year", "yr", "yyyy", "jahr", "año", "année", "年"}
_CALENDAR = _YEARS | {
    *("month", "day", "weekday", "day of week", "week", "quarter", "hour", "minute", "second"),
    *("date", "timestamp"),
}
_SHORT_CALENDAR = {"yy", "mo", "mon", "mm", "dy", "dd", "doy", "hh"}


def names_identifier(name: str) -> bool:
    """True for ``sample_id``, ``PassengerId`` or ``ZIP code``."""
    words = _words(name)
    return words[-1] in _IDENTIFIERS or words[0] in ("id", "iso") or name.endswith("コード")


def names_serial(name: str) -> bool:
    """True for ``No.``, ``#`` or ``index``, which may count rows or may count something else."""
    words = _words(name)
    return name == "#" or words[0] in _SERIALS or words[-1] in _SERIALS


def names_label(name: str) -> bool:
    """True for ``class`` or ``target``."""
    return " ".join(_words(name)) in _LABELS


def names_year(name: str) -> bool:
    """True for ``model_year``, but also for ``visits per year``."""
    return _words(name)[-1] in _YEARS


def names_calendar_part(name: str) -> bool:
    """True for ``month``, but not for ``day 3`` or ``sales per month``."""
    return " ".join(_words(name)) in _CALENDAR and not re.search(r"\d", name)


def abbreviates_calendar_part(name: str, others: Iterable[str]) -> bool:
    """True for ``MO`` or ``mm`` beside a year. Alone, they may be molybdenum and millimetres."""
    years = {*_YEARS, "yy"}
    return name.lower() in _SHORT_CALENDAR and any(other.lower() in years for other in others)


def names_date(name: str) -> bool:
    """True for ``start_date`` or ``Datum``."""
    return bool({"date", "datum", "fecha", "yyyymmdd"} & set(_words(name)))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()) or [""]
