"""Check the JavaScript: Biome on every file, tsc on the source, and the tests under Node.

The files that biome.json leaves out are older than these checks, and are exempt from them.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOOLS = ROOT / ".tools/node_modules/.bin"


def run(root, *command):
    return subprocess.run(
        command, cwd=root, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def lint(root):
    """Return Biome's complaints about lint and formatting."""
    done = run(root, TOOLS / "biome", "check", "--error-on-warnings", "--no-errors-on-unmatched")
    return done.stdout if done.returncode else ""


def check_types(root):
    """Return tsc's complaints. It cannot skip a file that another imports, so they are filtered."""
    patterns = json.loads((root / "biome.json").read_text("utf-8"))["files"]["includes"]
    exempt = tuple(f"{pattern[1:]}(" for pattern in patterns if pattern.startswith("!"))
    done = run(root, TOOLS / "tsc", "--checkJs", "--pretty", "false")
    errors = re.split(r"(?m)^(?=\S)", done.stdout)  # An error goes on in indented lines.
    if done.returncode and not done.stdout:
        return f"tsc failed with status {done.returncode}.\n"
    return "".join(error for error in errors if not error.startswith(exempt))


def run_tests(root):
    """Return the report of the tests named NAME.test.js, if one fails."""
    tests = sorted(root.glob("tests/**/*.test.js"))
    if not tests:  # Given no file, Node would search .venv too.
        return ""
    done = run(root, "node", "--test", *tests)
    return done.stdout if done.returncode else ""


if __name__ == "__main__":
    sys.exit(lint(ROOT) + check_types(ROOT) + run_tests(ROOT) or None)
