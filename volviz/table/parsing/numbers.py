"""Numbers as people write them: 1.234,5 and $1,200 and 45 % and (12)."""

import re
from dataclasses import dataclass

import polars as pl

from volviz.table.options import DecimalMark
from volviz.table.parsing.cells import CURRENCY, DIGITS, FLAG, UNIT

_PARTS = (
    rf"^(?P<sign>[-+(])? ?(?P<before>{CURRENCY})? ?(?P<inner_sign>[-(])?(?P<digits>{DIGITS})"
    rf"(?: ?(?P<after>{CURRENCY}|{UNIT}))?(?P<end>\)|-)? ?(?P<flag>{FLAG})?$"
)
EXACT_SUFFIX = "e0"
"""Added to a true number that is held as text, so that no decimal mark can change its meaning."""

_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?$"
_WRITTEN_WITH = {
    # The second branch includes the Indian grouping, 12,34,567.
    "point": r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{2})*(?:[,'’ ][0-9]{3})+)(?:\.[0-9]*)?"
    + _EXPONENT,
    "comma": r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:[.'’ ][0-9]{3})+)(?:,[0-9]*)?" + _EXPONENT,
}
_OTHER_MARK: dict[DecimalMark, DecimalMark] = {"point": "comma", "comma": "point"}
EITHER_WAY = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


@dataclass(frozen=True)
class NumberEvidence:
    """What the cells of one column show about how its numbers are written."""

    readable: int
    points: int = 0
    """Cells that make sense only with a decimal point."""
    commas: int = 0
    either_way: str | None = None
    """A cell such as 1,234, whose value depends on the decimal mark."""
    units: tuple[str, ...] = ()
    whole: bool = False
    code: str | None = None
    """A cell such as 01234, which would not survive as a number."""
    bracketed: bool = False
    flag: str | None = None
    """A mark that follows some numbers, such as * for an estimate."""
    unreadable: int = 0
    has_limits: bool = False
    """Whether some cells lie beyond a detection limit, as <0.5 does."""

    @property
    def decimal(self) -> DecimalMark | None:
        """The decimal mark that the column itself proves, if any."""
        if self.points == self.commas == 0:
            return None
        return "comma" if self.commas > self.points else "point"


def examine_numbers(cells: pl.Series) -> NumberEvidence:
    """Look at trimmed cells, none of them missing."""
    # Most cells are plain numbers with one mark or none, and need not be taken apart.
    is_plain = _plain(cells, "comma").is_not_null()
    plain = cells.filter(is_plain)
    unsure = plain.str.contains(EITHER_WAY)
    sure = plain.filter(~unsure & ~plain.str.ends_with(EXACT_SUFFIX))
    codes = plain.filter(plain.str.contains("^0[0-9]+$|^[0-9]{19,}$"))
    found = NumberEvidence(
        readable=len(plain),
        points=int(sure.str.contains(".", literal=True).sum()),
        commas=int(sure.str.contains(",", literal=True).sum()),
        either_way=next(iter(plain.filter(unsure).head(1)), None),
        whole=not plain.cast(pl.Int64, strict=False).has_nulls(),
        code=codes[0] if len(codes) and not plain.str.contains("[^0-9]").any() else None,
    )
    if is_plain.all() or (parts := _split(cells.filter(~is_plain)).drop_nulls("digits")).is_empty():
        return found

    digits = parts["digits"]
    as_point, as_comma = (digits.str.contains(_WRITTEN_WITH[mark]) for mark in ("point", "comma"))
    unsure_digits = digits.filter(digits.str.contains(EITHER_WAY)).head(1)
    return NumberEvidence(
        readable=found.readable + int((as_point | as_comma).sum()),
        points=found.points + int((as_point & ~as_comma).sum()),
        commas=found.commas + int((as_comma & ~as_point).sum()),
        either_way=found.either_way or next(iter(unsure_digits), None),
        units=tuple(parts["unit"].drop_nulls().unique(maintain_order=True)),
        code=found.code,
        bracketed=(parts["end"] == ")").any(),
        flag=next(iter(parts["flag"].drop_nulls().str.strip_chars().head(1)), None),
    )


@dataclass(frozen=True)
class NumberFormat:
    """How to read one column's numbers."""

    decimal: DecimalMark = "point"
    whole: bool = False
    either_mark: bool = True
    """Whether a cell that makes sense only with the other decimal mark is read with that one."""

    def parse(self, cells: pl.Series) -> pl.Series:
        """Return the numbers in trimmed cells, with null for what is not one."""
        if self.whole:
            integers = cells.cast(pl.Int64, strict=False)
            if integers.null_count() == cells.null_count():
                return integers
        numbers = _plain(cells, self.decimal)
        pending = numbers.is_null() & cells.is_not_null()
        if self.decimal == "comma":
            pending |= cells.str.contains(r"\.[0-9]*$").fill_null(False)
        if not pending.any():
            return numbers

        size = _size(self.decimal)
        if self.either_mark:
            size = size.fill_null(_size(_OTHER_MARK[self.decimal]))
        signed = pl.when("negative").then(-size).otherwise(size)
        values = _split(cells.filter(pending)).select(signed).to_series()
        return numbers.scatter(pending.arg_true(), values)


def beside_numbers(cells: pl.Series) -> pl.Series:
    """Return the unit and the flag that each trimmed cell has beside its number, or ""."""
    unit_and_flag = pl.concat_str("unit", "flag", ignore_nulls=True).str.strip_chars()
    return _split(cells).select(unit_and_flag).to_series()


def parse_number(text: str) -> float | None:
    """Return a number that the user typed, such as a missing value's code."""
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else None


def _plain(cells: pl.Series, decimal: DecimalMark) -> pl.Series:
    """Return the numbers that have no grouping and no unit. A decimal point is always accepted."""
    if decimal == "comma":
        cells = cells.str.replace(",", ".", literal=True)
    return cells.cast(pl.Float64, strict=False)


def _split(cells: pl.Series) -> pl.DataFrame:
    """Return the digits, unit and sign of each cell. `digits` is null if it is no number."""
    cleaned = cells.str.normalize("NFKC").str.replace_many(["−", "–", "‐"], ["-"] * 3)
    parts = cleaned.str.extract_groups(_PARTS).struct.unnest()
    sign = pl.coalesce("inner_sign", "sign")
    balanced = sign.eq_missing("(") == pl.col("end").eq_missing(")")
    is_label = cleaned.str.contains("[0-9][A-Z]$")  # 12A is a seat, and 5K is not 5 kelvin.
    return parts.select(
        "end",
        "flag",
        digits=pl.when(balanced & ~is_label).then("digits"),
        unit=pl.coalesce("before", "after"),
        negative=sign.eq_missing("-") | pl.col("end").is_not_null(),
    )


def _size(decimal: DecimalMark) -> pl.Expr:
    digits = pl.col("digits")
    grouping = "," if decimal == "point" else "."
    changes = {",": ".", "d": "e", "D": "e", grouping: "", " ": "", "'": "", "’": ""}
    plain = digits.str.replace_many(changes).cast(pl.Float64, strict=False)
    return pl.when(digits.str.contains(_WRITTEN_WITH[decimal])).then(plain)
