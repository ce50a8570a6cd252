"""The settings that steer how a table is read, and how its columns become features."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from volviz.base.settings import CommaSeparated, Names, NameValuePairs, Settings
from volviz.table.database_url import without_password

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
BelowLimit = Literal["half", "limit", "zero", "missing"]


def _check_pivot(names: tuple[str, ...]) -> tuple[str, ...]:
    if 0 < len(names) < 3:
        raise ValueError("name three columns, as ROW,NAME,VALUE")
    return names


class Reading(Settings):
    """Answers to the guesses made in reading a file. What is left out is guessed."""

    sheet: str | None = None
    """The sheet, table, layer, array or archive member to read: its name, or its number from 1."""

    query: str | None = None
    """The SQL query whose result is the table, for a database. It can only read."""

    database: Annotated[str, AfterValidator(without_password)] | None = None
    """The address of the database server, if it is the source. Its password is never kept."""

    more_files: Annotated[tuple[Path, ...], CommaSeparated] = ()
    """Files with the same columns, whose rows follow. A new column names each row's file."""

    transpose: bool = False
    """Swap rows and columns, for a table with a gene or another feature in each row."""

    pivot: Annotated[Names, AfterValidator(_check_pivot)] = ()
    """Widen a table with one row for each measurement: ROW,NAME,VALUE. ROW may be several."""

    join: Path | None = None
    """A file whose columns are added, by a key that both have or else row by row."""

    join_key: str | None = None
    """The column to join on, or LEFT=RIGHT if the files name it differently, or rows."""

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
    """Cells to keep although they usually mean missing, such as NA or -9999."""

    below_limit: BelowLimit = "half"
    """What a cell such as <0.5 or <LOD counts as: half of its limit, the limit, zero or missing."""

    date_order: DateOrder | None = None
    """The order of day, month and year in a date such as 01/02/2020."""

    column_kinds: Annotated[dict[str, Kind], NameValuePairs] = Field(default_factory=dict)
    """The kinds of columns, as name=kind: number, category, date, text or vector."""

    def unshaped(self) -> "Reading":
        """Return the settings without those that transpose, pivot or join."""
        return self.model_copy(update={"transpose": False, "pivot": (), "join": None})

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that are read besides the source."""
        return (*self.more_files, *([self.join] if self.join else []))

    @property
    def reshapes(self) -> bool:
        """Whether the table is other than the rows of its one file."""
        return bool(self.more_files or self.transpose or self.pivot or self.join or self.query)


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
