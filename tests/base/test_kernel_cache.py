"""Real faults in the files of compiled kernels."""

import os
import subprocess
import sys

import pytest

RUN = "from volviz.fields.lines import hermite as f; print(f(0.5), len(f.stats.cache_hits))"
COMPILED, LOADED = "0.5 0\n", "0.5 1\n"


@pytest.fixture
def python(tmp_path):
    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, *arguments], env=environment, capture_output=True, text=True
        )
        assert done.stderr == ""
        return done.stdout

    return run


def cut(folder, pattern, share):
    (path,) = folder.rglob(pattern)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    return path


def test_a_damaged_file_is_compiled_again_and_then_kept(python, tmp_path):
    assert python("-c", RUN) == COMPILED
    for pattern, share in ("*.nbi", 0), ("*.nbc", 0.5):
        cut(tmp_path, pattern, share)
        assert python("-c", RUN) == COMPILED
    assert python("-c", RUN) == LOADED

    damaged = cut(tmp_path, "*.nbi", 0.5)
    (foreign := tmp_path / "other_1f3a/lines.f-1.py311.nbi").parent.mkdir()
    foreign.touch()
    assert "Removed 1 damaged file," in python("-m", "volviz", "doctor")
    assert (damaged.exists(), foreign.exists()) == (False, True)


@pytest.mark.skipif(os.name != "posix", reason="It limits the size of files.")
def test_a_kernel_runs_although_it_cannot_be_kept(python, tmp_path):
    limit = "from resource import *; setrlimit(RLIMIT_FSIZE, (2000, 2000));"
    assert python("-c", limit + RUN) == COMPILED
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
