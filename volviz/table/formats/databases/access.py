"""Which databases and queries the user has asked for in this process, and their passwords.

A scene is plain data that may come from anyone, so it can hold neither the consent nor a password.
Every way in by which a user gives a query or an address calls `allow`, and every reader `require`s.
"""

from volviz.base.errors import VolvizError
from volviz.table.database_url import split_password
from volviz.table.options import Reading

HOW_TO_ALLOW = " To allow that, add --run-query."

_servers: dict[str, str | None] = {}
_queries: set[tuple[str | None, str]] = set()


def allow_server(url: str) -> None:
    """Let volviz contact a server, and keep the password in its address."""
    address, password = split_password(url)
    _servers[address] = password or _servers.get(address)


def allow_query(reading: Reading) -> None:
    if reading.query is not None:
        _queries.add((reading.database, reading.query))


def allow(reading: Reading) -> None:
    """Let volviz do all that `reading` asks."""
    if reading.database is not None:
        allow_server(reading.database)
    allow_query(reading)


def is_allowed(reading: Reading) -> bool:
    address, query = reading.database, reading.query
    may_contact = address is None or address in _servers
    return may_contact and (query is None or (address, query) in _queries)


def require(reading: Reading, name: str) -> None:
    """Refuse to go on, unless the user has asked for the server and the query of `reading`."""
    if is_allowed(reading):
        return
    address, query = reading.database, reading.query
    steps = [f"contact {address}"] * bool(address)
    if query is not None:
        shown = "".join(letter if letter.isprintable() else " " for letter in query)
        steps.append(f"run the query «{shown}»" + ("" if address else f" on {name}"))
    raise VolvizError(f"This scene would {' and '.join(steps)}.{HOW_TO_ALLOW}")


def password(address: str) -> str | None:
    return _servers.get(address)
