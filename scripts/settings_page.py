"""Write docs/settings.md from the fields that declare the settings."""

from pathlib import Path

from volviz.cli.flags import scene_sections
from volviz.scene.model import sections
from volviz.scene.schema import Spec, heading, specs

PAGE = Path(__file__).parents[1] / "docs/settings.md"

_OPENING = """\
# Settings

<!-- Written by scripts/settings_page.py. -->

A setting has one name everywhere: `contour_level` is a key in a [scene file](scenes.md), a keyword
of `volviz.render` and `volviz.view`, and the flag `--contour-level`. In a flag, a list is `a,b,c`,
a mapping is `a=1,b=2`, and a switch is `--refine` or `--no-refine`.
"""

_TYPES = {"boolean": "on or off", "array": "a list", "object": "a mapping", "string": "text"}


def page() -> str:
    names = {kind: name for name, kind in sections()}
    parts = [_OPENING]
    for kind in scene_sections():
        rows = [f"| `{s.name}` | {_values(s)} | {s.default_text} | {s.help} |" for s in specs(kind)]
        head = f"## `[{names[kind]}]`: {heading(kind)}\n\n| Name | Values | Default | Meaning |"
        parts.append("\n".join([head, "| --- | --- | --- | --- |", *rows, ""]))
    return "\n".join(parts)


def _values(spec: Spec) -> str:
    words = [f"`{word}`" for word in spec.choices]
    if spec.type == "string" and words:
        return ", ".join(words)
    if spec.low is not None and spec.high is not None:
        return ", ".join([f"{spec.low:,.10g} to {spec.high:,.10g}", *words])
    number = "a number" if spec.low is None else f"{spec.low:,.10g} or more"
    return ", ".join([_TYPES.get(spec.type, number), *words])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
