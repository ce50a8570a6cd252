"""From the cells that a reader found to the typed columns of a `Table`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from volviz.base.errors import counted
from volviz.base.progress import counting
from volviz.table.blocks import Block, is_sparse
from volviz.table.columns import Column, Vector, elements_of
from volviz.table.formats.raw import RawTable, check_width
from volviz.table.model import Table
from volviz.table.notes import ColumnNotes, Note, listed, match_name
from volviz.table.options import Reading
from volviz.table.parsing.inference import choose_parsers
from volviz.table.parsing.missing_codes import find_codes
from volviz.table.parsing.numbers import parse_number
from volviz.table.parsing.parsers import Parser
from volviz.table.parsing.review import review_columns
from volviz.table.parsing.wide import parse_plain_numbers


def parse_table(raw: RawTable, reading: Reading, name: str) -> tuple[Table, list[Parser]]:
    """Return the table, and the parsers that would read more of its rows in the same way."""
    known = raw.frame.columns
    stated = {
        match_name(column, known, name): kind for column, kind in reading.column_kinds.items()
    }
    kinds = raw.kinds | stated
    frame, notes = raw.frame, list[Note]()
    if not raw.is_typed:
        frame, notes = parse_plain_numbers(frame, reading, kinds)
    parsers, parser_notes = choose_parsers(
        frame, reading, kinds, raw.likely_decimal, raw.comma_columns
    )
    cells = frame.get_columns()
    if raw.is_typed:
        parsers = [
            replace(parser, keeps_text=True) if series.dtype == pl.String else parser
            for parser, series in zip(parsers, cells, strict=True)
        ]
    pairs = zip(parsers, counting("Reading the columns", cells, 20), strict=True)
    columns = [parser.apply(series) for parser, series in pairs]
    notes += parser_notes + review_columns(frame, parsers, columns)
    notes += _blank_codes(cells, parsers, columns, reading)
    annotate(columns, raw)
    for block in raw.blocks:
        columns += _block_columns(block, raw, reading)
    check_width(len(columns), name)
    return Table(name, columns, raw.notes + notes, raw.origin), parsers


def annotate(columns: list[Column], raw: RawTable) -> None:
    """Give parsed columns what their reader knew about them."""
    for column in columns:
        name = column.name
        column.unit = raw.units.get(name, column.unit)
        column.role, column.compensated = raw.roles.get(name), raw.compensated.get(name)
        column.remainder = raw.value_labels.get(name, column.remainder)
        if name in raw.originals:
            column.original, column.is_field = raw.originals[name], raw.originals[name] is None


def _blank_codes(
    cells: list[pl.Series], parsers: list[Parser], columns: list[Column], reading: Reading
) -> list[Note]:
    """Parse each column that holds a code such as -9999 again, in place, with the code missing."""
    column_notes = ColumnNotes()
    kept = [number for text in reading.not_missing if (number := parse_number(text)) is not None]
    codes = find_codes(columns, kept, column_notes)
    count = 0
    for index, column in enumerate(columns):
        if column.name in codes:
            parsers[index] = replace(parsers[index], codes=codes[column.name])
            columns[index] = parsers[index].apply(cells[index])
            count += columns[index].missing - column.missing
    if not codes:
        return column_notes.notes()
    spellings = " and ".join(dict.fromkeys(f"{c:.7g}" for own in codes.values() for c in own))
    text = (
        f"Read {spellings} as a code for missing, since it lies far from the other values: "
        f"{counted(count, 'cell')} in {listed(codes)}."
    )
    return [Note(text, "not_missing", is_revision=True), *column_notes.notes()]


def _block_columns(block: Block, raw: RawTable, reading: Reading) -> Sequence[Column]:
    codes = [code for text in reading.missing_values if (code := parse_number(text)) is not None]
    if codes and not is_sparse(block.values):
        values = np.where(np.isin(block.values, codes), np.nan, block.values)
        block = Block(block.name, values, block.names, is_vector=block.is_vector)
    if not block.is_vector:
        return elements_of(block)
    vector = Vector(block, raw.units.get(block.name))
    vector.role = raw.roles.get(block.name)
    return [vector]
