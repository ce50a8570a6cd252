"""SQLite and DuckDB files. A query can read the one file, and do nothing else."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from volviz.base.errors import VolvizError
from volviz.base.progress import Cancelled, report
from volviz.table.formats.arrays import read_object
from volviz.table.formats.databases.access import require
from volviz.table.formats.databases.fetching import (
    BATCH_ROWS,
    collect,
    failure,
    only_reading,
    quoted,
    table_query,
)
from volviz.table.formats.libraries import library, on_disk
from volviz.table.formats.raw import RawTable, check_size
from volviz.table.notes import Note
from volviz.table.options import Reading

_READING = {
    *(sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ),
    *(sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE),
}
_CONFINED = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "lock_configuration": True,
}


def read_sqlite(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    require(reading, name)
    stops: list[Cancelled] = []

    def is_cancelled() -> bool:
        try:
            report(f"Reading {name}")
        except Cancelled as stop:
            stops.append(stop)
        return bool(stops)

    with on_disk(source) as path:
        try:
            address = f"{path.absolute().as_uri()}?mode=ro"
            with closing(sqlite3.connect(address, uri=True)) as database:
                database.text_factory = lambda text: text.decode(errors="replace")
                database.execute("PRAGMA trusted_schema = OFF")
                database.set_progress_handler(is_cancelled, 1_000_000)
                query, notes = _sqlite_query(database, reading, name)
                database.set_authorizer(lambda action, *_: int(action not in _READING))
                rows = database.execute(query)
                if rows.description is None:
                    raise only_reading(name)
                names = [column[0] for column in rows.description]
                table = collect(names, iter(lambda: rows.fetchmany(BATCH_ROWS), []), name)
        except sqlite3.Error as error:
            raise stops[0] if stops else _sqlite_failure(error, name) from None
    return replace(table, notes=notes + table.notes)


def _sqlite_query(database: Any, reading: Reading, name: str) -> tuple[str, list[Note]]:
    listing = (
        "SELECT name, rootpage FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY type"
    )
    pages = {key: page for key, page in database.execute(listing) if not key.startswith("sqlite_")}
    if reading.query is not None:
        return reading.query, []

    def size(key: str) -> int:
        if not pages[key]:  # A view, or a virtual table.
            return 0
        width = len(database.execute(f"SELECT * FROM {quoted(key)} LIMIT 0").description)
        return int(width * database.execute(f"SELECT count(*) FROM {quoted(key)}").fetchone()[0])

    return table_query({key: quoted(key) for key in pages}, size, reading, name)


def _sqlite_failure(error: sqlite3.Error, name: str) -> VolvizError:
    code = getattr(error, "sqlite_errorname", "")
    if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
        return VolvizError(f"{name} is cut short or damaged, or is not an SQLite database.")
    is_refused = code in ("SQLITE_AUTH", "SQLITE_READONLY") or "authoriz" in str(error)
    if is_refused or "one statement" in str(error):
        return only_reading(name)
    return failure(name, str(error))


def read_duckdb(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    require(reading, name)
    duckdb = library("duckdb", name, "a DuckDB database")
    pyarrow = library("pyarrow", name, "a DuckDB database")
    with on_disk(source) as path:
        try:
            with duckdb.connect(path.absolute(), read_only=True, config=_CONFINED) as database:
                query, notes = _duckdb_query(database, reading, name)
                kinds = [statement.type for statement in database.extract_statements(query)]
                if kinds != [duckdb.StatementType.SELECT]:
                    raise only_reading(name)
                result = database.sql(query)  # Older releases have another name for its reader.
                reader = getattr(result, "to_arrow_reader", None) or result.fetch_arrow_reader
                rows = reader(BATCH_ROWS)
                found = pyarrow.Table.from_batches(_within_limits(rows, name), rows.schema)
        except (
            duckdb.IOException,
            duckdb.SerializationException,
            duckdb.InternalException,
        ) as error:
            if "lock" in str(error).lower().split():
                raise VolvizError(
                    f"{name} is being written by another program: close that."
                ) from None
            raise VolvizError(
                f"{name} is cut short or damaged, or is not a DuckDB database."
            ) from None
        except (duckdb.Error, OSError) as error:
            raise failure(name, str(error)) from None
    table = read_object(found, name)
    return replace(table, notes=notes + table.notes)


def _duckdb_query(database: Any, reading: Reading, name: str) -> tuple[str, list[Note]]:
    if reading.query is not None:
        return reading.query, []
    listing = database.execute(
        "SELECT schema_name, table_name, estimated_size * column_count "
        "FROM system.main.duckdb_tables() UNION ALL SELECT schema_name, view_name, 0 "
        "FROM system.main.duckdb_views() WHERE NOT internal"
    ).fetchall()
    found = {
        (key if schema == "main" else f"{schema}.{key}"): (quoted(schema, key), size)
        for schema, key, size in listing
    }
    tables = {key: sql for key, (sql, _) in found.items()}
    return table_query(tables, lambda key: found[key][1], reading, name)


def _within_limits(batches: Any, name: str) -> Iterator[Any]:
    rows = 0
    for batch in batches:
        report(f"Reading {name}")
        rows += batch.num_rows
        check_size((rows, batch.num_columns), name)
        yield batch
