"""The volviz command. Each subcommand is the module of its name, imported only when it runs."""

import atexit
import gc
import io
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from volviz import __version__
from volviz.base.garbage import RARELY

COMMANDS = {
    "view": "Explore a table in the browser.",
    "render": "Draw a table or a scene to a file.",
    "cluster": "Write the table with each row's cluster.",
    "report": "Write a page that explains the clusters.",
    "info": "Show how a table is read.",
    "desktop": "Explore a table in a native window, or in VR.",
    "doctor": "Check what works here, and how to fix the rest.",
}


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        # Redirected output on Windows has a code page, which lacks δ and ≈.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **options)

    # CPython keeps frames in chunks of 16 KB, and maps and unmaps one for each call across the end
    # of a chunk. A hot loop there cost a third of a second. One huge frame leaves room for all.
    main.__code__ = main.__code__.replace(co_stacksize=2**15)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and Path(args[0]).is_file():
            ctx.fail(f"Say what to do with the file, such as: volviz view {args[0]}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="volviz")
def main() -> None:
    """See the structure of a large, many-column table as nested bodies in 3D.

    Start with: volviz view measurements.xlsx
    """
    # The libraries make millions of objects that live for good. Searching them for garbage, while
    # importing and again at exit, would cost half a second.
    gc.set_threshold(RARELY)
    atexit.register(gc.freeze)
