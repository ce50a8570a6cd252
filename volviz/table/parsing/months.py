"""Translating European month names to English."""

import re
from collections import defaultdict

import polars as pl

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_YEARS = (
    "januar/jänner februar märz/mrz/maerz april mai juni juli august september oktober november"
    " dezember",
    "janvier février/fevrier mars avril mai juin juillet août/aout septembre octobre novembre"
    " décembre/decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    "januari februari mars/marts april maj juni juli augusti september oktober november desember",
    "styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maj/maja czerwiec/czerwca"
    " lipiec/lipca sierpień/sierpnia wrzesień/września październik/października listopad/listopada"
    " grudzień/grudnia",
    "январь/января февраль/февраля март/марта апрель/апреля май/мая июнь/июня июль/июля"
    " август/августа сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря",
)
_WORD = r"([^\W\d_]{3,})\.?"
_FILLERS = r" de | del |er "
_WHOLE_DATE = r"[12][0-9]{3}|[0-9][^0-9]+[0-9]"
"""Without a year, "Set 1" and "Gen 2" are names."""


def _english_names() -> dict[str, str]:
    """Return the month of each name, and of each abbreviation that fits only one."""
    meanings = defaultdict(set)
    for year in _YEARS:
        for month, names in zip(MONTHS, year.split(), strict=True):
            for name in names.split("/"):
                for spelling in (name, name[:3], name[:4], name[:5]):
                    meanings[spelling].add(month)
    return {spelling: months.pop() for spelling, months in meanings.items() if len(months) == 1}


_ENGLISH = _english_names()


def with_english_month(cell: str) -> str:
    """Return ``4 mar 2021`` for ``4 de marzo de 2021``, and a cell without a month as it is."""
    lowered = cell.lower()
    word = re.search(_WORD, lowered)
    if not word or word[1] not in _ENGLISH or not re.search(_WHOLE_DATE, cell):
        return cell
    return re.sub(_FILLERS, " ", lowered.replace(word[0], _ENGLISH[word[1]], 1))


def with_english_months(cells: pl.Series) -> pl.Series:
    """Do the same to a column of cells in lower case."""
    month = pl.first().str.extract(_WORD).replace_strict(_ENGLISH, default=None)
    english = pl.first().str.replace(_WORD, month.fill_null("")).str.replace_all(_FILLERS, " ")
    chosen = pl.when(month.is_not_null()).then(english).otherwise(pl.first())
    return cells.to_frame().select(chosen).to_series()
