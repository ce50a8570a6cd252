"""Turning a long table, with one row for each measurement, into a wide one."""

from itertools import combinations

import numpy as np
import polars as pl

from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError, counted
from volviz.table.column_names import names_measured_value, names_variable
from volviz.table.columns import Column, Element, Vector, take_columns
from volviz.table.formats.raw import check_size, unique_names
from volviz.table.model import Note, Table
from volviz.table.notes import listed

_MOST_COLUMNS = 12
_MOST_ROWS = 200_000


def pivot(table: Table, names: tuple[str, ...]) -> Table:
    """Return a row for each key and a column for each name. `names` is keys, name and value.

    Other columns stay if they have one value for each key. Repeated measurements are averaged.
    """
    *keys, variable, value = given = [table.column(name) for name in names]
    if len(set(given)) < len(given) or any(isinstance(column, Vector) for column in given):
        raise VolvizError("--pivot needs different plain columns, in the order ROW,NAME,VALUE.")
    if value.kind != "number":
        raise VolvizError(
            f'"{value.name}" holds no numbers, but --pivot takes the values last: ROW,NAME,VALUE.'
        )
    named = np.flatnonzero(variable.series.is_not_null().to_numpy())
    row_of, firsts = _groups([key.series.gather(named) for key in keys])
    column_of, labelled = _groups([variable.series.gather(named)])
    check_size((len(firsts), len(labelled)), f"Pivoted, {table.name}")

    others = [c for c in table.columns if c not in given and not isinstance(c, Element | Vector)]
    steady = [c for c in others if _is_constant(c.series.gather(named), row_of, firsts)]
    kept = take_columns([*keys, *steady], named[firsts])
    labels = variable.cells(named[labelled])
    new_names, notes = unique_names([*(column.name for column in kept), *labels])
    wide, repeats = _spread(value, named, row_of, column_of, new_names[len(kept) :])

    text = (
        f"Pivoted to a row for each {listed(key.name for key in keys)}, and a column for each "
        f'"{variable.name}".'
    )
    text += f" Took the mean of {counted(repeats, 'repeated measurement')}." * bool(repeats)
    if lost := [column.name for column in others if column not in steady]:
        text += f" That leaves out {listed(lost)}."
    if unnamed := len(table) - len(named):
        text += f' Left out {counted(unnamed, "row")} without a "{variable.name}".'
    for column in kept:
        column.role = "joined" if column.kind == "number" else column.role
    for key in kept[: len(keys)]:
        key.role = "index"
    return Table(table.name, [*kept, *wide], [*table.notes, Note(text, "pivot"), *notes])


def suggest_pivoting(table: Table) -> list[Note]:
    """Return a note if one column of values is spread over a grid of keys and names."""
    if not 3 <= len(table.columns) <= _MOST_COLUMNS or not 12 <= len(table) <= _MOST_ROWS:
        return []
    numbers = [column for column in table.columns if column.kind == "number"]
    values = [c for c in numbers if names_measured_value(c.name)] or numbers
    if len(values) != 1:
        return []
    labels = [c for c in table.columns if c is not values[0] and c.kind != "vector"]
    counts = {column: column.series.n_unique() for column in labels}
    labels = [column for column in labels if 1 < counts[column] <= len(table) / 2]
    variables = [c for c in labels if c.kind in ("category", "text") and counts[c] > 2]
    variables.sort(key=lambda column: (not names_variable(column.name), counts[column]))
    for variable in variables[:3]:
        rest = [column for column in labels if column is not variable][:6]
        grids = {keys: _grid(keys, variable) for n in (1, 2) for keys in combinations(rest, n)}
        grids = {keys: grid for keys, grid in grids.items() if 4 <= grid[1] <= len(table) / 2.5}
        keys = max(grids, key=lambda keys: grids[keys][0], default=())
        if keys and grids[keys][0] >= 0.95 * len(table):
            names = tuple(column.name for column in (*keys, variable, values[0]))
            flag = ",".join(names)
            flag = flag if flag.replace(",", "").isidentifier() else f'"{flag}"'
            text = (
                f"This looks like one row for each measurement. --pivot {flag} would give "
                f"{counted(grids[keys][1], 'row')} of {counted(counts[variable], 'measurement')}."
            )
            return [Note(text, "pivot", advice=names)]
    return []


def _grid(keys: tuple[Column, ...], variable: Column) -> tuple[int, int]:
    """Return how many cells and how many rows a pivot would fill."""
    frame = pl.DataFrame([column.series for column in (*keys, variable)])
    return frame.n_unique(), frame.drop(variable.name).n_unique()


def _groups(keys: list[pl.Series]) -> tuple[Indices, Indices]:
    """Return the group of each row and the first row of each group, in order of appearance."""
    frame = pl.DataFrame({str(index): key for index, key in enumerate(keys)})
    first = pl.col("row").first().over(frame.columns)
    firsts, groups = np.unique(
        frame.with_row_index("row").select(first)["row"], return_inverse=True
    )
    return groups, firsts.astype(np.intp)


def _is_constant(series: pl.Series, groups: Indices, firsts: Indices) -> bool:
    return series.eq_missing(series.gather(firsts[groups])).all()


def _spread(
    value: Column, rows: Indices, row_of: Indices, column_of: Indices, names: list[str]
) -> tuple[list[Column], int]:
    """Return the new columns, and how many of their cells are means of several rows."""
    numbers, height = value.numbers()[rows], int(row_of.max(initial=-1)) + 1
    present = ~np.isnan(numbers)
    cells = (column_of * height + row_of)[present]
    counts = np.bincount(cells, minlength=len(names) * height).reshape(len(names), height)
    sums = np.bincount(cells, numbers[present], counts.size).reshape(counts.shape)
    means = np.divide(sums, counts, out=np.full(counts.shape, np.nan), where=counts > 0)
    columns = [
        Column(pl.Series(name, own, nan_to_null=True), "number", value.unit)
        for name, own in zip(names, means, strict=True)
    ]
    repeats = int(np.count_nonzero(counts > 1))
    if value.censored is not None and value.original is not None and not repeats:
        sources = np.full(counts.size, np.nan)
        sources[cells] = rows[present]
        for column, own in zip(columns, sources.reshape(counts.shape), strict=True):
            picks = pl.Series(own, nan_to_null=True).cast(pl.Int64)
            column.censored, column.original = value.censored[picks], value.original[picks]
    return columns, repeats
