"""The wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]


def test_a_wheel_whose_folders_take_no_cache_renders_a_bundled_scene(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    installed = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
        assert "volviz/web/static/stage.js" in wheel.namelist()
        assert "volviz/py.typed" in wheel.namelist()
    # A file in the cache folder's place stops even root, whom permissions would not.
    for package in installed.rglob("__init__.py"):
        package.with_name("__pycache__").touch()

    home = tmp_path / "home"
    environment = os.environ | {
        "PYTHONPATH": str(installed),
        "HOME": str(home),
        "XDG_CACHE_HOME": str(home),
    }
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [
        sys.executable,
        "-m",
        "volviz",
        "render",
        "helix",
        "--size",
        "400x250",
        "-o",
        "h.png",
    ]
    first, second = (
        subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert Image.open(tmp_path / "h.png").convert("HSV").getchannel("S").getextrema()[1] > 200
