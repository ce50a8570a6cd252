import pytest

import volviz
from tests.table.formats.samples import FRAME, WRITERS
from volviz.api import analyze
from volviz.base.errors import VolvizError


@pytest.fixture(scope="module", params=["t.sqlite", "t.duckdb"])
def database(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("database") / request.param
    WRITERS[request.param](path)
    return path


def test_a_table_is_named_or_queried(database):
    assert 'Read the table "rocks"' in volviz.read_table(database).notes[0].text
    assert len(volviz.read_table(database, sheet='odd "name"')) == 2
    address = f"{database.suffix[1:]}:///{database}"
    table = volviz.read_table(address, query="SELECT a + b AS s FROM rocks WHERE a > 5;")
    assert table.frame["s"].to_list() == (FRAME.a + FRAME.b)[FRAME.a > 5].tolist()


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM rocks",
        "SELECT 1; DROP TABLE rocks",
        "ATTACH '{folder}/new.db' AS other",
        "VACUUM INTO '{folder}/new.db'",
        "COPY rocks TO '{folder}/new.csv'",
        "SELECT * FROM read_csv('{folder}/other.csv')",
    ],
)
def test_a_query_can_only_read_its_own_database(database, tmp_path, query):
    (tmp_path / "other.csv").write_text("x\n1\n")
    before = database.read_bytes()
    with pytest.raises(VolvizError, match=r"only reads|failed"):
        volviz.read_table(database, query=query.format(folder=tmp_path))
    assert database.read_bytes() == before
    assert [path.name for path in tmp_path.iterdir()] == ["other.csv"]


def test_a_mistake_in_the_query_is_quoted(database):
    with pytest.raises(VolvizError, match=r"failed: .*depth"):
        volviz.read_table(database, query="SELECT depth FROM rocks")


def test_the_query_of_a_scene_runs_only_when_asked(database, tmp_path):
    query = f"SELECT a, b FROM rocks -- {database.name}"
    scene = tmp_path / "theirs.toml"
    scene.write_text(f'version = 1\ndata = "{database}"\n[reading]\nquery = "{query}"\n')
    with pytest.raises(VolvizError, match=r"run the query «SELECT a, b .*--run-query"):
        analyze(scene).table  # noqa: B018
    assert len(analyze(scene, run_query=True).table.columns) == 2
