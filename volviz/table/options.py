"""The settings that steer how a table is read, and how its columns become features."""

from typing import Annotated, Literal

from pydantic import Field

from volviz.base.settings import Names, NameValuePairs, Settings

Kind = Literal["number", "category", "date", "text", "vector"]
Scaling = Literal[
    "auto",
    "standard",
    "robust",
    "range",
    "log",
    "whiten",
    "none",
    "cosine",
    "arcsinh",
    "clr",
    "counts",
]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


class Reading(Settings):
    """Answers to the guesses made in reading a file. What is left out is guessed."""

    sheet: str | None = None
    """The sheet, archive member, array or JSON list to read: its name, or its number from 1."""

    encoding: str | None = None
    """The encoding of a text file, such as utf-8, cp1252 or shift_jis."""

    delimiter: str | None = None
    """What separates cells: comma, semicolon, tab, bar, space, or any one character."""

    decimal: DecimalMark | None = None
    """The decimal mark: point (1,234.5) or comma (1.234,5)."""

    header_row: Annotated[int, Field(ge=0)] | None = None
    """The row that holds the column names, counted from 1; 0 if there is none."""

    skip_rows: Annotated[int, Field(ge=0)] | None = None
    """How many rows lie between the header (or, without one, the top) and the data."""

    footer_rows: Annotated[int, Field(ge=0)] | None = None
    """How many rows at the end are totals or notes, not counting empty ones."""

    missing_values: Names = ()
    """More cells to read as missing, such as -999 or unknown."""

    not_missing: Names = ()
    """Cells to keep as text although they usually mean missing, such as NA."""

    date_order: DateOrder | None = None
    """The order of day, month and year in a date such as 01/02/2020."""

    column_kinds: Annotated[dict[str, Kind], NameValuePairs] = Field(default_factory=dict)
    """The kinds of columns, as name=kind: number, category, date, text or vector."""


class Features(Settings):
    """Which columns are clustered, and how they are made comparable."""

    columns: Names = ()
    """The columns to cluster: a:z is a run, and -b leaves one out. By default, the measurements."""

    column_choice: Literal["auto", "earlier"] = "auto"
    """How the default columns are chosen. earlier also takes batches, times and the like."""

    scaling: Scaling = "auto"
    """How columns are brought to one scale. auto picks by the kind of data."""

    cofactor: Annotated[float, Field(gt=0)] | None = None
    """What arcsinh divides by first. By default it follows each channel's noise."""

    compensate: bool = True
    """Undo the spillover between cytometry channels, if the file has a matrix for it."""

    variable_columns: Annotated[int, Field(ge=0)] | Literal["auto"] = "auto"
    """Keep only this many of the most variable columns. 0 keeps all."""

    components: Annotated[int, Field(ge=0, le=1_000)] | Literal["auto"] = "auto"
    """Cluster on this many principal components of the scaled columns. 0 takes the columns."""

    column_weights: Annotated[dict[str, Annotated[float, Field(ge=0, le=1e6)]], NameValuePairs] = (
        Field(default_factory=dict)
    )
    """How much columns count after scaling, as name=weight. The default weight is 1."""

    one_hot: bool = False
    """Also cluster on the category columns, with one feature for each of their levels."""

    missing_rule: Literal["auto", "drop", "fill"] = "auto"
    """Drop rows with gaps, or fill gaps with the median. auto drops if that costs under 10%."""


def flag(option: str) -> str:
    """Return the command-line spelling of a field: ``--date-order`` for ``date_order``."""
    return "--" + option.replace("_", "-")
