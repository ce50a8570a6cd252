"""PostgreSQL, through pg8000, in a transaction that can only read."""

import getpass
import os
import ssl
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from volviz.base.errors import VolvizError
from volviz.table.formats.databases.access import password, require
from volviz.table.formats.databases.fetching import (
    BATCH_ROWS,
    collect,
    failure,
    only_reading,
    quoted,
    table_query,
)
from volviz.table.formats.libraries import library
from volviz.table.formats.raw import RawTable
from volviz.table.notes import Note, listed
from volviz.table.options import Reading

_CONNECT_SECONDS = 15
_READING_WORDS = ("select", "with", "values", "table", "(", "--", "/*")
_TABLES = """SELECT table_schema, table_name FROM information_schema.tables
    WHERE table_schema NOT IN ('pg_catalog', 'information_schema') ORDER BY 1, 2"""


def database_name(address: str) -> str:
    """Return what to call the table of a database, which is the last part of its address."""
    return unquote(address.partition("?")[0].rstrip("/").rpartition("/")[2]) or "database"


def read_postgres(address: str, reading: Reading) -> RawTable:
    """Read the result of the query, or the table that `reading` names."""
    name, scheme = database_name(address), address.partition("://")[0].lower()
    if scheme.partition("+")[0] not in ("postgres", "postgresql"):
        raise VolvizError(
            f"volviz cannot read {address}: it opens files, and addresses that start with "
            "postgresql://, sqlite:/// or duckdb:///."
        )
    require(reading, name)
    driver = library("pg8000.native", address, "a PostgreSQL database")
    connection = None
    try:
        connection = driver.Connection(**_login(address))
        connection._usock.settimeout(None)  # The driver's one time limit would also end a query.
        connection.run("START TRANSACTION READ ONLY")
        query, notes = _query(connection, reading, name)
        # A cursor can only select, and this protocol takes only one statement.
        connection.execute_unnamed(f"DECLARE rows NO SCROLL CURSOR FOR {query}")
        connection.run("FETCH 0 FROM rows")
        table = collect(
            [column["name"] for column in connection.columns], _batches(connection), name
        )
    except driver.DatabaseError as error:
        facts = error.args[0] if isinstance(error.args[0], dict) else {"M": str(error)}
        if connection is None:
            raise _refused(address, facts["M"]) from None
        if facts.get("C") == "25006" or "multiple commands" in facts["M"]:
            raise only_reading(name) from None
        raise failure(name, facts["M"]) from None
    except (driver.InterfaceError, OSError) as error:
        reason = getattr(error.__cause__ or error, "strerror", None) or str(
            error.__cause__ or error
        )
        raise _refused(address, reason) from None
    finally:
        if connection is not None:
            with suppress(driver.Error, OSError):
                connection.close()
    return replace(table, notes=notes + table.notes)


def _login(address: str) -> dict[str, Any]:
    try:
        parts = urlsplit(address)
        options = dict(parse_qsl(parts.query))
        port = parts.port or int(options.get("port", 5432))
    except ValueError:
        raise VolvizError(
            "That is not an address such as postgresql://user:password@host:5432/database."
        ) from None
    host = unquote(parts.hostname or "") or options.get("host", "localhost")
    mode = options.get("sslmode", "prefer")
    security: Any = {"disable": False, "allow": None, "prefer": None, "require": True}.get(
        mode, ...
    )
    return {
        "user": unquote(parts.username or "") or options.get("user") or getpass.getuser(),
        "password": password(address) or os.environ.get("PGPASSWORD") or "",
        "database": unquote(parts.path.lstrip("/")) or None,
        "ssl_context": ssl.create_default_context() if security is ... else security,
        "timeout": _CONNECT_SECONDS,
        "application_name": "volviz",
    } | (
        {"unix_sock": f"{host}/.s.PGSQL.{port}"} if host[0] == "/" else {"host": host, "port": port}
    )


def _query(connection: Any, reading: Reading, name: str) -> tuple[str, list[Note]]:
    if reading.query is not None:
        if not reading.query.lstrip().lower().startswith(_READING_WORDS):
            raise only_reading(name)
        return reading.query, []
    tables = {
        (key if schema == "public" else f"{schema}.{key}"): quoted(schema, key)
        for schema, key in connection.run(_TABLES)
    }
    if reading.sheet is None and len(tables) > 1:  # A server's largest table may be huge.
        raise VolvizError(
            f"{name} has the tables {listed(tables, 12)}: name one with --sheet, or give a --query."
        )
    return table_query(tables, lambda _: 0, reading, name)


def _batches(connection: Any) -> Iterator[list[Any]]:
    while rows := connection.run(f"FETCH {BATCH_ROWS} FROM rows"):
        yield rows


def _refused(address: str, reason: str) -> VolvizError:
    advice = " Give the password in the address, or in PGPASSWORD." * ("password" in reason)
    return VolvizError(f"Cannot connect to {address}: {reason.rstrip('.')}.{advice}")
