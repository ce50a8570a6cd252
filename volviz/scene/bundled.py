"""The example scenes that ship with volviz."""

from pathlib import Path

DEFAULT = "penguins"

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries scenes/ and data/ inside the package. A checkout has them beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent


def bundled_scenes() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_ROOT / "scenes").glob("*.toml"))}


def bundled_files() -> list[Path]:
    return sorted((_ROOT / "data").iterdir())
