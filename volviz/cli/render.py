import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import rich_click as click

from volviz.base.errors import VolvizError
from volviz.base.progress import DONE, report
from volviz.cli.console import messages, print_notes, results
from volviz.cli.flags import command_with, scene_sections
from volviz.export.options import Output
from volviz.export.steps import step
from volviz.scene.computing import Applying, Computing
from volviz.scene.model import split_settings
from volviz.table.database_url import shown

_PLACEHOLDER = "{name}"


@command_with(Output, *scene_sections(), Applying, Computing)
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "-o",
    "--output",
    "pattern",
    required=True,
    metavar="FILE",
    help=f"The file to write. {_PLACEHOLDER} in it stands for each source's name. "
    "Without it, several tables are drawn as one.",
)
def command(sources: tuple[str, ...], pattern: str, **flags: Any) -> None:
    """Draw tables or scenes to files, whose names pick the format. Needs no display.

    Images are .png and .jpg, movies .gif and .mp4, and .html is a page that works offline.
    The field is .vti, surfaces are .vtp, .glb, .gltf and .stl, and .toml is the scene itself.
    """
    output, settings = split_settings(Output, flags)
    if len(sources) > 1 and _PLACEHOLDER not in pattern and all(map(_is_table, sources)):
        return _render(sources, pattern, output, settings)
    targets = _targets(tuple(map(shown, sources)), pattern)
    if len(sources) == 1:
        return _render(sources[0], targets[0], output, settings)
    failures = 0
    for index, (source, target) in enumerate(zip(sources, targets, strict=True)):
        messages.print(f"[{index + 1}/{len(sources)}] {shown(source)}", style="dim")
        try:
            with step("Rendering", index, len(sources)):
                _render(source, target, output, settings)
        except VolvizError as error:  # One bad scene should not cost a night's other figures.
            failures += 1
            messages.print(f"Error: {error}")
    report(DONE)
    if failures:
        messages.print(f"{failures} of {len(sources)} files were not written.")
        sys.exit(1)
    return None


def _is_table(source: str) -> bool:
    return not source.lower().endswith(".toml") and Path(source).exists()


def _render(
    source: str | tuple[str, ...], target: str, output: Output, settings: dict[str, Any]
) -> None:
    from volviz.api import analyze
    from volviz.export.formats import export

    analysis = analyze(source, **settings)
    with closing(analysis.engine):
        export(analysis, Path(target), output)
    print_notes(analysis.notes)
    results.print(target, soft_wrap=True)


def _targets(sources: tuple[str, ...], pattern: str) -> list[str]:
    if len(sources) > 1 and _PLACEHOLDER not in pattern:
        raise VolvizError(
            f"Several sources need several files. Put {_PLACEHOLDER} in the output's name, "
            f'as in -o "{_PLACEHOLDER}{Path(pattern).suffix or ".png"}".'
        )
    owners: dict[str, str] = {}
    for source in sources:
        target = pattern.replace(_PLACEHOLDER, Path(source).stem)
        if target in owners:
            raise VolvizError(f"{owners[target]} and {source} would both be written to {target}.")
        owners[target] = source
    return list(owners)
