"""FITS, VOTable and ECSV tables, through Astropy, with their units and masks."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from volviz.base.errors import VolvizError
from volviz.table.column_names import ucd_names_identifier
from volviz.table.columns import Role
from volviz.table.formats.arrays import array_columns, from_array, from_columns
from volviz.table.formats.libraries import library, refusing_damage
from volviz.table.formats.raw import (
    RawTable,
    check_size,
    check_width,
    part_notes,
    pick_part,
    unique_names,
)
from volviz.table.notes import Note
from volviz.table.options import Reading


def read_fits(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read the largest table or, in a file without one, a two-dimensional array."""
    with _astropy("io.fits", name, "a FITS file") as fits, fits.open(io.BytesIO(data)) as file:
        units = [each for each in file if each.header.get("NAXIS") == 2]
        if not units:
            if len(data) % 2880:  # A FITS file is made of whole blocks.
                raise EOFError
            raise VolvizError(f"{name} holds no table, and no array with two dimensions.")
        tables = [each for each in units if not each.is_image]
        labels = [each.name or f"HDU {file.index(each)}" for each in units]
        sizes = [each.size * (each in tables or not tables) for each in units]
        index, notes = _pick(labels, sizes, reading, name)
        header = units[index].header
        check_size((header["NAXIS2"], header.get("TFIELDS", header["NAXIS1"])), name)
        if units[index].is_image:
            table = from_array(np.array(units[index].data), name)
        else:
            read = import_module("astropy.table").Table.read
            stored = read(units[index], unit_parse_strict="silent")
            for number, column in enumerate(stored.itercols(), start=1):
                column.info.meta = {"ucd": header.get(f"TUCD{number}", "")}
            table = _from_table(stored, name)
        return replace(table, notes=notes + table.notes)


def read_votable(data: bytes, reading: Reading, name: str) -> RawTable:
    plain = data.replace(b"\0", b"")
    if re.search(
        rb"""<(?:\S+:)?STREAM\b(?:"[^"]*"|'[^']*'|[^>"'])*?href|<!ENTITY|<!ATTLIST""", plain
    ):
        raise VolvizError(
            f"{name} takes its rows from another file or address, which volviz does not follow: "
            "save it with the rows inside."
        )
    with _astropy("io.votable", name, "a VOTable") as votable:
        for rows in re.findall(rb"""\bnrows\s*=\s*["'](\d+)""", plain):
            check_size((int(rows),), name)
        check_width(
            plain.count(b"FIELD ") // max(len(re.findall(rb"TABLE[ >]", plain)) // 2, 1), name
        )
        tables = list(votable.parse(io.BytesIO(data), verify="ignore").iter_tables())
        if not tables:
            raise VolvizError(f"{name} is a VOTable without a table.")
        labels = [each.name or f"table {number}" for number, each in enumerate(tables, start=1)]
        sizes = [len(each.array) * len(each.fields) for each in tables]
        index, notes = _pick(labels, sizes, reading, name)
        table = _from_table(tables[index].to_table(use_names_over_ids=True), name)
        return replace(table, notes=notes + table.notes)


def read_ecsv(data: bytes, reading: Reading, name: str) -> RawTable:
    with _astropy("table", name, "an ECSV file") as tables:
        check_width(len(re.findall(rb"(?m)^# - \{?name:", data)), name)
        lines = data.decode("utf-8-sig").splitlines()
        table = _from_table(tables.Table.read(lines, format="ascii.ecsv"), name)
    cut = [Note("The last line has no end: the file may be cut short.")] * (data[-1:] != b"\n")
    return replace(table, notes=cut + table.notes)


@contextmanager
def _astropy(module: str, name: str, what: str) -> Iterator[Any]:
    settings = library("astropy.utils.data", name, what).conf
    with refusing_damage(name, what), settings.set_temp("allow_internet", False):
        yield import_module(f"astropy.{module}")


def _pick(
    labels: list[str], sizes: list[int], reading: Reading, name: str
) -> tuple[int, list[Note]]:
    labels = unique_names(labels)[0]
    if reading.sheet is not None:
        return labels.index(pick_part(reading.sheet, labels, name, "table")), []
    index = sizes.index(max(sizes))
    return index, part_notes(labels[index], labels, "table")


def _from_table(table: Any, name: str) -> RawTable:
    """Convert an Astropy table. A sky position becomes two columns, and a time its own values."""
    check_size((len(table), len(table.colnames)), name)
    for key in table.colnames:
        if hasattr(table[key], "jd1"):
            table[key] = table[key].value
    table = import_module("astropy.table").represent_mixins_as_columns(table)
    columns, units, roles = [], {}, dict[str, Role]()
    for key, column in table.columns.items():
        values = np.ma.array(np.asarray(column), mask=np.ma.getmask(column))
        values = values.reshape(len(values), -1) if values.ndim > 2 else values
        columns += array_columns(key, values if np.ma.is_masked(values) else values.data, name)
        if unit := "" if column.unit is None else str(column.unit):
            units[key] = unit
        if ucd_names_identifier(str((column.meta or {}).get("ucd", ""))):
            roles[key] = "index"
    return replace(from_columns(columns, name), units=units, roles=roles)
