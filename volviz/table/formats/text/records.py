"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from volviz.base.errors import VolvizError
from volviz.base.limits import MAX_JSON_DEPTH
from volviz.base.progress import report
from volviz.table.formats.layout.body import finish_table
from volviz.table.formats.layout.header import HEAD_ROWS, find_header
from volviz.table.formats.layout.rows import as_frame
from volviz.table.formats.raw import RawTable, check_width, part_notes, pick_part, unique_names
from volviz.table.formats.text.decoding import to_utf8
from volviz.table.notes import Note
from volviz.table.options import Reading

_BLANKS = re.compile(r"[\s\x1e]*")
_MAX_VECTOR = 100_000


def read_json(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read records, rows or columns, wherever in the document they are."""
    data, notes = to_utf8(data, reading.encoding, name)
    documents = _documents(data.decode(), name)
    if not documents:
        raise VolvizError(f"{name} is empty.")
    document = documents[0] if len(documents) == 1 else documents
    tables = dict(_find_tables(document, "", 0, name))
    if not tables and isinstance(document, dict) and document:
        tables = {"": [document]}
    if not tables:
        raise VolvizError(f"{name} holds no list of records.")
    if reading.sheet is not None and list(tables) != [""]:
        path = pick_part(reading.sheet, list(tables), name, "list")
    else:
        path = max(tables, key=lambda path: (path == "data", len(tables[path])))
        notes += part_notes(path, list(tables), "list")

    rows = tables[path]
    if all(isinstance(row, list) for row in rows):
        return _from_lists(rows, reading, name, notes)
    table = from_records(rows, name)
    return replace(table, notes=notes + table.notes)


def from_records(records: list[Any], name: str) -> RawTable:
    """Return the table of some dictionaries, with nested keys joined by dots."""
    columns: dict[str, list[Any]] = {}
    for row, record in enumerate(records):
        if row % 20_000 == 0:
            report("Reading the records", row / len(records))
        if record is not None:
            record = record if isinstance(record, dict) else {"value": record}
            _add_record(columns, record, row, "", 1, name)
    series = []
    for cells in columns.values():
        cells.extend([None] * (len(records) - len(cells)))
        series.append(to_series(cells))
    # An object that is null in some records would leave an empty column beside its fields.
    parents = {key[: dot.start()] for key in columns for dot in re.finditer(r"\.", key)}
    kept = {
        key: s for key, s in zip(columns, series, strict=True) if s.count() or key not in parents
    }
    names, notes = unique_names(kept)
    frame = pl.DataFrame(dict(zip(names, kept.values(), strict=True)))
    return RawTable(frame, notes, likely_decimal="point")


def to_series(cells: list[Any]) -> pl.Series:
    """Return Python values as numbers, booleans or vectors if all are, and else as text."""
    types = set(map(type, cells)) - {type(None)}
    try:
        if types <= {int, float}:
            return pl.Series(cells, dtype=pl.Int64 if types == {int} else pl.Float64)
        if types == {bool}:
            return pl.Series(cells, dtype=pl.Boolean)
        if types == {list} and _are_vectors([cell for cell in cells if cell is not None]):
            return pl.Series(cells, dtype=pl.List(pl.Float64))
    except (TypeError, OverflowError):  # Integers beyond 64 bits, which are identifiers.
        pass
    return pl.Series([_as_text(cell) for cell in cells], dtype=pl.String)


def _as_text(cell: Any) -> str | None:
    if cell is None:
        return None
    if isinstance(cell, list | dict | bool):
        cell = json.dumps(cell, ensure_ascii=False, default=str)
    return str(cell).encode(errors="replace").decode()  # JSON can spell half a surrogate pair.


def _are_vectors(cells: list[list[Any]]) -> bool:
    return 0 < len(cells[0]) <= _MAX_VECTOR and all(
        len(cell) == len(cells[0]) and set(map(type, cell)) <= {int, float, type(None)}
        for cell in cells
    )


def _too_deep(name: str) -> VolvizError:
    return VolvizError(f"{name} is nested more than {MAX_JSON_DEPTH} levels deep, the limit.")


def _documents(text: str, name: str) -> list[Any]:
    """Return the one document of a JSON file, or each line of a JSON Lines file."""
    decoder = json.JSONDecoder(strict=False)
    documents = []
    position = 0
    try:
        while (blanks := _BLANKS.match(text, position)) and blanks.end() < len(text):
            document, position = decoder.raw_decode(text, blanks.end())
            documents.append(document)
    except RecursionError:
        raise _too_deep(name) from None
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise VolvizError(f"{name} is cut short: it ends in the middle of its JSON.") from error
        place = f"line {error.lineno:,}, column {error.colno:,}"
        raise VolvizError(f"{name} is not valid JSON at {place}: {error.msg}.") from error
    except ValueError as error:
        raise VolvizError(f"{name} holds a number with thousands of digits.") from error
    return documents


def _find_tables(node: Any, path: str, depth: int, name: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield each list of rows in `node`, after its dotted path."""
    if depth > MAX_JSON_DEPTH:
        raise _too_deep(name)
    if isinstance(node, list) and node:
        # The World Bank, among others, sends [paging, records].
        if len(node) == 2 and isinstance(node[0], dict) and isinstance(node[1], list):
            node = node[1]
        yield path, node
    elif isinstance(node, dict) and (rows := _rows_of_object(node)):
        yield path, rows
    elif isinstance(node, dict):
        for key, child in node.items():
            is_vector = isinstance(child, list) and not any(
                isinstance(i, dict | list) for i in child
            )
            if not is_vector:
                yield from _find_tables(child, f"{path}.{key}".lstrip("."), depth + 1, name)


def _rows_of_object(node: dict[str, Any]) -> list[Any] | None:
    """Return the rows of an object that is itself a table, in one of the layouts of pandas."""
    names, rows = node.get("columns", node.get("fields")), node.get("data", node.get("rows"))
    if isinstance(names, list) and isinstance(rows, list) and _all(rows, list):
        labels = [label.get("name", "") if isinstance(label, dict) else label for label in names]
        labels = unique_names(map(str, labels))[0]
        if all(len(row) == len(labels) for row in rows):
            return [dict(zip(labels, row, strict=True)) for row in rows]

    children = list(node.values())
    if _all(children, list) and len(set(map(len, children))) == 1:
        if any(isinstance(cell, dict) for child in children for cell in child[:1]):
            return None
        if len(children) > 1 or not _all(children[0], list):
            return [dict(zip(node, row, strict=True)) for row in zip(*children, strict=True)]
    if len(children) > 1 and _all(children, dict):
        # One object of columns beside another of their units is no pair of records.
        if len({_all(list(child.values()), list) for child in children}) > 1:
            return None
        keys = dict.fromkeys(key for child in children for key in child)
        if sum(map(len, children)) <= len(keys) * len(children) / 2:
            return None
        by_row_number = all(map(str.isdecimal, keys)) and ("0" in keys or len(keys) > len(node))
        if by_row_number and not all(map(str.isdecimal, node)):
            return [{label: child.get(key) for label, child in node.items()} for key in keys]
        label = "_key" if "key" in keys else "key"
        return [{label: key, **child} for key, child in node.items()]
    return None


def _all(items: list[Any], kind: type) -> bool:
    return bool(items) and all(isinstance(item, kind) for item in items)


def _add_record(
    columns: dict[str, list[Any]],
    record: dict[Any, Any],
    row: int,
    prefix: str,
    depth: int,
    name: str,
) -> None:
    if depth > MAX_JSON_DEPTH:
        raise _too_deep(name)
    for key, cell in record.items():
        key = f"{prefix}{key}"
        if isinstance(cell, dict):
            _add_record(columns, cell, row, f"{key}.", depth + 1, name)
            continue
        if isinstance(cell, list):
            _check_depth(cell, depth + 1, name)
        while len(columns.get(key, ())) > row:  # Both "a.b" and {"a": {"b": …}}.
            key += "_2"
        if key not in columns:
            check_width(len(columns) + 1, name)
        cells = columns.setdefault(key, [])
        if len(cells) < row:
            cells.extend([None] * (row - len(cells)))
        cells.append(cell)


def _check_depth(node: list[Any] | dict[str, Any], depth: int, name: str) -> None:
    if depth > MAX_JSON_DEPTH:
        raise _too_deep(name)
    for child in node.values() if isinstance(node, dict) else node:
        if isinstance(child, list | dict):
            _check_depth(child, depth + 1, name)


def _from_lists(rows: list[list[Any]], reading: Reading, name: str, notes: list[Note]) -> RawTable:
    """Read a list of lists like a sheet, since its first row may be a header."""
    _check_depth(rows, 1, name)
    width = max(map(len, rows))
    check_width(width, name)
    texts = [[_as_text(cell) or "" for cell in row] + [""] * (width - len(row)) for row in rows]
    if not any(map(any, texts[:HEAD_ROWS])):
        raise VolvizError(f"{name} holds no list of records.")
    header = find_header(texts[:HEAD_ROWS], reading, name)
    body = as_frame(texts[header.data_start :], width)
    return finish_table(body, header, reading, notes, "point")
