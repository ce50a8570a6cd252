"""A real PostgreSQL server, which these tests start on a free port of the loopback address."""

import datetime as dt
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from urllib.parse import quote

import pg8000.native
import polars as pl
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import volviz
from volviz.base import limits
from volviz.base.errors import VolvizError
from volviz.cli import main
from volviz.table.formats.databases import access

PASSWORD = "s3cr3t:p@ss/word"
QUERY = "SELECT mass, depth FROM rocks"
TABLES = """
CREATE TABLE rocks AS SELECT
    (9007199254740993 + n)::numeric(19) AS id,
    (n % 3 * 10 + sin(n))::float8 AS mass,
    (n % 3 * 5 + cos(7 * n))::numeric(8, 3) AS depth,
    lpad(n::text, 5, '0') AS code,
    timestamptz '2024-03-01 12:00+05:30' + n * interval '1 day' AS taken,
    decode(lpad(to_hex(n), 4, '0'), 'hex') AS key
FROM generate_series(0, 89) AS n;
CREATE SCHEMA lab;
CREATE TABLE lab.kinds AS SELECT
    ARRAY[n, 2 * n, 0.5]::real[] AS v, gen_random_uuid() AS id, jsonb_build_object('a', n) AS facts,
    n * interval '1 hour' AS span, time '12:30' AS clock, inet '192.0.2.1' AS address,
    nullif(n, 2) > 1 AS flag, 'NaN'::numeric AS odd, date 'infinity' AS never
FROM generate_series(1, 3) AS n;
CREATE SEQUENCE tickets;
"""


@dataclass(frozen=True)
class Postgres:
    port: int
    log: Path

    @property
    def url(self):
        return f"postgresql://ada:{quote(PASSWORD, safe='')}@127.0.0.1:{self.port}/postgres"

    @property
    def connections(self):
        return self.log.read_text().count("connection received")

    def run(self, statements):
        login = {"password": PASSWORD, "port": self.port, "database": "postgres"}
        with closing(pg8000.native.Connection("ada", "127.0.0.1", **login)) as connection:
            return connection.run(statements)


@pytest.fixture(scope="module")
def postgres():
    if sys.platform != "linux":
        pytest.skip("Only on Linux does the set-up install PostgreSQL.")
    # Debian keeps the server's programs off the path, and they refuse to run as root.
    folders = [os.environ["PATH"], *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    initdb = shutil.which("initdb", path=os.pathsep.join(folders))
    assert initdb, "These tests need PostgreSQL, which `make test` installs."
    user = "nobody" if os.geteuid() == 0 else None
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if user:
            shutil.chown(folder, user)
        (folder / "password").write_text(PASSWORD)
        setup = "data -U ada --pwfile password -A scram-sha-256 -E UTF8 --no-sync --no-locale"
        subprocess.run([initdb, *setup.split()], cwd=folder, user=user, check=True)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            server = Postgres(probe.getsockname()[1], folder / "log")
        options = f"-D data -F -h 127.0.0.1 -p {server.port} -k {folder} -c log_connections=on"
        process = subprocess.Popen(
            [Path(initdb).with_name("postgres"), *options.split()],
            cwd=folder,
            user=user,
            stderr=stack.enter_context(server.log.open("w")),
        )
        stack.callback(process.wait, 30)
        stack.callback(process.send_signal, signal.SIGQUIT)
        for _ in range(600):
            if "ready to accept" in server.log.read_text():
                break
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        server.run(TABLES)
        yield server


@pytest.fixture(autouse=True)
def forget(monkeypatch):
    """Start each test as a new process would, and return a function that does so again."""

    def start_again():
        monkeypatch.setattr(access, "_servers", {})
        monkeypatch.setattr(access, "_queries", set())

    monkeypatch.delenv("PGPASSWORD", raising=False)
    start_again()
    return start_again


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_a_table_comes_back_with_its_labels_and_its_exact_values(postgres, tmp_path):
    said = run("cluster", postgres.url, "--sheet", "rocks", "-o", tmp_path / "out.parquet").output
    assert 'Clustered "mass" and "depth"' in said
    out = pl.read_parquet(tmp_path / "out.parquet")
    noon = dt.datetime(2024, 3, 1, 6, 30, tzinfo=dt.UTC)
    assert out.row(0)[:6] == (Decimal(2**53 + 1), 0, Decimal("1.000"), "00000", noon, b"\0\0")
    assert out["id"].n_unique() == 90
    assert out["cluster"].to_list() == out["cluster"][:3].to_list() * 30


def test_the_rarer_types_are_read(postgres):
    table = volviz.read_table(postgres.url, sheet="lab.kinds")
    assert table.frame["v"].to_list() == [[1, 2, 0.5], [2, 4, 0.5], [3, 6, 0.5]]
    assert json.loads(table.frame["facts"][0]) == {"a": 1}
    assert table.frame["flag"].to_list() == [False, None, True]
    assert table.column("odd").missing == 3


def test_of_several_tables_one_must_be_named(postgres):
    with pytest.raises(VolvizError, match=r'"lab\.kinds" and "rocks": name one with --sheet'):
        volviz.read_table(postgres.url)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM rocks",
        "SELECT 1; COMMIT; DELETE FROM rocks",
        "WITH gone AS (DELETE FROM rocks RETURNING mass) SELECT * FROM gone",
        "SELECT * INTO copied FROM rocks",
        "SELECT nextval('tickets')",
    ],
)
def test_a_query_changes_nothing(postgres, query):
    with pytest.raises(VolvizError, match=r"only reads|failed"):
        volviz.read_table(postgres.url, query=query)
    state = "SELECT (SELECT count(*) FROM rocks), to_regclass('copied'), is_called FROM tickets"
    assert postgres.run(state) == [[90, None, False]]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT mas FROM rocks", 'failed: column "mas" does not exist'),
        ("SELECT * FROM rocks WHERE false", "has no rows"),
        ("SELECT generate_series(1, 1000000000)", "the limit is 1,000"),
    ],
)
def test_a_bad_query_gets_one_sentence(postgres, monkeypatch, query, message):
    monkeypatch.setattr(limits, "MAX_HELD_ROWS", 1_000)
    with pytest.raises(VolvizError, match=message):
        volviz.read_table(postgres.url, query=query)


def test_a_query_may_hold_what_drivers_take_for_parameters(postgres):
    query = "SELECT mass::int AS m FROM rocks WHERE code LIKE '%9' AND ':a' = ':a';"
    assert len(volviz.read_table(postgres.url, query=query)) == 9


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://ada:s3cr3t-wrong@127.0.0.1:{port}/postgres",
        "postgresql://ada@127.0.0.1:{port}/postgres?password=s3cr3t-wrong",
        "postgresql://ada:s3cr3t@127.0.0.1:port/postgres",
        "mysql://ada:s3cr3t@127.0.0.1:{port}/postgres",
    ],
)
def test_no_refusal_quotes_the_password(postgres, address):
    result = run("info", address.format(port=postgres.port), "--query", QUERY)
    assert result.exit_code and result.stderr.count("\n") == 1
    assert "s3cr3t" not in result.output


def test_no_output_holds_the_password(postgres, tmp_path):
    said = run("info", postgres.url, "--query", QUERY, "--json").output
    for name in ("scene.toml", "page.html"):
        said += run("render", postgres.url, "--query", QUERY, "-o", tmp_path / name).output
        said += (tmp_path / name).read_text()
    assert QUERY in said and "s3cr3t" not in said


def test_a_scene_contacts_its_server_only_when_asked(postgres, tmp_path, forget, monkeypatch):
    run("render", postgres.url, "--query", QUERY, "-o", scene := tmp_path / "theirs.toml")
    forget()
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    before = postgres.connections
    for command in (["info"], ["cluster", "-o", tmp_path / "a.csv"]):
        assert "This scene would contact postgresql://ada@" in run(*command, scene).stderr
    assert postgres.connections == before
    assert "90 rows" in run("info", scene, "--run-query").output


def test_the_page_never_gets_the_password_and_asks_before_a_query(postgres, workbench, tmp_path):
    bench = workbench(postgres.url, "--query", QUERY)
    expect(bench.page.locator(".trail")).to_contain_text("90 rows")
    scene = bench.download(tmp_path, "Save")
    state = bench.page.evaluate("JSON.stringify(trame.state.get())")
    assert QUERY in state and "s3cr3t" not in state + bench.page.content() + scene.read_text()

    theirs = tmp_path / "theirs.toml"
    theirs.write_text(scene.read_text().replace(QUERY, f"{QUERY} LIMIT 60"))
    before = postgres.connections
    bench.open(theirs)
    expect(bench.page.get_by_role("dialog")).to_contain_text(f"run the query «{QUERY} LIMIT 60»")
    assert postgres.connections == before
    bench.click("Allow")
    expect(bench.page.locator(".trail")).to_contain_text("60 rows")
