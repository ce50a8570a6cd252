"""What a single cell looks like: the spellings of missing values, numbers, dates and units.

The patterns are written in the syntax that Python and Polars share.
"""

import re
from enum import Enum, auto

from volviz.table.parsing.months import with_english_month

_SPREADSHEET_ERRORS = (
    r"#(?:n/a|na|nv|n/d|div/0|value|valeur|wert|ref|bezug|name|num|zahl|null|spill|calc|error)[!?]?"
)
MISSING_TEXT = rf"^(?:|NA|NaN|nan|NaT|\\N|\?|(?i:n/a|null|<na>|\(null\)|{_SPREADSHEET_ERRORS}))$"
"""Missing in any column. "None", "-" and "Na" are left out: they can be real labels."""

MISSING_VALUE = (
    r"(?i)^(?:[-–—−.…*?_#:/x ]*|n[./ ]?[adrv]\.?|-?nan|nat|null|none|nil|\\n|<na>|\(null\)|\(x\)"
    r"|\(na\)|k\.a\.|missing|unknown|undefined|blank|no data|not (?:available|applicable)"
    rf"|: [a-z]{{1,3}}|err:\d+|-?1\.#(?:ind|qnan)0*|{_SPREADSHEET_ERRORS})$"
)
"""Missing among numbers or dates."""

NAMED_LIMIT = (
    r"(?i)^(?:[<>]=? ?(?:[lu]?lo[dqr]|[mi]?dl|[mr]?[rq]l|ld|lq|ol|min|max)|b\.?d\.?l\.?|b\.d\."
    r"|blo?q|blod|below (?:lo[dq]|dl|detection(?: limit)?)|not detected|non-?detect(?:ed)?)$"
)
"""A value beyond a detection limit that the cell does not state."""

LIMIT_LABEL = r"(?i:(?:lod|loq|m?dl) ?[:=] ?)?"
"""What may stand before a stated limit, as in ``<LOD: 3``."""

CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿円元]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč|Rs\.?)"
UNIT = (
    r"(?:[%‰°]|[°º] ?[CF]|deg(?:rees?| ?[CF])?|[kcdmµμun]?m[23²³]?|[kmµμun]?g|[mµμu]?[lL]|[mµμun]?s"
    r"|[km]?[VAWJN]|[kMG]?(?:Hz|Wh?)|[hkM]?Pa|[kMGT]B|m?bar|m?mol|pp[mb]|k?cal|lbs?|oz|ft|in|mi"
    r"|mph|rpm|dB|psi|ha|K|t|h|hrs?|min|sec|days?|years?|yrs?)(?:/[\w²³]{1,4})?"
)
FLAG = r"(?:[*#†‡]{1,3}| [bcdefnpruz]{1,3})"
"""A footnote mark, or the letters by which statistical offices mean "estimated" and the like."""

DIGITS = r"(?:[0-9]+(?:[.,'’ ][0-9]+)*[.,]?|[.,][0-9]+)(?:[eE][-+]?[0-9]+|[dD][-+][0-9]+)?"
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
DATE = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<first>[0-9]{{1,4}}|{_MONTH})(?:st|nd|rd|th)?(?P<mark>[-/. 年년]) ?"
    rf"(?P<second>[0-9]{{1,4}}|{_MONTH})(?:st|nd|rd|th)?"
    r"(?:[-/., 月월]{1,2}(?P<third>[0-9]{1,4}))?(?: ?г)?[月日일.]?"
    r"(?:[t ,_]+(?P<hour>[0-9]{1,2})[:.](?P<minute>[0-9]{2})"
    r"(?:[:.](?P<seconds>[0-9]{2}(?:[.,][0-9]+)?))? ?(?P<half>[ap])?(?:\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<zone_hours>[-+][0-9]{2}):?(?P<zone_minutes>[0-9]{2})?)?)?$"
)


class CellType(Enum):
    """What a cell seems to hold, judged on its own."""

    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    QUANTITY = auto()
    DATE = auto()
    WORD = auto()


VALUES = (CellType.NUMBER, CellType.QUANTITY, CellType.DATE)

_PATTERNS = (
    (
        CellType.NUMBER,
        re.compile(rf"(?:[-+−]?(?:{DIGITS}|(?i:inf|infinity))|\({DIGITS}\)|{DIGITS}-)$"),
    ),
    (CellType.WORD, re.compile(r"(?:[xX]|N[adr]\.?)$")),  # Likelier as names than as gaps.
    (CellType.MISSING, re.compile(MISSING_VALUE)),
    (CellType.QUANTITY, re.compile(NAMED_LIMIT)),
    (CellType.QUANTITY, re.compile(rf"(?:[<>]=?|[≤≥]) ?{LIMIT_LABEL}{DIGITS}$")),
    (
        CellType.QUANTITY,
        re.compile(rf"[-+−(<>~]?{CURRENCY}? ?[-−(]?{DIGITS} ?(?:{CURRENCY}|{UNIT})?\)?$"),
    ),
    (CellType.NUMBER, re.compile(rf"[-+−]?{DIGITS} ?{FLAG}$")),
    (CellType.WORD, re.compile(r"\d{4}[-/]\d{4}$")),  # A span of years.
    (CellType.DATE, re.compile(DATE)),
    (CellType.DATE, re.compile(r"[12]\d{3}[01]\d[0-3]\d(?::\d{4}|T\d{6}Z?)$")),
    (CellType.DATE, re.compile(r"\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?$")),
)
_LOOSE_DIGITS = re.compile(r"\d \d{1,2}(?!\d)|\d \d{4}|[.,]\d+ \d|,\d{1,2},|\.\d+,\d+\.")
_SKY_UNIT = r"mag|mas|arc(?:sec|min)|[mu]?Jy|[kM]?pc|[MRL]sun|[MG]yr|[kMG]?eV"
_UNIT_CELL = re.compile(
    rf"[\[(].*[\])]|{UNIT}|{_SKY_UNIT}|{CURRENCY}|(?i:units?|-)|[^ ]{{1,6}}[/^][^ ]{{1,6}}"
)


def shape_of(cell: str) -> CellType:
    """Return what a trimmed cell seems to hold."""
    if not cell:
        return CellType.EMPTY
    if len(cell) > 50:
        return CellType.WORD
    cell = with_english_month(cell.replace("\u00a0", " ").replace("\u202f", " "))
    for shape, pattern in _PATTERNS:
        if pattern.match(cell) and (shape is CellType.DATE or not _LOOSE_DIGITS.search(cell)):
            return shape
    return CellType.WORD


def is_unit(cell: str) -> bool:
    """Say whether a cell reads like ``mm``, ``[kg]`` or ``m/s``."""
    return bool(_UNIT_CELL.fullmatch(cell))
