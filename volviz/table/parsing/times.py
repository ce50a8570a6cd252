"""Times of day, without a date."""

from dataclasses import dataclass

import polars as pl

_CLOCK = (
    r"(?i)^(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))? ?(?:(?P<half>[ap])\.?m\.?)?$"
)


@dataclass(frozen=True)
class TimeFormat:
    """How to read cells such as ``6:58``, ``18:58:17.5`` and ``6:58 PM``."""

    def parse(self, cells: pl.Series) -> pl.Series:
        """Return the times in trimmed cells, with null for what is not one."""
        hour, half = pl.col("hour").cast(pl.Int64), pl.col("half").str.to_lowercase()
        hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
        seconds = pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0)
        minutes = 60 * hour + pl.col("minute").cast(pl.Int64)
        nanoseconds = (
            minutes * 60_000_000_000 + (seconds * 1e6 + 1e-3).floor().cast(pl.Int64) * 1_000
        )
        parts = cells.str.extract_groups(_CLOCK).struct.unnest()
        return parts.select(nanoseconds.cast(pl.Time).alias(cells.name)).to_series()


def are_times(cells: pl.Series) -> bool:
    """Say whether all of some trimmed cells are times of day."""
    return cells.head(5).str.contains(_CLOCK).all() and cells.str.contains(_CLOCK).all()
