"""Parsing the plain numbers of a wide table all at once, since a pass for each column is slow."""

from collections.abc import Collection

import polars as pl

from volviz.base.errors import counted
from volviz.table.notes import Note
from volviz.table.options import Reading

WIDE = 200
"""With more columns than this, the time spent on each one matters more than that on its cells."""

_GAPS = ["NA", "N/A", "n/a", "#N/A", "null", "NULL"]
_CODE = "^(?:0[0-9]+|[0-9]{19,})$"
_BATCH_CELLS = 2**22


def parse_plain_numbers(
    frame: pl.DataFrame, reading: Reading, stated: Collection[str]
) -> tuple[pl.DataFrame, list[Note]]:
    """Return `frame` with numbers for each text column that holds only plain ones, and gaps."""
    if frame.width <= WIDE or reading.decimal == "comma":
        return frame, []
    texts = [s for s in frame.get_columns() if s.dtype == pl.String and s.name not in stated]
    height, step = frame.height, max(1, _BATCH_CELLS // max(frame.height, 1))
    gaps = [*_GAPS, *reading.missing_values]
    parsed, spelled = [], 0
    for batch in (texts[start : start + step] for start in range(0, len(texts), step)):
        cells = pl.concat(batch, rechunk=True)
        is_gap = cells.is_in(gaps).fill_null(False)
        cells = cells.set(is_gap, None)
        reals, wholes = (cells.cast(dtype, strict=False) for dtype in (pl.Float64, pl.Int64))
        flags = [
            reals.is_null() & cells.is_not_null() | cells.str.contains(_CODE).fill_null(False),
            wholes.is_null() & cells.is_not_null(),
            is_gap,
        ]
        odd, fractions, lost = (f.to_numpy().reshape(-1, height).sum(axis=1) for f in flags)
        for index, series in enumerate(batch):
            if not odd[index]:
                numbers = reals if fractions[index] else wholes
                parsed.append(numbers.slice(index * height, height).alias(series.name))
                spelled += int(lost[index])
    by_name = {series.name: series for series in parsed}
    frame = pl.DataFrame([by_name.get(series.name, series) for series in frame.get_columns()])
    text = f'Read {counted(spelled, "cell")} such as "NA" among the numbers as missing.'
    return frame, [Note(text)] if spelled else []
