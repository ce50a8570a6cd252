"""Flags made from settings, so that each is declared only once."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click
import rich_click

from volviz.base.settings import Settings
from volviz.cli.console import reporting
from volviz.scene.model import sections
from volviz.scene.schema import Spec, heading, specs

SOURCE_HELP = (
    "SOURCE is a table, several with the same columns, a database's address, a scene file, or the "
    "name of a bundled scene such as penguins."
)

_MOST_USED = "Most used"
_MOST_USED_SETTINGS = (
    *("columns", "scaling", "clusters", "labels", "like", "projection"),
    *("axes", "mode", "color", "theme", "size", "seed"),
)

Action = Callable[..., None]


def scene_sections(*names: str) -> list[type[Settings]]:
    """Return the named sections of the Scene or, without names, all: the most used first."""
    known = dict(sections())
    first = ("display", "clustering", "features", "placement", "bodies", "camera")
    return [known[name] for name in names or dict.fromkeys([*first, *known])]


def command_with(*groups: type[Settings]) -> Callable[[Action], click.Command]:
    """Make a command with a flag for every setting in `groups`.

    The function gets the flags that were given as keywords, still as text.
    """

    def decorate(action: Action) -> click.Command:
        @wraps(action)
        def run(**arguments: Any) -> None:
            with reporting():
                action(**{name: value for name, value in arguments.items() if value is not None})

        panels = {spec.name: (spec, heading(group)) for group in groups for spec in specs(group)}
        first = {
            name: (panels.pop(name)[0], _MOST_USED)
            for name in _MOST_USED_SETTINGS
            if name in panels
        }
        for spec, panel in reversed((first | panels).values()):
            run = _option(spec, panel)(run)
        style = {"options_table_column_types": ["opt_short", "opt_long_metavar", "help"]}
        command = rich_click.command(epilog=SOURCE_HELP)(rich_click.rich_config(style)(run))
        for own in (found for found in command.params if "--output" in found.opts):
            own.panel = _MOST_USED  # type: ignore[attr-defined]
        return command

    return decorate


def _option(spec: Spec, panel: str) -> Any:
    # Pydantic parses and checks the text, so the flag, the keyword and the scene key agree.
    text = spec.help
    if spec.choices and spec.type == "string":
        text += f" One of: {', '.join(spec.choices)}."
    if spec.default_text:
        text += f" Default: {spec.default_text}."
    if spec.type == "boolean":
        return rich_click.option(
            f"{spec.flag}/--no-{spec.flag[2:]}", default=None, help=text, panel=panel
        )
    shapes = {"integer": "N", "number": "X", "array": "A,B,…", "object": "A=X,…"}
    metavar = (
        "WxH" if (spec.type, spec.separator) == ("array", "x") else shapes.get(spec.type, "TEXT")
    )
    if spec.type != "string":
        metavar = "|".join([metavar, *spec.choices])
    return rich_click.option(spec.flag, metavar=metavar, help=text, panel=panel)
