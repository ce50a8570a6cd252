"""Check that every library has a wheel for each system, so that nobody needs a compiler.

It only resolves the requirements, with uv. It installs and runs nothing.
"""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).parents[1] / "pyproject.toml"
SYSTEMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "Mac with Apple silicon": "aarch64-apple-darwin",
    "Mac with Intel": "x86_64-apple-darwin",
    "Linux": "x86_64-manylinux_2_28",
}
PYTHONS = ("3.11", "3.12", "3.13")
OLDEST_MACOS = "13.0"
PURE_PYTHON = ("flowio",)  # Its source installs without a compiler.


def resolve(platform, python, extras):
    command = [sys.executable, "-m", "uv", "pip", "compile", PROJECT, "--only-binary=:all:"]
    command += [f"--python-platform={platform}", f"--python-version={python}", "--quiet"]
    command += [f"--no-binary={name}" for name in PURE_PYTHON]
    return subprocess.run(
        command + [f"--extra={extra}" for extra in extras],
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
        capture_output=True,
        text=True,
    )


def main():
    optional = tomllib.loads(PROJECT.read_text("utf-8"))["project"]["optional-dependencies"]
    failures = 0
    for system, platform in SYSTEMS.items():
        # OpenXR does not exist on macOS.
        unwanted = {"test", "bench", *(["vr"] if "apple" in platform else [])}
        for python in PYTHONS:
            done = resolve(platform, python, set(optional) - unwanted)
            picked = re.findall(r"^(?:numba|numpy|polars|vtk)==\S+", done.stdout, re.MULTILINE)
            print(f"{system}, Python {python}: {' '.join(picked) or done.stderr}")
            failures += bool(done.returncode)
    return failures


if __name__ == "__main__":
    sys.exit(main())
