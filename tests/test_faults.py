"""Writing through real faults: a disk that takes no more, a signal, and an awkward folder."""

import os
import signal
import subprocess
import sys

import polars as pl
import pytest
from click.testing import CliRunner

from tests.large import sorted_groups, write_parts
from volviz.cli import main

posix_only = pytest.mark.skipif(os.name != "posix", reason="It needs limits or signals of POSIX.")

# A limit on the size of files fails a write as a full disk does, and needs no rights.
ON_A_FULL_DISK = """
import gc, resource, sys
from volviz.cli import main

resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
for command in sys.argv[1:]:
    try:
        main(command.split())
    except SystemExit as end:
        assert end.code == 1, command
    gc.collect()
"""

# It waits for the signal when the first part is on the disk.
WAITING_IN_MID_WRITE = """
import sys, time
from volviz.table.scanning import engine

def wait(activity, fraction):
    if activity == "Labelling every row" and fraction > 0:
        print(flush=True)
        time.sleep(60)

engine.report = wait
"""
BY_COMMAND = (
    "from volviz.cli import main; main('cluster parts --sample-rows 500 -o out.csv'.split())"
)
BY_SCRIPT = """
from pathlib import Path
from volviz.analysis.reports.labelled import write_labelled
from volviz.api import analyze
write_labelled(analyze("parts", sample_rows=500), Path("out.csv"))
"""


@pytest.fixture
def parts(tmp_path):
    return write_parts(sorted_groups(3_000), tmp_path / "parts", 3)


@posix_only
def test_a_full_disk_gives_one_line_for_every_format_and_leaves_nothing(parts, tmp_path):
    pictures = ["vtp", "vti", "stl", "glb", "html", "png", "pdf", "svg"]
    commands = [f"render wine --resolution 16 --size 400x300 -o out.{end}" for end in pictures]
    for source in "wine", "parts --sample-rows 500":
        commands += [f"cluster {source} -o out.{end}" for end in ("xlsx", "csv", "parquet")]
    commands.append("cluster wine -o out.h5ad")
    done = subprocess.run(
        [sys.executable, "-c", ON_A_FULL_DISK, *commands],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    lines = [
        line
        for line in done.stderr.splitlines()
        if not line.startswith("Compiling") and not line.endswith(" ...")
    ]
    names = [command.split()[-1] for command in commands]
    assert lines == [f"Error: Cannot write {name}: File too large." for name in names]
    assert list(tmp_path.iterdir()) == [parts]


@posix_only
@pytest.mark.parametrize(
    ("name", "program", "status"),
    [("SIGTERM", BY_COMMAND, 143), ("SIGHUP", BY_SCRIPT, -1)],
    ids=["command", "script"],
)
def test_a_signal_to_end_leaves_no_draft(name, program, status, parts, tmp_path):
    command = [sys.executable, "-c", WAITING_IN_MID_WRITE + program]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # Even under nohup.
    ) as process:
        process.stdout.readline()
        assert list(tmp_path.glob(".volviz-*/part-*"))
        process.send_signal(getattr(signal, name))
    assert process.returncode == status
    assert list(tmp_path.iterdir()) == [parts]


@pytest.mark.parametrize("output", ["out.parquet", "out.xlsx", "out.csv", "out/"])
def test_a_folder_named_like_a_pattern_is_read_from_and_written_to(output, tmp_path):
    (folder := tmp_path / "out [2026]").mkdir()
    parts = write_parts(sorted_groups(3_000), folder / "in [a]", 3)
    arguments = ["cluster", str(parts), "--sample-rows=500", "-o", f"{folder}/{output}"]
    assert CliRunner().invoke(main, arguments, catch_exceptions=False).exit_code == 0
    written = (folder.rename(tmp_path / "plain")) / output
    read = {".xlsx": pl.read_excel, ".csv": pl.read_csv}.get(written.suffix, pl.read_parquet)
    assert read(written)["id"].to_list() == list(range(3_000))
