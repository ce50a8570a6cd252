import pytest
from click.testing import CliRunner
from PIL import Image

from volviz.cli import main


def render(*arguments):
    return CliRunner().invoke(main, ["render", "--size=320x200", "--resolution=24", *arguments])


def test_each_source_gets_its_file_even_after_one_fails(tmp_path):
    result = render("penguins", "nothing.csv", "wine", "-o", str(tmp_path / "{name}.png"))
    written = [tmp_path / "penguins.png", tmp_path / "wine.png"]
    assert result.exit_code == 1
    assert result.stdout.splitlines() == list(map(str, written))
    assert "[3/3] wine" in result.stderr
    assert "There is no file nothing.csv" in result.stderr
    assert Image.open(written[0]).tobytes() != Image.open(written[1]).tobytes()


@pytest.mark.parametrize(
    ("second", "name", "message"),
    [("wine", "a.png", "Put {name}"), ("penguins.csv", "{name}.png", "would both be written")],
)
def test_no_file_is_written_twice(tmp_path, second, name, message):
    result = render("penguins", second, "-o", str(tmp_path / name))
    assert result.exit_code == 1
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == []
