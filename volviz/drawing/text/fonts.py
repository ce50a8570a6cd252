"""The typeface of pictures."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

_ALWAYS_THERE = "\u0530"  # DejaVu Sans has Latin, Greek and Cyrillic, which all come before this.
_OUR_SIGNS = set("−–…●›×")


def font(size: float, bold: bool = False, text: str = "") -> ImageFont.FreeTypeFont:
    return _load(font_file(text, bold), max(size, 1))


def shortened(text: str, face: ImageFont.FreeTypeFont, room: float) -> str:
    text = " ".join(text.split())[:400]
    while len(text) > 1 and face.getlength(text) > room:
        text = text[:-2] + "…"
    return text


def font_file(text: str, bold: bool = False) -> str:
    """Return DejaVu Sans or, if that lacks a letter of `text`, an installed font that has them."""
    rare = frozenset(letter for letter in text if letter >= _ALWAYS_THERE) - _OUR_SIGNS
    return _covering(rare, bold) if rare else _dejavu(bold)


@lru_cache(maxsize=64)
def _load(path: str, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


@lru_cache
def _dejavu(bold: bool) -> str:
    """Matplotlib ships it on every system. Finding the file spares importing the library."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return str(Path(spec.origin).parent / "mpl-data/fonts/ttf" / name)


@lru_cache(maxsize=256)
def _covering(letters: frozenset[str], bold: bool) -> str:
    from matplotlib import font_manager, ft2font

    installed = sorted(
        font_manager.findSystemFonts(), key=lambda p: ("Sans" not in p, "Regular" not in p, p)
    )
    for path in [_dejavu(bold), *installed]:
        try:
            face = ft2font.FT2Font(path)
        except (OSError, RuntimeError):
            continue
        if face.scalable and all(face.get_char_index(ord(letter)) for letter in {"a", *letters}):
            return path
    return _dejavu(bold)
