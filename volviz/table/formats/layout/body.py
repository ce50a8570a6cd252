"""From the rows below a header to the rows of data: no totals, footnotes or empty rows."""

import math
import re

import polars as pl

from volviz.base.errors import counted
from volviz.table.formats.layout.header import Header
from volviz.table.formats.layout.rows import COMMENT, Row, RowProfile, as_rows
from volviz.table.formats.raw import RawTable, unique_names
from volviz.table.notes import Note
from volviz.table.options import DecimalMark, Reading
from volviz.table.parsing.cells import VALUES, shape_of
from volviz.table.parsing.numbers import NumberFormat

_TAIL_ROWS, _TAIL_CELLS = 200, 200_000
_TOTAL = re.compile(
    r"(?i)(?:(?:grand|sub|overall) ?)?(?:totals?|totale|totaal|sum|summe|suma|gesamt|insgesamt|mean"
    r"|average|avg|median|mittelwert|moyenne|std\.?(?: ?dev\.?)?|итого|всего|合計|合计|总计|합계)"
    r"(?: \(.*\)| général)?:?"
)
_PROSE = re.compile(
    r"(?i)^[*(\[†©]|^(?:sources?|notes?|end)\b|: |:$|(?:\S+ ){3}\S+\.$|(?:\S+ ){6}|\d rows"
)


def finish_table(
    body: pl.DataFrame,
    header: Header,
    reading: Reading,
    notes: list[Note],
    likely_decimal: DecimalMark | None,
) -> RawTable:
    """Name the columns of `body`, and keep its rows of data. Empty cells must be null."""
    notes = [*notes, *header.notes]
    empty = body.select(pl.all_horizontal(pl.all().is_null())).to_series()
    filled = (~empty).arg_true() if empty.any() else None
    height = body.height if filled is None else (filled[-1] + 1 if len(filled) else 0)
    if reading.footer_rows is None:
        end = _data_end(body.head(height), empty.head(height), header)
        if footer := int((~empty[end:height]).sum()):
            first = next(filter(None, as_rows(body[end:].filter(~empty[end:]).head(1))[0]))
            text = f'Left out {counted(footer, "row")} below the data, from "{first:.40}" on.'
            notes.append(Note(text, "footer_rows"))
    else:
        kept = (~empty).arg_true()
        end = kept[-1 - reading.footer_rows] + 1 if reading.footer_rows < len(kept) else 0
    body, unwanted = body.head(end), empty.head(end)

    if unwanted.any():
        notes.append(Note(f"Skipped {counted(int(unwanted.sum()), 'empty row')} among the data."))
    if stray := _stray_rows(body, header):
        unwanted = unwanted.clone().scatter(stray, True)
        text = (
            f"Skipped {counted(len(stray), 'row')} among the data: comments, or the header again."
        )
        notes.append(Note(text))
    if unwanted.any():
        body = body.filter(~unwanted)

    written = [re.sub(r"^'(?=[=+\-@])", "", name) for name in header.names]
    written += [""] * (body.width - len(written))
    columns = body.get_columns()
    used = [
        i for i, series in enumerate(columns) if written[i] or series.null_count() < body.height
    ]
    names, name_notes = unique_names(written[index] for index in used)
    frame = pl.DataFrame([columns[i].alias(name) for i, name in zip(used, names, strict=True)])
    units = dict(enumerate(header.units))
    named_units = {name: units[i] for i, name in zip(used, names, strict=True) if units.get(i)}
    return RawTable(frame, notes + name_notes, named_units, likely_decimal=likely_decimal)


def _data_end(body: pl.DataFrame, empty: pl.Series, header: Header) -> int:
    """Return the number of rows before the footer."""
    profile = header.profile
    end = body.height
    for gap in empty.arg_true().head(50):
        following = as_rows(body[gap + 1 : gap + 3])
        if gap and not empty[:gap].all() and _starts_table(following, header):
            end = gap
            break

    start = max(0, end - min(_TAIL_ROWS, max(_TAIL_CELLS // body.width, 20)))
    tail = as_rows(body[start:end])
    for index in range(len(tail) - 1, 0, -1):
        row = tail[index]
        if any(row) and not (profile.is_thin(row) and profile.count(row)[0] <= 1):
            break
        if not any(row) and all(_is_remark(other, profile, True) for other in tail[index:]):
            end = start + index
    while end > start + 1:
        row = tail[end - start - 1]
        if not (_is_remark(row, profile, False) or _is_total(row, body.head(end - 1), profile)):
            break
        end -= 1
    return end


def _starts_table(rows: list[list[str]], header: Header) -> bool:
    """Say whether `rows`, which follow an empty row, are the head of a second table."""
    for row in rows:
        values, words = header.profile.count(row)
        if values or header.profile.is_comment(row) or _is_header(row, header):
            return False
        if words > 1:
            return True
    return False


def _is_remark(row: Row, profile: RowProfile, after_gap: bool) -> bool:
    """Say whether a row at the end is a footnote, and not a record whose values are missing."""
    if not any(row) or profile.is_comment(row):
        return True
    cells = [cell for cell in row if cell]
    values, words = profile.count(row)
    prose = any(_PROSE.search(cell) for cell in cells if re.search(r"[^\W\d]", cell))
    if profile.width == 1:
        return prose and words > 0
    if not profile.is_thin(row):
        return not values and words > 0 and prose
    if values:
        return after_gap and prose
    lacks_labels = any(not row[index] for index in profile.always_filled)
    return after_gap or prose or words > 0 or lacks_labels


def _is_total(row: Row, above: pl.DataFrame, profile: RowProfile) -> bool:
    """Say whether `row` sums up the rows `above`, by its label or by its arithmetic."""
    for index, cell in enumerate(row):
        if index in profile.shapes and shape_of(cell) in VALUES:
            break  # A label comes before its figures. After them, "average" is a rating.
        if _TOTAL.fullmatch(cell):
            column = above[:, index]
            recurs = column.dtype == pl.String and (column.str.strip_chars() == cell).any()
            if not recurs:
                return True
    if above.height < 5 or (profile.always_filled and above.height > 100_000):
        return False
    sums = 0
    for index in list(profile.shapes)[:6]:
        total = NumberFormat().parse(pl.Series([row[index]]))[0]
        numbers = above[:, index]
        if total and numbers.dtype == pl.String:
            numbers = NumberFormat().parse(numbers)
        if total and (numbers != 0).sum() >= 5:
            sums += math.isclose(total, numbers.cast(pl.Float64).sum(), rel_tol=1e-6)
    return sums >= 2


def _is_header(row: Row, header: Header) -> bool:
    cells = [cell.lstrip("\ufeff") for cell in row if cell]
    return bool(cells) and cells == [cell for cell in header.cells if cell]


def _stray_rows(body: pl.DataFrame, header: Header) -> list[int]:
    """Return the comments among the data, and the headers left by joining files end to end."""
    first = body[:, 0]
    if first.dtype != pl.String:
        return []
    suspect = first.str.contains(COMMENT)
    if not header.profile.is_data(header.cells) or header.profile.count(header.cells)[0] > 2:
        for index, cell in enumerate(header.cells[:2]):
            if cell and body[:, index].dtype == pl.String:
                suspect |= body[:, index].str.ends_with(cell)
    positions = suspect.fill_null(False).arg_true()
    return [
        position
        for position, row in zip(positions, as_rows(body[positions]), strict=True)
        if header.profile.is_comment(row) or _is_header(row, header)
    ]
