"""What the commands say about a table, and how they take several."""

import json
import os
import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

from volviz.cli import main

VALUES = np.random.default_rng(0).normal(size=(2, 90)) + 9 * (np.arange(90) % 3)
FRAME = pl.DataFrame({"δ13C": VALUES[0], "Höhe": VALUES[1], "batch": np.arange(90) % 2})


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture
def files(tmp_path):
    FRAME[:30].write_csv(tmp_path / "a.csv")
    FRAME[30:].write_csv(tmp_path / "b.csv")
    return tmp_path / "a.csv", tmp_path / "b.csv"


@pytest.mark.parametrize(
    "command", [["info"], ["cluster", "-o", "t.csv"], ["render", "-o", "t.toml"]]
)
def test_each_command_takes_several_files_and_says_what_is_clustered(files, monkeypatch, command):
    monkeypatch.chdir(files[0].parent)
    said = run(*command, *files).output
    assert 'Clustered "δ13C" and "Höhe". Scaling: standard' in said
    assert '"batch" (labels); "file" (not numbers)' in said


def test_a_scene_finds_all_of_its_files_after_a_move(files, tmp_path):
    (tmp_path / "sites.csv").write_text("batch,site\n0,north\n1,south\n")
    run("render", *files, "--join", tmp_path / "sites.csv", "-o", tmp_path / "t.toml")
    moved = tmp_path.rename(tmp_path.with_name(tmp_path.name + "-moved"))
    facts = json.loads(run("info", moved / "t.toml", "--json").stdout)
    assert (facts["rows"], facts["columns"][-1]["name"]) == (90, "site")
    assert facts["clustered"]["columns"] == ["δ13C", "Höhe"]


def test_no_input_is_overwritten(files):
    result = CliRunner().invoke(main, ["cluster", *map(str, files), "-o", str(files[1])])
    assert "is the input" in result.stderr


def test_a_windows_code_page_ends_nothing_and_excel_is_told_the_encoding(files, tmp_path):
    command = [sys.executable, "-m", "volviz", "cluster", files[1], "-o", tmp_path / "out.csv"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    assert rb"\u03b413C" in printed and "Höhe".encode("cp1252") in printed
    assert (tmp_path / "out.csv").read_bytes().startswith("δ13C,".encode("utf-8-sig"))
