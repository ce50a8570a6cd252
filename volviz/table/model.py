"""`Table`: named columns, with notes on how they were read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from volviz.base.errors import VolvizError, counted
from volviz.table.blocks import Block, dense
from volviz.table.columns import SUMMABLE, Column, Element, Vector, take_columns
from volviz.table.notes import Note, match_name, name_key

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["SUMMABLE", "Column", "Note", "Origin", "Table"]


@dataclass(frozen=True, eq=False)
class Origin:
    """What a writer needs to give a table back in the form that it came in."""

    arrow_schema: Any = None
    """The PyArrow schema of a Parquet or Arrow source."""
    anndata: Path | None = None
    """The path of the .h5ad file that has the same rows."""


_UNKNOWN = Origin()


class Table:
    """A table that volviz has read.

    Attributes
    ----------
    name : the file's name
    columns : each with a `name`, a `kind` (number, category, date, text or vector) and its `values`
    notes : each guess that was made in reading it
    """

    def __init__(
        self,
        name: str,
        columns: Iterable[Column],
        notes: Iterable[Note] = (),
        origin: Origin = _UNKNOWN,
    ) -> None:
        self.name = name
        self.origin = origin
        self.columns = tuple(columns)
        self.notes = tuple(notes)
        self._positions = {column.name: index for index, column in enumerate(self.columns)}

    def __len__(self) -> int:
        return len(self.columns[0])

    def __repr__(self) -> str:
        shown = self.columns[:30]
        width = max(len(column.name) for column in shown)
        lines = [
            f"{self.name}: {counted(len(self), 'row')}, {counted(len(self.columns), 'column')}"
        ]
        for column in shown:
            gaps = f", {column.missing:,} missing" if column.missing else ""
            lines.append(f"  {column.name:<{width}}  {column.kind}{gaps}")
        if len(shown) < len(self.columns):
            lines.append("  …")
        return "\n".join([*lines, *map(str, self.notes)])

    @property
    def frame(self) -> pl.DataFrame:
        """The columns as a Polars frame, which shares their memory."""
        return pl.DataFrame(series_of(self.columns))

    @cached_property
    def matrices(self) -> dict[Block, list[Column]]:
        """The columns that are held together in one array, such as the genes of an .h5ad file."""
        found: dict[Block, list[Column]] = {}
        for column in self.columns:
            if isinstance(column, Element):
                found.setdefault(column.block, []).append(column)
        return found

    def column(self, name: str) -> Column:
        """Return the column called `name`, whatever its case and outer spaces.

        The elements of a vector ``v`` are called ``v.1``, ``v.2`` and so on.

        Parameters
        ----------
        name : str
            The name of the column.

        Returns
        -------
        Column
            It has a `name`, a `kind` (number, category, date or text) and its `values`.

        Raises
        ------
        VolvizError
            If there is no such column. The message suggests the nearest name.

        Examples
        --------
        >>> import polars as pl
        >>> import volviz
        >>> table = volviz.read_table(pl.DataFrame({"depth": [1.5, 2.5], "mass": [3.0, 7.0]}))
        >>> table.column("Depth").values.tolist()
        [1.5, 2.5]
        """
        if (found := self.find(name)) is not None:
            return found
        stem = self.find(name.rpartition(".")[0])
        if isinstance(stem, Vector):
            first, last = stem.block.names[0], stem.block.names[-1]
            raise VolvizError(f'"{stem.name}" has the elements "{first}" to "{last}".')
        return self.column(match_name(name, list(self._positions), self.name))

    def find(self, name: str) -> Column | None:
        """Like `column`, but return None if there is none."""
        if (position := self._positions.get(name, self._positions.get(name.strip()))) is not None:
            return self.columns[position]
        if (column := self._by_key.get(name_key(name))) is not None:
            return column
        stem, _, number = name.strip().rpartition(".")
        vector = self._by_key.get(name_key(stem)) if number.isdecimal() else None
        if isinstance(vector, Vector) and 1 <= int(number) <= len(vector.elements):
            return vector.elements[int(number) - 1]
        return None

    @cached_property
    def _by_key(self) -> dict[str, Column]:
        return {name_key(column.name): column for column in reversed(self.columns)}

    def take(self, rows: ArrayLike) -> Table:
        """Return the table of `rows`: their positions, or a mask."""
        picks = np.asarray(rows)
        picks = np.flatnonzero(picks) if picks.dtype == bool else picks.astype(np.intp)
        origin = Origin(self.origin.arrow_schema)
        return Table(self.name, take_columns(self.columns, picks), self.notes, origin)

    def describe(self) -> dict[str, Any]:
        """Return the size, a summary of each column and the notes, ready for `json.dumps`.

        Returns
        -------
        dict
            With the keys "rows", "columns" and "notes". Each column has a "name", a "kind", a count
            of "missing" cells and, for numbers and dates, a "mean", a "min" and a "max".

        Examples
        --------
        >>> import polars as pl
        >>> import volviz
        >>> table = volviz.read_table(pl.DataFrame({"depth": [1.5, 2.5], "mass": [3.0, 7.0]}))
        >>> table.describe()["columns"][1]["mean"]
        5.0
        """
        return {
            "rows": len(self),
            "columns": [describe_column(column) for column in self.columns],
            "notes": [str(note) for note in self.notes],
        }

    def to_polars(self) -> pl.DataFrame:
        """Return the table as a Polars frame.

        Returns
        -------
        polars.DataFrame
            The parsed columns, which share their memory with the table.

        Examples
        --------
        >>> import polars as pl
        >>> import volviz
        >>> table = volviz.read_table(pl.DataFrame({"depth": [1.5, 2.5], "mass": [3.0, 7.0]}))
        >>> table.to_polars().columns
        ['depth', 'mass']
        """
        return self.frame

    def to_pandas(self) -> pd.DataFrame:
        """Return the table as a pandas frame.

        Returns
        -------
        pandas.DataFrame
            The parsed columns. This needs pandas, but not PyArrow.

        Examples
        --------
        >>> import polars as pl
        >>> import volviz
        >>> table = volviz.read_table(pl.DataFrame({"depth": [1.5, 2.5], "mass": [3.0, 7.0]}))
        >>> table.to_pandas().shape
        (2, 2)
        """
        import pandas as pd

        # Polars' own conversion needs PyArrow, which pandas users may not have.
        return pd.DataFrame(
            {
                series.name: list(cells) if (cells := series.to_numpy()).ndim > 1 else cells
                for series in series_of(self.columns)
            }
        )


def series_of(columns: Iterable[Column]) -> list[pl.Series]:
    """Return the cells of each column. A matrix is converted in one step, and becomes dense."""
    frames: dict[Block, list[pl.Series]] = {}
    found = []
    for column in columns:
        if not isinstance(column, Element):
            found.append(column.series)
            continue
        block = column.block
        if block not in frames:
            cells = np.asfortranarray(dense(block.values))
            frame = pl.DataFrame(cells, list(block.names), orient="row", nan_to_null=True)
            frames[block] = frame.get_columns()
        found.append(frames[block][column.index])
    return found


def describe_column(column: Column) -> dict[str, Any]:
    """Return a column's entry in `Table.describe`. The figures of dates are ISO 8601 text.

    Cells beyond a detection limit are counted, and take no part in the figures.
    """
    entry: dict[str, Any] = {"name": column.name, "kind": column.kind, "missing": column.missing}
    entry |= zip(("mean", "min", "max"), _figures(column), strict=True)
    if isinstance(column, Vector):
        entry["length"] = len(column.block.names)
    if column.unit:
        entry["unit"] = column.unit
    if column.censored is not None:
        entry["below_limit"] = int((column.censored < 0).sum())
        entry["above_limit"] = int((column.censored > 0).sum())
    return entry


def measured_values(column: Column) -> NDArray[np.float64]:
    """Return the numbers of a column that are neither missing nor beyond a detection limit."""
    values = column.numbers()
    if column.censored is not None:
        values = values[column.censored.fill_null(0).to_numpy() == 0]
    return values[~np.isnan(values)] if column.missing else values


def _figures(column: Column) -> list[Any]:
    if column.kind not in ("number", "date") or column.missing == len(column):
        return [None] * 3
    if isinstance(column, Element):
        return column.block.figures[:, column.index].tolist()
    if column.kind == "date":
        series = column.series
        moments = pl.Series([series.mean(), None]).cast(series.dtype).head(1)
        moments = pl.concat([moments, series.bottom_k(1), series.top_k(1)])
        return moments.dt.to_string("iso:strict").to_list()
    if not len(values := measured_values(column)):
        return [None] * 3
    low, high = float(values.min()), float(values.max())
    # Dividing first keeps a sum of huge values finite.
    mean = (values / len(values)).sum() if max(-low, high) > SUMMABLE else values.mean()
    return [float(mean), low, high]
