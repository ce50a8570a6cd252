"""Weka's ARFF files, dense or sparse."""

import re

import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.table.formats.raw import RawTable, check_width, unique_names
from volviz.table.formats.text.decoding import to_utf8
from volviz.table.options import Kind, Reading

_QUOTED = r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.IGNORECASE)
_CELL = re.compile(rf"\s*({_QUOTED}|[^,\t]*?)\s*[,\t]")
_SPARSE_CELL = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}\s]+)")


def read_arff(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read the attributes and the data of an ARFF file."""
    data, notes = to_utf8(data, reading.encoding, name)
    stripped = (line.strip() for line in data.decode().split("\n"))
    lines = ((n, line) for n, line in enumerate(stripped, start=1) if line and line[0] != "%")
    written, types = [], []
    for _, line in lines:
        if line.lower().startswith("@data"):
            break
        if attribute := _ATTRIBUTE.match(line):
            written.append(_unquoted(attribute[1]))
            types.append(attribute[2])
    if not written:
        raise VolvizError(f"{name} is not an ARFF file: it declares no @attribute.")
    if any(declared.lower().startswith("relational") for declared in types):
        raise VolvizError(f"{name} has relational attributes, which do not form one table.")
    check_width(len(written), name)

    # A sparse row leaves out its zeros, and the zero of a nominal attribute is its first label.
    zeros = [_cells(declared.strip("{}"))[0] if declared[0] == "{" else "0" for declared in types]
    rows = []
    for number, line in lines:
        if line.startswith("{"):
            given = {int(at): _unquoted(cell) for at, cell in _SPARSE_CELL.findall(line)}
            row = [given.pop(index, zero) for index, zero in enumerate(zeros)] + list(
                given.values()
            )
        else:
            row = _cells(re.sub(r",\s*(\{[\d.]+\})?$", "", line))
        if len(row) != len(written):
            raise VolvizError(
                f"Line {number:,} of {name} has {counted(len(row), 'value')}, but the file "
                f"declares {counted(len(written), 'attribute')}."
            )
        rows.append(row)

    names, name_notes = unique_names(written)
    kinds: dict[str, Kind] = {
        column: "category"
        for column, declared in zip(names, types, strict=True)
        if declared[0] == "{"
    }
    frame = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
    return RawTable(frame, notes + name_notes, kinds=kinds, likely_decimal="point")


def _cells(line: str) -> list[str]:
    return [_unquoted(cell) for cell in _CELL.findall(line + ",")]


def _unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", cell[1:-1])
    return cell
