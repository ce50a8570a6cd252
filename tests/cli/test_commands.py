import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner
from PIL import Image

from volviz.cli import COMMANDS, main

PENGUINS = Path(__file__).parents[2] / "data/penguins.csv"


def volviz(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)


def in_own_process(*arguments, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=inherited | environment, capture_output=True, text=True)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_imports_nothing_heavy(command):
    run = in_own_process("-X", "importtime", "-m", "volviz", *command.split(), "--help")
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "Usage" in run.stdout
    assert not imported & {"numpy", "polars", "numba", "vtkmodules", "trame"}


def test_render_needs_no_display_and_prints_no_noise(tmp_path):
    run = in_own_process(
        "-m", "volviz", "render", "wine", "-o", tmp_path / "w.png", "--size", "500x300"
    )
    assert run.stdout.strip() == str(tmp_path / "w.png")
    used, skipped = (
        line
        for line in run.stderr.splitlines()
        if "Compiling" not in line and not line.endswith(" ...")
    )
    assert "Clustered 13 columns" in used and "standard" in used and '"cultivar"' in skipped
    pixels = np.asarray(Image.open(tmp_path / "w.png")).astype(int)
    assert pixels.shape == (300, 500, 3)
    assert (np.ptp(pixels, axis=2) > 40).mean() > 0.03


@pytest.mark.skipif(sys.platform != "linux", reason="hides the EGL drivers of Linux")
def test_without_opengl_render_and_doctor_say_what_to_install(tmp_path):
    no_drivers = {"__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json")}
    for arguments in (["render", "wine", "-o", tmp_path / "w.png"], ["doctor"]):
        run = in_own_process("-m", "volviz", *arguments, **no_drivers)
        assert run.returncode == 1
        assert "apt-get install libegl1" in run.stdout + run.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("suffix", "read"),
    [(".csv", pl.read_csv), (".parquet", pl.read_parquet), (".xlsx", pl.read_excel)],
)
def test_cluster_writes_every_row_in_order(tmp_path, suffix, read):
    result = volviz("cluster", PENGUINS, "-o", tmp_path / f"out{suffix}", "--clusters", 2)
    written, given = read(tmp_path / f"out{suffix}"), pl.read_csv(PENGUINS)
    assert written["body_mass_g"].to_list() == given["body_mass_g"].to_list()
    assert written["cluster"].is_null().to_list() == given["body_mass_g"].is_null().to_list()
    gentoo = written.drop_nulls("cluster").filter(pl.col("species") == "Gentoo")
    (number,) = gentoo["cluster"].unique()
    assert set(gentoo["cluster_path"]) == {f"all > {number}"}
    assert "123" in result.stdout and "high flipper_length_mm" in result.stdout
    assert "Left out 2 rows" in result.stderr


def test_cluster_never_overwrites_its_input(tmp_path):
    source = shutil.copy(PENGUINS, tmp_path)
    result = volviz("cluster", source, "-o", source)
    assert (result.exit_code, Path(source).read_bytes()) == (1, PENGUINS.read_bytes())


def test_info_prints_json_and_nothing_else():
    facts = json.loads(volviz("info", PENGUINS, "--json").stdout)
    mass = pl.read_csv(PENGUINS)["body_mass_g"]
    assert facts["rows"] == 344
    assert facts["columns"][5] == {
        "name": "body_mass_g", "kind": "number", "missing": 2,
        "mean": pytest.approx(mass.mean()), "min": mass.min(), "max": mass.max(),
    }  # fmt: skip


def test_a_name_that_looks_like_markup_is_printed_as_it_is(tmp_path):
    (tmp_path / "t.csv").write_text("[bold]a[/x],:smile:\n1.5,2\n3,4.5\n")
    assert all(
        name in volviz("info", tmp_path / "t.csv").stdout for name in ("[bold]a[/x]", ":smile:")
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("render pengiuns -o a.png", 'Did you mean "penguins"'),
        ("render wine -o a.png --color Alcohl", 'Did you mean "alcohol"'),
        ("render wine -o a.png --size 99999x10", "16000"),
        ("render wine -o a.png --clusters many", "clusters cannot be 'many'"),
        ("render wine -o a.doc", ".png"),
        ("render wine -o nowhere/a.png", "no folder nowhere"),
        ("render wine -o a.png --clustres 3", "--clusters"),
        ("cluster wine -o a.txt", ".parquet"),
        ("view wine --columns nothing", 'no column "nothing"'),
        ("render wine -o a.png --mode x-ray", 'Did you mean "xray"'),
        ("render wine --mode matrix -o a.gif", "though shell can"),
        ("info missing.csv", "no file missing.csv"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = volviz(*arguments.split())
    assert result.exit_code in (1, 2)
    assert message in result.stderr
    assert (result.stdout, list(tmp_path.iterdir())) == ("", [])


def test_a_name_that_the_file_system_refuses_ends_in_one_message(tmp_path):
    run = volviz("cluster", PENGUINS, "-o", tmp_path / f"{'x' * 300}.csv")
    assert run.exit_code == 1
    assert "Error: Cannot use" in run.output
