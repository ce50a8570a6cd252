"""The JavaScript checks pass good files, fail bad ones, and leave the exempt ones alone."""

import shutil

import pytest

from scripts.check_javascript import ROOT, check_types, lint, run_tests

SOURCE = """\
import { clamp } from "../webgl/camera.js";

/** @param {number} x */
export const share = (x) => clamp(x, 0, 1);
"""


@pytest.fixture
def project(tmp_path):
    """The project's configuration, one exempt script, and a new one that imports it."""
    names = "biome.json package.json tsconfig.json scripts/browser.d.ts"
    for name in [*names.split(), "volviz/drawing/webgl/camera.js"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    write(tmp_path / "volviz/web/static/new.js", SOURCE)
    return tmp_path


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def test_a_good_file_passes_although_it_imports_an_exempt_one(project):
    assert (lint(project), check_types(project)) == ("", "")


def test_a_new_file_is_linted_and_its_types_are_checked(project):
    write(project / "volviz/web/static/new.js", SOURCE + '\nexport const same = share("a") == 1;\n')
    assert "noDoubleEquals" in lint(project)
    assert check_types(project).startswith("volviz/web/static/new.js(6,")


@pytest.mark.parametrize(("expected", "passes"), [(1, True), (2, False)])
def test_node_runs_the_tests(project, expected, passes):
    write(
        project / "tests/drawing/camera.test.js",
        'import assert from "node:assert";\n'
        'import { clamp } from "../../volviz/drawing/webgl/camera.js";\n'
        f"assert.equal(clamp(5, 0, 1), {expected});\n",
    )
    assert (run_tests(project) == "") == passes
