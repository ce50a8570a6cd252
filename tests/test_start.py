"""The set-up, on a computer whose first Python is too old. Nothing is installed."""

import os
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from scripts import start

ROOT = Path(__file__).parents[1]
REAL_PYTHON = Path(sys.executable).resolve()
OLD_PYTHON = "#!/bin/sh\necho 3.9\n"

posix_only = pytest.mark.skipif(os.name != "posix", reason="Its old Python is a shell script.")


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """Return a project's environment, which an old Python made. No other Python is at hand."""
    monkeypatch.setattr(sys, "executable", str(program(tmp_path / "bin/python3", OLD_PYTHON)))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in "bin/python", "bin/pip", "pyvenv.cfg":
        program(tmp_path / ".venv" / name, OLD_PYTHON)
    return tmp_path / ".venv"


@posix_only
def test_an_old_environment_is_replaced_by_one_on_a_suitable_python(computer, tmp_path):
    (tmp_path / "bin/python3.12").symlink_to(REAL_PYTHON)
    start.make_environment(computer, start.TESTED)
    told = subprocess.check_output([computer / "bin/python", "-m", "pip", "--version"], text=True)
    assert f"(python {sys.version_info.major}.{sys.version_info.minor})" in told

    (kept := computer / "kept").touch()
    start.make_environment(computer, start.TESTED)
    assert kept.exists()


@posix_only
@pytest.mark.skipif(Path("/opt/homebrew").exists(), reason="Homebrew's Python would be found.")
def test_without_a_suitable_python_it_says_which_to_install(computer):
    with pytest.raises(SystemExit, match=r"needs a 64-bit Python 3\.13 or 3\.12 or 3\.11"):
        start.make_environment(computer, start.TESTED)
    assert (computer / "pyvenv.cfg").exists()


def test_every_library_is_held_to_its_lower_bound():
    text = (ROOT / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    held = {pin.name: pin.specifier for pin in map(Requirement, start.lower_bounds(text))}
    extras = [project["optional-dependencies"][name] for name in ("dask", "formats", "notebook")]
    for requirement in map(Requirement, chain(project["dependencies"], *extras)):
        (pin,) = held[requirement.name]
        assert pin.operator == "=="
        assert all(pin.version == s.version for s in requirement.specifier if s.operator == ">=")


def test_an_intel_mac_gets_the_last_numba_that_has_wheels_for_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    allowed = ["0.62.1", "0.63.0"]
    for wanted in map(Requirement, project["dependencies"]):
        if wanted.name == "numba" and (wanted.marker is None or wanted.marker.evaluate(mac)):
            allowed = list(wanted.specifier.filter(allowed))
    assert allowed == ["0.62.1"]


@posix_only
def test_libraries_are_compiled_without_their_tests(tmp_path):
    for name in "code.py", "tests/test_code.py":
        program(tmp_path / "lib/site-packages/library" / name, "")
    program(tmp_path / "lib/site-packages/library/template.py", "{% no Python %}")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").symlink_to(REAL_PYTHON)
    start.compile_libraries(tmp_path)
    assert [path.name.split(".")[0] for path in tmp_path.rglob("*.pyc")] == ["code"]
